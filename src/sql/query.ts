/** What a query reads and how it narrows that down: enough to tell whether it reads a table whole. */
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
}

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

export interface Query {
  sources: Source[];
  terms: Term[];
  /** The result columns. `*` is a column of that name. */
  outputs: { name?: string; expression: Expression }[];
  /** Those in its expressions, the arms of a UNION, and what changes rows in WITH. */
  subqueries: Subquery[];
  /** Any few rows will do: it has a LIMIT or stands in EXISTS, and neither filters nor sorts. */
  stopsEarly: boolean;
  /** Its LIMIT, or NaN where that is no constant. */
  limit?: number;
}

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
