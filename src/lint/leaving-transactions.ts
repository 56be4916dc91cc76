/** How a statement gets out of a transaction, in each runner's own terms. */
import type { Step } from '../catalog';
import type { Migration } from '../history/migration';
import { isSql } from '../runners/file-names';

const ALONE = 'alone in a migration file';

/** Completes "Run it …" for a migration that the runner is not to wrap. */
export function unwrappedMigration({ runner }: Migration): string {
  return runner.wayOut?.words() ?? 'in a migration that runs outside a transaction';
}

/** Completes "Run it …" with each thing that must change. Empty if it is in no transaction. */
export function waysOutOfTransaction(migration: Migration, step: Step): string[] {
  const cause = migration.transactions.get(step)?.cause;
  const ways: string[] = [];
  if (step.block) ways.push('outside the DO block');
  if (cause === 'begin') ways.push('outside BEGIN and COMMIT');
  if (step.batch.transactionId !== undefined) ways.push('outside the transaction callback');
  if (step.batch.statements > 1 && !isSql(migration.file))
    ways.push('as the only statement in its string');
  if (step.batch.statements > 1 && isSql(migration.file) && !migration.sentAtOnce)
    ways.push('outside StatementBegin and StatementEnd');
  if (cause === 'runner') ways.push(unwrappedMigration(migration));
  else if (step.batch.statements > 1 && migration.sentAtOnce) ways.push(ALONE);
  return ways;
}
