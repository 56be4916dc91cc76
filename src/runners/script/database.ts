import type { Span, SqlText } from '../../source/sql-text';

export interface ColumnFacts {
  name: string;
  /** By its name in pg_type. Missing where the history doesn't tell. */
  type?: { name: string; modifiers: readonly number[]; array: boolean };
  isEnum: boolean;
  notNull: boolean;
  hasDefault: boolean;
  isPrimary: boolean;
  /** The name of a unique constraint on this column alone. */
  uniqueKey?: string;
}

export interface TableFacts {
  columns: ColumnFacts[];
  /** It has no other columns. */
  isComplete: boolean;
}

/** Why the tool itself stops a migration. `problem` completes "This statement will fail: …". */
export interface Failure {
  problem: string;
  remedy?: string;
}

/** The database as a script sees it. Calls arrive in the order in which the server would get them. */
export interface Database {
  execute(sql: SqlText): void;
  /** Undefined when the history doesn't tell. Names are as the server stores them. */
  hasTable(table: string, schema?: string): boolean | undefined;
  hasColumn(table: string, column: string, schema?: string): boolean | undefined;
  describeTable?(table: string, schema?: string): TableFacts | undefined;
  enumLabels?(type: string, schema?: string): readonly string[] | undefined;
  /**
   * Something may change the schema here in a way that can't be worked out. `reason` is a clause
   * that completes "Can't read this: …"; `tables` are those it may concern, as `name` or `schema.name`.
   */
  unreadable(span: Span, reason: string, tables: string[]): void;
  /** The script builds a statement here, and never sends it. */
  unsent?(span: Span): void;
  /** The tool throws here. With `tables`, it is in place of a change to those that can't be worked out. */
  fails(span: Span, failure: Failure, tables?: string[]): void;
  /** An index may have this name, in a version of the tool that the project may have. */
  mayHaveIndex?(span: Span, name: string): void;
}

export interface ScriptOptions {
  /** More template tags and function names that carry SQL. */
  sqlTags: readonly string[];
  /** Whether Knex snake-cases identifiers; left out, the knexfile decides. */
  snakeCase?: boolean;
}

export const NO_DATABASE: Database = {
  execute: () => undefined,
  hasTable: () => undefined,
  hasColumn: () => undefined,
  unreadable: () => undefined,
  fails: () => undefined,
};
