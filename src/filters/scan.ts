/** What a query asks of one table, in the terms that the catalog uses for indexes. */
import type { Table } from '../catalog';
import type { Expression } from '../sql/operations';

/** A value that is only known at run time. */
export const PARAMETER: Expression = { kind: 'other', name: 'parameter', args: [] };
/** Interpolated text: a value where one is expected, and elsewhere any SQL at all. */
export const INTERPOLATED: Expression = { kind: 'other', name: 'interpolated', args: [] };
/** A column of another table, or the result of a subquery. */
export const FOREIGN: Expression = { kind: 'other', name: 'foreign', args: [] };

/** One term of a WHERE or ON clause. Only the scanned table's columns are columns in it. */
export interface Condition {
  expression: Expression;
  /** Offsets in the SQL. */
  start: number;
  end: number;
  /** For an OR: the terms of each arm. */
  arms?: Condition[][];
}

/** One mention of a table in a SELECT, UPDATE or DELETE. */
export interface Scan {
  table: Table;
  /** What every row that the query takes from the table must satisfy. */
  conditions: Condition[];
  /** Other columns that an index could be entered by: to join, to sort, or for an outer query. */
  drivers: string[];
}
