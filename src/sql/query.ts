/**
 * A query in two parts. `Query` is the tree of what it reads and how it narrows that down, which tells
 * whether it reads a table whole. `References` lists every name and expression in that tree, each with
 * the sources that it can see, which tells whether the server can make sense of it.
 */
import type { Expression, Name } from './operations';

export type QueryVerb =
  | 'SELECT'
  | 'INSERT'
  | 'UPDATE'
  | 'DELETE'
  | 'MERGE'
  | 'CREATE TABLE AS'
  | 'CREATE MATERIALIZED VIEW'
  | 'REFRESH MATERIALIZED VIEW';

/** An item in FROM. One with neither a table nor a query is a function or a list of values. */
export interface Source {
  alias?: string;
  table?: Name;
  query?: Query;
  /** An UPDATE, DELETE or MERGE changes its rows. */
  changed?: 'UPDATE' | 'DELETE';
  /** The names of its columns can't be told from `table` or `query`. */
  isOpaque?: boolean;
  /** The columns that a join merges with another source's, by USING. NATURAL may merge any. */
  merged?: string[] | 'any';
}

/** Where a name is looked for: the innermost query's sources first. */
export type Scopes = Source[][];

/** One of the conditions that AND joins in a WHERE or ON clause. */
export interface Term {
  expression: Expression;
  /** In an outer join, the only sources whose rows it can leave out. */
  narrows?: Source[];
}

export interface Subquery {
  query: Query;
  /** For EXISTS or IN as a whole term: the planner may start from its rows, as in a join. */
  joins: boolean;
  /** What IN compares with its first result column. */
  tested?: Expression;
}

/** A result column, or with the name `*` any number of them. What can't be told is missing. */
export interface Output {
  name?: string;
  expression?: Expression;
  /** What the expression can see, where that alone decides the column's type. */
  scopes?: Scopes;
  /** The sources whose columns `*` stands for. */
  allOf?: Source[];
  /** In a UNION, the column of its first arm. */
  first?: Output;
}

export interface Query {
  sources: Source[];
  terms: Term[];
  outputs: Output[];
  /** Those in its expressions, the arms of a UNION, and what changes rows in WITH. */
  subqueries: Subquery[];
  /** Any few rows will do: it has a LIMIT or stands in EXISTS, and neither filters nor sorts. */
  stopsEarly: boolean;
  /** Its LIMIT, or NaN where that is no constant. */
  limit?: number;
}

export interface ColumnUse {
  /** Missing for `*`. */
  column?: string;
  scopes: Scopes;
  /** It can only be a column, and not a variable of a DO block. */
  qualified: boolean;
  /** Two sources may have it: ORDER BY looks at the result first, and LATERAL sees only those before it. */
  mayBeEither?: boolean;
  /** In bytes. Missing for a name in USING, which the parser doesn't place. */
  location?: number;
}

/** A whole expression, with what it can see. */
export interface ScopedExpression {
  expression: Expression;
  scopes: Scopes;
  isCondition?: boolean;
  /** The column that it is stored in, by its name or its place. A row of VALUES is sure to be written. */
  target?: { table: Name; column: string | number; inValues?: boolean };
}

/** A GROUP BY of plain columns, and the plain columns that are selected. */
export interface Grouping {
  sources: Source[];
  keys: Expression[];
  selected: Expression[];
  /** Those of which `*` selects all. */
  starred: Source[];
}

export interface References {
  tables: Name[];
  columns: ColumnUse[];
  /** The columns that an INSERT or UPDATE sets, or finds conflicts by. */
  targets: ColumnUse[];
  /** What stands before a dot, and is in no FROM that the place can see. */
  unknownAliases: string[];
  expressions: ScopedExpression[];
  groupings: Grouping[];
  /** The outermost query's. */
  outputs: Output[];
}

export const isStar = ({ name }: Output): boolean => name === '*';

/** The query and all those inside it. */
export function queriesIn(query: Query): Query[] {
  const queries = new Set([query]);
  for (const { sources, subqueries } of queries) {
    for (const inner of [...sources, ...subqueries]) if (inner.query) queries.add(inner.query);
  }
  return [...queries];
}

/** The tables that a query names, at any depth. */
export function tablesIn(query: Query): Name[] {
  return queriesIn(query).flatMap(({ sources }) => sources.flatMap(({ table }) => table ?? []));
}
