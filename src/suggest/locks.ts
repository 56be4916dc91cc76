/** Edits that make a statement lock less. */
import { keyColumn, quotedName, type Index, type Table } from '../catalog';
import { quoteIdentifier } from '../sql/quote';
import type { EditOf } from './edit';
import { insert, type Place, type Replacements } from './place';
import { addStatement } from './statements';
import { leaveTransaction } from './transactions';
import { UpFunction } from './up-function';

/** The statement that builds an index on plain columns. */
function concurrentBuild(table: Table, index: Index): string | undefined {
  const columns = index.keys.flatMap((key) => keyColumn(key) ?? []);
  if (
    columns.length < index.keys.length ||
    index.predicate ||
    index.include.length > 0 ||
    index.nullsNotDistinct
  )
    return undefined;
  const method = index.method === 'btree' ? '' : ` USING ${quoteIdentifier(index.method)}`;
  return (
    `CREATE ${index.unique ? 'UNIQUE ' : ''}INDEX CONCURRENTLY ${quoteIdentifier(index.name)} ` +
    `ON ${quotedName(table)}${method} (${columns.map(quoteIdentifier).join(', ')})`
  );
}

function indexName(table: Table | undefined, name: string): string {
  return table ? quotedName({ ...table, name }) : quoteIdentifier(name);
}

/** Knex's builder has no CONCURRENTLY, so a chain that does nothing else is replaced by raw SQL. */
function asRaw(place: Place, { change }: EditOf<'concurrently'>): Replacements {
  const { site } = change;
  const up = UpFunction.around(place, site.origin);
  let sql: string | undefined;
  if (change.kind === 'createIndex') sql = concurrentBuild(change.table, change.index);
  if (change.kind === 'dropIndex' && change.table) {
    sql = `DROP INDEX CONCURRENTLY ${change.ifExists ? 'IF EXISTS ' : ''}${indexName(change.table, change.name)}`;
  }
  const call = sql && up?.send(sql);
  const chain = up?.path.find(({ type }) => type === 'CallExpression');
  if (
    !up ||
    !call ||
    !chain ||
    !/^[\w$]+\s*\.schema\b/.test(place.text.slice(chain.start, chain.end))
  )
    return undefined;
  const isInChain = ({ origin }: typeof site.step) =>
    chain.start <= origin.start && origin.end <= chain.end;
  return place.migration.steps.filter(isInChain).length === 1
    ? [{ start: chain.start, end: chain.end, text: call }]
    : undefined;
}

function withKeyword(place: Place, { change }: EditOf<'concurrently'>): Replacements {
  const { origin, step } = change.site;
  const sql = place.sqlAt(origin, step);
  if (sql === undefined) return undefined;
  if (change.kind === 'detachPartition') return [insert(origin.end, ' CONCURRENTLY')];
  if (change.kind === 'dropIndex' && /,|\bcascade$/i.test(sql)) return undefined;
  if (change.kind === 'reindex' && /\bconcurrently\b/i.test(sql)) {
    return place.replace(origin, sql, /\b(concurrently)\s+(false|off|0)\b/i, '$1');
  }
  const head = /^(create\s+(unique\s+)?index|drop\s+index|reindex\s*(\([^)]*\)\s*)?\w+)\b/i;
  return place.replace(origin, sql, head, '$& CONCURRENTLY');
}

export function concurrently(place: Place, edit: EditOf<'concurrently'>): Replacements {
  const { change } = edit;
  const { step } = change.site;
  // Built concurrently, IF NOT EXISTS would keep the invalid index of a failed try.
  if (change.kind === 'createIndex' && change.ifNotExists) return undefined;
  const leaving = leaveTransaction(place, step);
  const changed = leaving && (step.batch.generated ? asRaw : withKeyword)(place, edit);
  return leaving && changed && [...leaving, ...changed];
}

export function dropBeforeRetry(place: Place, { change }: EditOf<'dropBeforeRetry'>): Replacements {
  const { site, table, index } = change;
  if (place.migration.transactions.has(site.step)) return undefined;
  return addStatement(
    place,
    `DROP INDEX CONCURRENTLY IF EXISTS ${indexName(table, index.name)}`,
    'before',
    site.step,
  );
}

export function notValid(place: Place, { change: { site } }: EditOf<'notValid'>): Replacements {
  // In a column's definition a constraint can't be NOT VALID.
  const isAlone = /^add\s+(constraint|foreign|check)\b/i.test(
    place.sqlAt(site.origin, site.step) ?? '',
  );
  return isAlone ? [insert(site.origin.end, ' NOT VALID')] : undefined;
}

export function usingIndex(place: Place, { change }: EditOf<'usingIndex'>): Replacements {
  const { site, table, index } = change;
  const { step, origin } = site;
  const build = concurrentBuild(table, index);
  const isPlain =
    /^alter\s+table\s+(only\s+)?\S+\s+add\s+(constraint\s+\S+\s+)?unique\s*\([^()]*\)$/i;
  if (
    !build ||
    !place.isSqlFile ||
    place.migration.sentAtOnce ||
    place.migration.transactions.has(step)
  )
    return undefined;
  const first =
    isPlain.test(place.sqlAt(step.origin, step) ?? '') &&
    addStatement(place, build, 'before', step);
  const name = quoteIdentifier(index.name);
  const text = `ADD CONSTRAINT ${name} UNIQUE USING INDEX ${name}`;
  return first ? [...first, { start: origin.start, end: origin.end, text }] : undefined;
}

export function lockTimeout(place: Place, { before }: EditOf<'lockTimeout'>): Replacements {
  const { changes, wrapped } = place.migration;
  // Another setting, or the end of the transaction, may lie between the new statement and the lock.
  if (changes.some(({ kind }) => kind === 'setLockTimeout' || (kind === 'commit' && wrapped)))
    return undefined;
  // Outside a transaction, a script's statements may each go to another connection of the pool.
  if (!wrapped && !place.isSqlFile) return undefined;
  return addStatement(place, `SET ${wrapped ? 'LOCAL ' : ''}lock_timeout = '5s'`, 'before', before);
}
