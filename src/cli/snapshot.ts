import { formatCount } from '../simulator';
import { takeSnapshot } from '../statistics/take-snapshot';
import { writeSnapshot } from '../statistics/write-snapshot';
import { SnapshotError } from '../statistics/snapshot';
import { printable } from '../source/printable';
import { parseFlags, UsageError } from './flags';

const DEFAULT_FILE = 'pg-statistics.json';

const SNAPSHOT_USAGE = `Usage: pg-migrations-lint snapshot --url URL [--out file]

Saves a live database's sizes and statistics, read in a read-only transaction, for the
\`statistics\` setting. The file holds no row values and no credentials.

  --url URL    postgres://user@host:port/database; the password can come from PGPASSWORD
               or ~/.pgpass
  --out file   where to write it (default: ${DEFAULT_FILE})
`;

const FLAGS = {
  url: { type: 'string' },
  out: { type: 'string' },
  help: { type: 'boolean' },
} as const;

export async function runSnapshot(args: string[]): Promise<string> {
  const { values, positionals } = parseFlags(args, FLAGS);
  if (values.help) return SNAPSHOT_USAGE;
  const { url, out = DEFAULT_FILE } = values;
  // These errors never quote an argument, because it may hold a password.
  if (!url || positionals.length > 0) {
    throw new UsageError('snapshot takes the database as --url postgres://user@host/database.');
  }
  if (!isPostgresUrl(url)) {
    throw new UsageError(
      '--url should look like postgres://user:password@host:port/database, with special ' +
        'characters in the password percent-encoded.',
    );
  }
  if (!out) throw new UsageError('--out needs a file name.');

  try {
    const snapshot = await takeSnapshot(url);
    writeSnapshot(out, snapshot);
    const tables = snapshot.tables.filter(({ parent }) => !parent);
    const rows = tables.reduce((sum, table) => sum + table.rows, 0);
    const unanalysed = tables.filter((table) => table.rows > 0 && table.columns.length === 0);
    return (
      `Saved ${printable(out)}: ${counted(tables.length)}, about ${formatCount(rows)} rows, ` +
      `PostgreSQL ${snapshot.server.postgresVersion}.\n` +
      (unanalysed.length > 0
        ? `No column statistics for ${counted(unanalysed.length)}: run ANALYZE, and connect as ` +
          'a role that may SELECT from them.\n'
        : '')
    );
  } catch (error) {
    if (error instanceof SnapshotError) throw new UsageError(printable(error.message));
    throw error;
  }
}

/**
 * The driver makes something of any string. A password with a bare `/`, `?` or `#` would end up in
 * the host, port or database, and from there in an error message; it leaves an `@` behind it.
 */
function isPostgresUrl(url: string): boolean {
  const afterHost = /^postgres(?:ql)?:\/\/[^/?#]*(.*)$/is.exec(url)?.[1];
  return afterHost !== undefined && !afterHost.replace(/[?&]\w+=[^&]*/g, '').includes('@');
}

function counted(tables: number): string {
  return `${tables} ${tables === 1 ? 'table' : 'tables'}`;
}
