/** Applies a migration's down part to the catalog that its up part left. */
import { endSession } from '../catalog/apply';
import type { Catalog, Checkpoint } from '../catalog/catalog';
import type { ChangeOf } from '../catalog/changes';
import { differencesSince, type Difference } from '../catalog/differences';
import { Session } from '../catalog/session';
import { isSql } from '../runners/file-names';
import { check, refusalsAmong } from '../verdict';
import { deploy } from './deploy';
import type { Migration } from './migration';
import { read, type Planned, type ReadingContext } from './reading';
import { sqlPartOf } from './sql-part';

export interface Rollback {
  /** The down part as it ran. */
  down: Migration;
  refusals: ChangeOf<'refused'>[];
  /** From the schema before the up part. */
  differences: Difference[];
}

/** Only a refusal or CONCURRENTLY makes a down part fail. */
export const mayFail = ({ down, refusals }: Rollback): boolean =>
  refusals.length > 0 ||
  down.changes.some((change) => 'concurrently' in change && change.concurrently);

/** A quick look, so that a history without down parts costs nothing. */
export function mayHaveDownPart({ file, runner }: Migration, { files }: ReadingContext): boolean {
  const text = files.read(file) ?? '';
  return !isSql(file) || /\S/.test(sqlPartOf({ file, text }, runner, 'down', files).text);
}

/** Undefined where the down part is missing, does nothing or throws. `start` is where the up part began. */
export function rollBack(
  up: Migration,
  planned: Planned,
  context: ReadingContext,
  catalog: Catalog,
  start: Checkpoint,
): Rollback | undefined {
  const middle = catalog.checkpoint();
  const session = new Session(catalog, up.file, undefined, check);
  // What a script sends from a .sql file is reported at the call.
  const reading = read(planned, session, { ...context, isLinted: () => false }, 'down');
  const { wrapped, sentAtOnce, throws } = reading;
  const tables = endSession(session);
  const { steps, changes } = session;
  const [down] = deploy([{ ...up, wrapped, sentAtOnce, steps, changes, tables }]);
  if (!down || throws || changes.length + tables.size === 0) return undefined;
  const refusals = refusalsAmong(catalog, changes, {
    version: context.settings.knownVersion,
    isPending: true,
    isInOrder: !up.isGuest,
    inOneTransaction: (first, second) =>
      down.transactions.has(first) && down.transactionOf(first) === down.transactionOf(second),
  });
  const isAllRead = ![...up.changes, ...changes].some(({ kind }) => kind === 'unreadable');
  const differences = isAllRead && !up.isGuest ? differencesSince(catalog, start, middle) : [];
  return { down, refusals: [...refusals.values()], differences };
}
