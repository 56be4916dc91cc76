/** How a statement gets out of a transaction, in each runner's own terms. */
import type { Step } from '../catalog';
import type { Migration } from '../history/migration';
import { isSql } from '../runners/file-names';
import { RUNNERS_TRANSACTION } from '../runners/script/transaction-ids';

const ALONE = 'alone in a migration file';

/** Completes "Run it …" for a migration that the runner is not to wrap. */
export function unwrappedMigration({ runner, changes }: Migration, step?: Step): string {
  const kind = changes.find(
    (change) => change.site.step === step && 'concurrently' in change,
  )?.kind;
  return runner.wayOut?.words(kind) ?? 'in a migration that runs outside a transaction';
}

/** Completes "Run it …" with each thing that must change. Empty if it is in no transaction. */
export function waysOutOfTransaction(migration: Migration, step: Step): string[] {
  const cause = migration.transactions.get(step)?.cause;
  const { transactionId, statements } = step.batch;
  const ways: string[] = [];
  if (step.block) ways.push('outside the DO block');
  if (cause === 'begin') ways.push('outside BEGIN and COMMIT');
  if (transactionId !== undefined && transactionId !== RUNNERS_TRANSACTION)
    ways.push('outside the transaction callback');
  const isWrapped = cause === 'runner' || migration.mayBeWrapped;
  if (statements > 1 && !isSql(migration.file)) ways.push('as the only statement in its string');
  else if (statements > 1 && !migration.sentAtOnce) ways.push(migration.runner.sql?.apart ?? ALONE);
  else if (statements > 1 && !isWrapped) ways.push(ALONE);
  if (isWrapped) ways.push(unwrappedMigration(migration, step));
  return ways;
}
