import type { Name } from '../sql/operations';

export interface ColumnReference {
  table?: string;
  name: string;
}

/** `prefix` and `infix` are LIKE patterns; `search` is full-text search. */
export type Comparison = 'equal' | 'range' | 'prefix' | 'infix' | 'search';

/** One term of a WHERE or ON clause. Offsets are in the SQL. */
export interface Term {
  start: number;
  end: number;
  columns: ColumnReference[];
  /** For an OR: the terms of each arm. */
  arms?: Term[][];
  /** Set when it compares one column, bare or inside `wrapper`, with a value. */
  test?: {
    column: ColumnReference;
    comparison: Comparison;
    /** The function, or `::type`, around the column. */
    wrapper?: string;
    /** The string arguments of the wrapper that stand before the column. */
    wrapperArguments: string[];
    constant?: string;
  };
}

/** One SELECT, UPDATE or DELETE, or one nested in another. */
export interface Filter {
  tables: (Name & { alias: string })[];
  terms: Term[];
  /** An index on one of these could drive the query: it joins by them, or takes their first rows. */
  drivers: ColumnReference[];
}
