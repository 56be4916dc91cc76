/** Reads pg_stat_statements. Its texts may hold users' data, so they never leave the process. */
import type { Query } from './queries';

/** The module isn't in shared_preload_libraries. */
const OBJECT_NOT_IN_PREREQUISITE_STATE = '55000';
const INSUFFICIENT_PRIVILEGE = '42501';
const HIDDEN = '<insufficient privilege>';

const PRELOAD = "add pg_stat_statements to the server's shared_preload_libraries and restart it";

export interface StatementRow {
  readonly text: string;
  readonly calls: number;
  readonly blocks: number;
}

export interface Statements {
  /** Missing where none can be read. */
  rows?: StatementRow[];
  /** What is missing, and how to get it. */
  advice?: string;
}

export async function readStatements(query: Query): Promise<Statements> {
  const [extension] = await query<{ schema: string }>(`
    SELECT extnamespace::regnamespace::text AS schema FROM pg_extension WHERE extname = 'pg_stat_statements'`);
  if (!extension) {
    return {
      advice: `No queries were read. To get them, ${PRELOAD}, then run CREATE EXTENSION pg_stat_statements in this database.`,
    };
  }
  try {
    const rows = await query<StatementRow>(`
      SELECT query AS text, calls::float8, (shared_blks_hit + shared_blks_read)::float8 AS blocks
      FROM ${extension.schema}.pg_stat_statements
      WHERE query IS NOT NULL AND dbid = (SELECT oid FROM pg_database WHERE datname = current_database())`);
    const isPartial = rows.some(({ text }) => text === HIDDEN);
    return {
      rows,
      advice: isPartial
        ? "Other roles' queries are hidden. To get them, GRANT pg_read_all_stats to this role."
        : undefined,
    };
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === OBJECT_NOT_IN_PREREQUISITE_STATE)
      return { advice: `No queries were read. To get them, ${PRELOAD}.` };
    if (code !== INSUFFICIENT_PRIVILEGE) throw error;
    return {
      advice: `No queries were read. To get them, grant this role pg_read_all_stats, USAGE on the schema ${extension.schema}, and SELECT on pg_stat_statements.`,
    };
  }
}
