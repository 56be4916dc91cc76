/** A query, as far as the server looks at it before it plans it. */
import type { Expression, Name } from '../operations';

/** An item of FROM. With neither `table` nor `outputs`, its columns can't be told. */
export interface Source {
  alias?: string;
  table?: Name;
  /** Those of a subquery, or of a query in WITH. */
  outputs?: Output[];
  /** The columns that a join merges with another source's, by USING. NATURAL may merge any. */
  merged?: string[] | 'any';
}

/** Where a name is looked for: the innermost query's sources first. */
export type Scopes = Source[][];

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
export interface Term {
  expression: Expression;
  scopes: Scopes;
  isCondition?: boolean;
  /** The column that it is stored in, by its name or its place. */
  target?: { table: Name; column: string | number; inValues?: boolean };
}

/** A result column, or `*`. What can't be told is missing. */
export type Output = { name: string | undefined; term?: Term } | { allOf: Source[] | undefined };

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
  /** What stands before a dot, and is in no FROM that the place can see. */
  strays: string[];
  terms: Term[];
  groupings: Grouping[];
  /** The outermost query's. */
  outputs: Output[];
}
