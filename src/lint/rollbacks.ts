/** What the two rules about down parts share. */
import path from 'node:path';
import type { Step } from '../catalog';
import type { Migration } from '../history/migration';
import type { Rollback } from '../history/rollback';
import { positionsIn, SQL_LINE_END } from '../source/lines';
import type { Span } from '../source/sql-text';
import type { Analysis } from './analysis';
import { refusalsIn } from './refusals';

interface Failure {
  origin: Span;
  problem: string;
  remedy?: string;
}

/** The rollback of the file's own migration. One whose up part fails is never rolled back. */
export function rollbackIn(analysis: Analysis): Rollback | undefined {
  const { file, migrations, catalog, settings } = analysis;
  const { migration } = migrations.find((each) => each.migration.file === file) ?? {};
  return migration &&
    !migration.isApplication &&
    refusalsIn(migration, catalog, settings).size === 0
    ? analysis.rollbackOf(migration)
    : undefined;
}

function concurrentInTransaction({ changes, transactions }: Migration): Step[] {
  return changes
    .filter((change) => 'concurrently' in change && change.concurrently)
    .map(({ site }) => site.step)
    .filter((step) => transactions.has(step));
}

export function failuresOf({ down, refusals }: Rollback): Failure[] {
  const all: Failure[] = [
    ...refusals.map(({ site, refusal }) => ({ ...refusal, origin: site.origin })),
    ...concurrentInTransaction(down).map(({ origin }) => ({
      origin,
      problem: "CONCURRENTLY can't run in a transaction",
      remedy: 'Leave the word out, or take the down part out of its transaction.',
    })),
  ];
  // One builder call may send several statements that fail for one reason.
  return all.filter(
    (each, at) => all.findIndex(({ origin }) => origin.start === each.origin.start) === at,
  );
}

/** A down file isn't linted itself, so what lies in one is reported at the top of its up file. */
export function placeOf(origin: Span, { file, files }: Analysis) {
  if (origin.file === file) return { at: { origin }, part: 'The down part' };
  const { line } = positionsIn(files.read(origin.file) ?? '', SQL_LINE_END)(origin.start);
  const name = path.basename(origin.file);
  return { at: { origin: { file, start: 0, end: 0 } }, part: `\`${name}\``, line };
}
