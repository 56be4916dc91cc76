/** Getting a statement out of its transaction, and keeping it out. */
import type { Change, Step } from '../../catalog';
import { isSql } from '../../runners/file-names';
import type { Replacements } from '../../source/replacements';
import { isConcurrent } from '../../sql/operations';
import { downNeedsTransaction } from './down-part';
import { type Place } from './place';

export function mayRefuseTransaction(change: Change): boolean {
  if (change.kind === 'rewrite' && change.cause.kind === 'command')
    return /^(VACUUM|CLUSTER)/.test(change.cause.command);
  if (change.kind !== 'reindex' || change.concurrently) return isConcurrent(change);
  return !/index|table/.test(change.scope) || change.tables.some((table) => table.partitionBy);
}

/** Whether a statement put beside this one would share its fate, as to transactions. */
export function goesWithNeighbours(place: Place, step: Step): boolean {
  const { migration, analysis, text } = place;
  return (
    migration.sentAtOnce ||
    (place.isSqlFile &&
      (migration.file !== analysis.file ||
        migration.runner.sql?.bindsNeighbours?.(text, step.origin.start) === true))
  );
}

/** Whether a neighbour would put a statement into a transaction that it refuses to run in. */
export function mustStayAlone(place: Place, step: Step): boolean {
  const { changes, transactions } = place.migration;
  return (
    goesWithNeighbours(place, step) &&
    changes.some((change) => mayRefuseTransaction(change) && !transactions.has(change.site.step))
  );
}

function optOut(place: Place): Replacements {
  const { text, migration } = place;
  const { wayOut } = migration.runner;
  // Where a config has already opted out, the down part is meant to have no transaction either.
  if (wayOut?.coversDown && !migration.mayBeWrapped && downNeedsTransaction(place))
    return undefined;
  const kinds = migration.changes.map(({ kind }) => kind);
  const statements = migration.steps.length;
  return wayOut?.edit?.({ text, newLine: place.newLineAs(0), kinds, statements });
}

/** What takes a statement out of its transaction, unless other statements rely on that. */
export function leaveTransaction(place: Place, step: Step): Replacements {
  const { migration, analysis } = place;
  const { changes, steps, runner } = migration;
  const cause = migration.transactions.get(step)?.cause;
  if (step.block || step.batch.statements > 1 || step.batch.transactionId !== undefined)
    return undefined;
  // Whoever calls such code may have opened one.
  const isUnknown =
    runner.scripts !== undefined && !runner.scripts.sendCall && runner.transaction === 'none';
  if (!cause && migration.mayBeWrapped)
    return migration.file === analysis.file ? optOut(place) : undefined;
  if (!cause) return isUnknown && analysis.settings.transaction !== false ? undefined : [];
  if (cause !== 'runner' || migration.file !== analysis.file) return undefined;

  // SET LOCAL ends with its transaction, and without one a script may change connections.
  const outlasts = (change: Change) =>
    change.kind === 'setLockTimeout' && change.lasts === 'session' && isSql(migration.file);
  const needNone = new Set(
    changes
      .filter((change) => outlasts(change) || isConcurrent(change))
      .map(({ site }) => site.step),
  );
  return steps.every((other) => other === step || needNone.has(other)) ? optOut(place) : undefined;
}
