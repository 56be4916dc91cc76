/** How a statement gets out of a transaction, in each runner's own terms. */
import type { Step } from '../catalog';
import { isSql } from './file-names';
import type { Migration, Runner } from './migration';

const ALONE = 'alone in a migration file';

const WAYS_OUT: Partial<Record<Runner, string>> = {
  knex: 'in a migration that exports `config = { transaction: false }`',
  typeorm: 'in a migration with `transaction = false`, run with `--transaction each`',
  'db-migrate': "between `db.runSql('COMMIT')` and `db.runSql('BEGIN')`",
  'node-pg-migrate': 'in a script that calls `pgm.noTransaction()`',
  goose: 'in a migration marked `-- +goose NO TRANSACTION`',
  'sql-migrate': 'in a migration marked `-- +migrate Up notransaction`',
  dbmate: 'alone in a migration marked `-- migrate:up transaction:false`',
  diesel: 'alone in a migration whose metadata.toml sets `run_in_transaction = false`',
  sqlx: 'alone in a migration that starts with `-- no-transaction`',
  flyway: 'in a migration of its own, which Flyway then runs outside a transaction',
  drizzle: "outside Drizzle's migrator, which always opens a transaction",
};

/** Completes "Run it …" for a migration that the runner is not to wrap. */
export function unwrappedMigration({ runner }: Migration): string {
  return WAYS_OUT[runner] ?? 'in a migration that runs outside a transaction';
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
