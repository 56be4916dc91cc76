import type { Span, SqlText } from '../../source/sql-text';

/** The database as a script sees it. Calls arrive in the order in which the server would get them. */
export interface Database {
  execute(sql: SqlText): void;
  /** Undefined when the history doesn't tell. Names are as the server stores them. */
  hasTable(table: string, schema?: string): boolean | undefined;
  hasColumn(table: string, column: string, schema?: string): boolean | undefined;
  /**
   * Something may change the schema here in a way that can't be worked out. `reason` is a clause
   * that completes "Can't read this: …"; `tables` are those it may concern, as `name` or `schema.name`.
   */
  unreadable(span: Span, reason: string, tables: string[]): void;
  /** The script builds a statement here, and never sends it. */
  unsent?(span: Span): void;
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
};
