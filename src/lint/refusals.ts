import type { Catalog, ChangeOf, Step } from '../catalog';
import type { Migration } from '../history/migration';
import type { Settings } from '../settings';
import { refusalsAmong } from '../verdict';
import { inOneTransaction } from './locks';

/** The rule that reports refused statements. While it is on, other rules leave those alone. */
export const REFUSALS_RULE = 'no-failing-statement';

/** The migration's statements that the server will refuse, each with the first reason. */
export function refusalsIn(
  migration: Migration,
  catalog: Catalog,
  settings: Settings,
): Map<Step, ChangeOf<'refused'>> {
  const { changes, isApplication, isGuest } = migration;
  return refusalsAmong(catalog, isApplication ? [] : changes, {
    version: settings.knownVersion,
    isPending: settings.since !== undefined,
    isInOrder: !isGuest,
    inOneTransaction: (first, second) => inOneTransaction(migration, first, second),
  });
}
