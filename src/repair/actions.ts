/** The statements that change a table in use without blocking it for long. Every repair is made of these. */
import { clipName, MAX_NAME_BYTES } from '../catalog/names';
import type { IndexChange } from '../runners/writing/writer';
import { quoteIdentifier } from '../sql/quote';

export interface Action {
  /**
   * A `concurrent` one can't run in a transaction. A `harmless` one blocks no writes, and may read the
   * whole table, so no lock that does may be held. A `brief` one takes such a lock for a moment, under a lock_timeout.
   */
  kind: 'concurrent' | 'harmless' | 'brief';
  /** Without their semicolons. */
  statements: string[];
  /** For an index build, the statement that drops the invalid index which a failed try leaves. */
  beforeRetry?: string;
  /** After it, its migration can't be run again from the start. So it needs a transaction. */
  runsOnce?: boolean;
  /** Words for the name of its migration. */
  title: string[];
  comment?: string;
  undo?: Action;
  /** What an ORM's own description of the schema has to learn. */
  change?: IndexChange;
}

/** An index, with each part as SQL. */
export interface IndexSql {
  name: string;
  /** What stands before `name` in DROP INDEX: a schema and a dot, or nothing. */
  schemaPrefix: string;
  table: string;
  unique?: boolean;
  /** What follows `ON table`. */
  definition: string;
  /** A hypertable has no concurrent build. It can lock one chunk at a time instead. */
  isOnHypertable?: boolean;
  /** On a partitioned table, the same index on each partition. */
  parts?: IndexSql[];
}

export const qualifiedName = ({ schemaPrefix, name }: Pick<IndexSql, 'schemaPrefix' | 'name'>) =>
  schemaPrefix + name;

export function createSql(index: IndexSql, how: string, only = ''): string {
  const { unique, name, table, definition } = index;
  return ['CREATE', unique && 'UNIQUE', 'INDEX', how, name, 'ON', only, table, definition]
    .filter(Boolean)
    .join(' ');
}

export function buildSql(index: IndexSql): string {
  return index.isOnHypertable
    ? `${createSql(index, '')} WITH (timescaledb.transaction_per_chunk)`
    : createSql(index, 'CONCURRENTLY');
}

export function dropSql(index: Pick<IndexSql, 'schemaPrefix' | 'name' | 'isOnHypertable'>): string {
  return `DROP INDEX ${index.isOnHypertable ? '' : 'CONCURRENTLY '}IF EXISTS ${qualifiedName(index)}`;
}

export function adoptionClause(constraint: string, kind: string, index = constraint): string {
  return `ADD CONSTRAINT ${constraint} ${kind} USING INDEX ${index}`;
}

export function setTimeoutSql(seconds: number, scope = ''): string {
  const value = Number.isInteger(seconds) ? `'${seconds}s'` : `'${Math.round(seconds * 1000)}ms'`;
  return `SET ${scope}lock_timeout = ${seconds === 0 ? 0 : value}`;
}

export const concurrent = (sql: string, title: string[] = []): Action => ({
  kind: 'concurrent',
  statements: [sql],
  title,
});

export const brief = (statements: string[], title: string[] = []): Action => ({
  kind: 'brief',
  statements,
  title,
});

export function buildIndex(index: IndexSql, title: string[] = []): Action {
  const drop = dropSql(index);
  return { ...concurrent(buildSql(index), title), beforeRetry: drop, undo: concurrent(drop) };
}

export function dropIndex(index: IndexSql, title: string[]): Action {
  return { ...concurrent(dropSql(index), title), undo: buildIndex(index) };
}

/** As SQL, the name for an index or a column until the one that it replaces has gone. */
export const interimName = (name: string): string =>
  quoteIdentifier(`${clipName(name, MAX_NAME_BYTES - 4)}_new`);

export function renameIndex({ schemaPrefix, name }: IndexSql, to: string, title: string[]): Action {
  const rename = (from: string, next: string): Action => ({
    kind: 'harmless',
    statements: [`ALTER INDEX ${schemaPrefix}${from} RENAME TO ${next}`],
    title,
  });
  return { ...rename(name, to), undo: rename(to, name) };
}

/** The indexes on tables that hold rows themselves. */
export function storedParts<Index extends { parts?: Index[] }>(index: Index): Index[] {
  return index.parts ? index.parts.flatMap(storedParts) : [index];
}

function attaching(index: IndexSql): string[] {
  if (!index.parts) return [];
  return [
    createSql(index, 'IF NOT EXISTS', 'ONLY'),
    ...index.parts.flatMap((part) => [
      ...attaching(part),
      `ALTER INDEX ${qualifiedName(index)} ATTACH PARTITION ${qualifiedName(part)}`,
    ]),
  ];
}

/** Joins the partitions' indexes into one on their table. An attached one can't be dropped for a retry. */
export function attachParts(index: IndexSql): Action {
  return {
    ...brief(attaching(index), ['attach', 'partition', 'indexes']),
    runsOnce: true,
    undo: brief([`DROP INDEX IF EXISTS ${qualifiedName(index)}`]),
  };
}

export function validate(table: string, constraint: string, title: string[]): Action {
  const statements = [`ALTER TABLE ${table} VALIDATE CONSTRAINT ${constraint}`];
  return { kind: 'harmless', statements, title };
}

/** SET NOT NULL skips its scan where a valid check proves that there is no null. All names are SQL. */
export function setNotNull(table: string, columns: string[], check: string, title: string[]) {
  const alter = (...clauses: string[]) => `ALTER TABLE ${table} ${clauses.join(', ')}`;
  const proof = columns.map((column) => `${column} IS NOT NULL`).join(' AND ');
  const add = `ADD CONSTRAINT ${check} CHECK (${proof}) NOT VALID`;
  const drop = `DROP CONSTRAINT IF EXISTS ${check}`;
  const each = (verb: string) => columns.map((name) => `ALTER COLUMN ${name} ${verb} NOT NULL`);
  return {
    addCheck: { ...brief([alter(drop, add)], title), undo: brief([alter(drop)]) },
    validateCheck: validate(table, check, title),
    // In one statement the check would be dropped first, and so prove nothing.
    set: {
      ...brief([alter(...each('SET')), alter(drop)], title),
      undo: brief([alter(...each('DROP'))]),
    },
    /** For the down part, where the check was added by an earlier migration. */
    restoreCheck: alter(add),
  };
}
