import { collectSnapshot } from './collect';
import { type Snapshot, SnapshotError } from './snapshot';

const CONNECT_TIMEOUT_MS = 10_000;
const LOCK_NOT_AVAILABLE = '55P03';

/**
 * Measuring a table takes ACCESS SHARE on it for a moment, so the lock timeout keeps a snapshot
 * from hanging behind a migration. The search path keeps users' functions out of the queries.
 */
const BEGIN = `
  BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
  SET LOCAL lock_timeout = '5s';
  SET LOCAL statement_timeout = '2min';
  SET LOCAL search_path = pg_catalog`;

/** Reads a live database's statistics. No error that it throws contains the password. */
export async function takeSnapshot(url: string): Promise<Snapshot> {
  const { Client } = await import('pg');
  let client;
  try {
    client = new Client({
      connectionString: url,
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      fallback_application_name: 'pg-migrations-lint',
    });
  } catch (error) {
    throw new SnapshotError(`Couldn't use the URL: ${reasonOf(error)}.`);
  }
  // A lost connection also fails the query in flight, which is where it gets reported.
  client.on('error', () => undefined);

  const database = `database "${client.database}" at ${client.host}:${client.port}`;
  let action = `connect to ${database}`;
  try {
    await client.connect();
    action = `read statistics from ${database}`;
    await client.query(BEGIN);
    return await collectSnapshot(async <Row>(sql: string) => {
      const { rows } = await client.query(sql);
      return rows as Row[];
    });
  } catch (error) {
    throw new SnapshotError(`Couldn't ${action}: ${redacted(reasonOf(error), client.password)}.`);
  } finally {
    await client.end();
  }
}

function reasonOf(error: unknown): string {
  // Node gives one error for each of the host's addresses, under an empty message.
  if (error instanceof AggregateError) return reasonOf(error.errors[0]);
  const { code, message } = error as NodeJS.ErrnoException;
  if (code === LOCK_NOT_AVAILABLE) return 'a table is locked exclusively; try again later';
  if (message.includes('client password must be a')) {
    return 'the server wants a password; put it in the URL, PGPASSWORD or ~/.pgpass';
  }
  return message.replace(/\.$/, '');
}

function redacted(message: string, password: string | undefined): string {
  return password ? message.replaceAll(password, '***') : message;
}
