/** Getting a statement out of its transaction, and keeping it out. */
import type { Change, Step } from '../catalog';
import { isSql } from '../history/file-names';
import { isInStatementBlock } from '../history/sql-runners';
import { isConcurrent } from '../sql/operations';
import { downNeedsTransaction } from './down-part';
import { insert, type Place, type Replacements } from './place';

function mayRefuseTransaction(change: Change): boolean {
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
    migration.runner === 'flyway' ||
    (place.isSqlFile &&
      (migration.file !== analysis.file || isInStatementBlock(text, step.origin.start)))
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

function knexOptOut(place: Place): Replacements {
  const { text } = place;
  if (/\bconfig\b/.test(text)) return undefined;
  let owner: string | undefined;
  if (/\bexport\s*(async\s+function|function|const|\{[^}]*)\s*\bup\b/.test(text))
    owner = 'export const ';
  else if (/\bexport\s+default\b/.test(text)) return undefined;
  else if (/\bmodule\.exports\b/.test(text)) owner = 'module.exports.';
  else if (/\bexports\.up\b/.test(text)) owner = 'exports.';
  const line = place.newLineAs(0);
  return owner
    ? [insert(text.length, `${line}${owner}config = { transaction: false };${line}`)]
    : undefined;
}

function optOut(place: Place): Replacements {
  const { migration, text } = place;
  const file = { file: migration.file, start: 0, end: text.length, verbatim: true };
  switch (migration.runner) {
    case 'knex':
      return downNeedsTransaction(place) ? undefined : knexOptOut(place);
    case 'goose':
      return downNeedsTransaction(place)
        ? undefined
        : [insert(0, `-- +goose NO TRANSACTION${place.newLineAs(0)}`)];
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
      return migration.steps.length === 1 ? [] : undefined;
    default:
      return undefined;
  }
}

/** What takes a statement out of its transaction, unless other statements rely on that. */
export function leaveTransaction(place: Place, step: Step): Replacements {
  const { migration, analysis } = place;
  const { changes, steps, runner } = migration;
  const cause = migration.transactions.get(step)?.cause;
  if (step.block || step.batch.statements > 1 || step.batch.transactionId !== undefined)
    return undefined;
  // Whoever calls such code may have opened one.
  const isUnknown = runner === 'application' || runner === 'script';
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
