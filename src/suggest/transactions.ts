import type { Step } from '../catalog';
import { insert, type Place, type Replacements } from './place';

function knexOptOut(place: Place): Replacements {
  const { text } = place;
  if (/\bconfig\b/.test(text)) return undefined;
  let owner: string | undefined;
  if (/\bexport\s+(async\s+function|function|const)\s+up\b/.test(text)) owner = 'export const ';
  else if (/\bmodule\.exports\b/.test(text)) owner = 'module.exports.';
  else if (/\bexports\.up\b/.test(text)) owner = 'exports.';
  const line = place.newLineAs(0);
  return owner
    ? [insert(text.length, `${line}${owner}config = { transaction: false };${line}`)]
    : undefined;
}

/** Whether a second statement in the file would put a concurrent one into a transaction. */
export function mustStayAlone({ migration }: Place): boolean {
  const isSensitive = migration.sentAtOnce || migration.runner === 'flyway';
  return (
    isSensitive &&
    migration.changes.some((change) => 'concurrently' in change && change.concurrently)
  );
}

/** What takes a statement out of its transaction, unless other statements rely on that. */
export function leaveTransaction(place: Place, step: Step): Replacements {
  const { migration, text } = place;
  const { changes, steps, runner } = migration;
  const cause = migration.transactions.get(step)?.cause;
  if (step.block || step.batch.statements > 1 || step.batch.transactionId !== undefined)
    return undefined;
  if (!cause) return [];
  const needNone = new Set(
    changes
      .filter(
        (change) =>
          change.kind === 'setLockTimeout' || ('concurrently' in change && change.concurrently),
      )
      .map(({ site }) => site.step),
  );
  if (cause !== 'runner' || migration.file !== place.analysis.file) return undefined;
  if (steps.some((other) => other !== step && !needNone.has(other))) return undefined;

  const file = { file: migration.file, start: 0, end: text.length, verbatim: true };
  switch (runner) {
    case 'knex':
      return knexOptOut(place);
    case 'goose':
      return [insert(0, `-- +goose NO TRANSACTION${place.newLineAs(0)}`)];
    case 'sqlx':
      return [insert(0, `-- no-transaction${place.newLineAs(0)}`)];
    case 'dbmate':
      return place.replace(
        file,
        text,
        /--\s*migrate:up\b(?!.*transaction)/,
        '$& transaction:false',
      );
    case 'sql-migrate':
      return place.replace(file, text, /--\s*\+migrate\s+up\b/i, '$& notransaction');
    case 'flyway':
      return steps.length === 1 ? [] : undefined;
    default:
      return undefined;
  }
}
