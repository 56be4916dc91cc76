/** The only way in which preflight reaches a server: one statement at a time, in a read-only transaction. */
import type { Client, DatabaseError, QueryConfig } from 'pg';
import { quoteIdentifier } from '../sql/quote';

export interface Limits {
  /** For each query. */
  timeoutSeconds: number;
  lockTimeoutSeconds: number;
}

const milliseconds = (seconds: number) => String(Math.ceil(seconds * 1000));

/** With row_security off, a policy that would hide rows raises an error instead. */
const SETTINGS = `
  SELECT pg_catalog.set_config('statement_timeout', $1, true),
    pg_catalog.set_config('lock_timeout', $2, true),
    pg_catalog.set_config('search_path', COALESCE($3, pg_catalog.current_setting('search_path')), true),
    pg_catalog.set_config('row_security', 'off', true),
    pg_catalog.set_config('standard_conforming_strings', 'on', true)`;

export type Query = <Row>(text: string, values?: unknown[]) => Promise<Row[]>;

export class Server {
  constructor(
    readonly client: Client,
    readonly limits: Limits,
  ) {}

  /**
   * Each transaction is short, so that no lock outlasts its query. Without a search path, the
   * connection's own holds.
   */
  async read<Result>(
    searchPath: readonly string[] | undefined,
    work: (query: Query) => Promise<Result>,
  ): Promise<Result> {
    // The extended protocol refuses a text with several statements.
    const query: Query = async (text, values) =>
      (await this.client.query({ text, values, queryMode: 'extended' } as QueryConfig)).rows;
    await query('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY');
    try {
      await query(SETTINGS, [
        milliseconds(this.limits.timeoutSeconds),
        milliseconds(this.limits.lockTimeoutSeconds),
        searchPath?.map(quoteIdentifier).join(', '),
      ]);
      return await work(query);
    } finally {
      await query('ROLLBACK');
    }
  }

  /** Why the server gave no answer, where that says nothing about the query or the rows. */
  interruption(error: unknown): string | undefined {
    const { code = '', severity } = error as DatabaseError;
    const { timeoutSeconds, lockTimeoutSeconds } = this.limits;
    if (severity === undefined || /^(08|57P)/.test(code)) return 'the connection was lost';
    if (code === '57014') return `it was cancelled, or took over ${timeoutSeconds} s (--timeout)`;
    if (code === '55P03') return `a table stayed locked for ${lockTimeoutSeconds} s`;
    if (code === '42501') return 'the role lacks a privilege, or a policy hides rows from it';
    if (code.startsWith('40')) return "it conflicted with a replica's recovery or another session";
    if (/^(5[3458]|XX)/.test(code)) return `the server failed with SQLSTATE ${code}`;
    return undefined;
  }
}
