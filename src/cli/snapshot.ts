import { queryShapes } from '../filters/query-shapes';
import { formatCount } from '../simulator';
import { counted } from '../simulator/format';
import { printable } from '../source/printable';
import { SNAPSHOT_FILE, SnapshotError } from '../statistics/snapshot';
import { writeStored } from '../statistics/stored-file';
import { takeSnapshot } from '../statistics/take-snapshot';
import { parseFlags, UsageError } from './flags';
import { asLines } from './outcome';

const SNAPSHOT_USAGE = `Usage: pg-migrations-lint snapshot --url URL [--out file]
       pg-migrations-lint snapshot [--out file]

Saves a live database's sizes and statistics, read in a read-only transaction, for the
\`statistics\` setting. The file holds no row values and no credentials.

  --url URL    postgres://user@host:port/database, or any connection string that psql
               takes. Without it, DATABASE_URL is used, and then PGHOST, PGDATABASE and
               the other PG* variables. The password can also be in ~/.pgpass.
  --queries    also read pg_stat_statements, so that \`audit\` can rank by real queries. Only
               tables, columns, kinds of predicate and counts are stored
  --out file   where to write it (default: ${SNAPSHOT_FILE})
`;

const FLAGS = {
  url: { type: 'string' },
  queries: { type: 'boolean' },
  out: { type: 'string' },
  help: { type: 'boolean' },
} as const;

export async function runSnapshot(args: string[]): Promise<string> {
  const { values, positionals } = parseFlags(args, FLAGS);
  if (values.help) return SNAPSHOT_USAGE;
  const { url, out = SNAPSHOT_FILE } = values;
  // This error never quotes an argument, because it may hold a password.
  if (positionals.length > 0) {
    throw new UsageError('snapshot takes the database as --url postgres://user@host/database.');
  }
  if (!out) throw new UsageError('--out needs a file name.');

  try {
    const { snapshot, statements } = await takeSnapshot(url, values.queries);
    const queries = statements?.rows && queryShapes(statements.rows, statements.relations);
    writeStored(out, { ...snapshot, queries });
    const tables = snapshot.tables.filter(({ parent }) => !parent);
    const rows = tables.reduce((sum, table) => sum + table.rows, 0);
    const unanalysed = tables.filter((table) => table.rows > 0 && table.columns.length === 0);
    return (
      `Saved ${printable(out)}: ${counted(tables.length, 'table')}, about ${formatCount(rows)} rows, ` +
      `PostgreSQL ${snapshot.server.postgresVersion}.\n` +
      (unanalysed.length > 0
        ? `No column statistics for ${counted(unanalysed.length, 'table')}: run ANALYZE, and connect as ` +
          'a role that may SELECT from them.\n'
        : '') +
      (queries
        ? `It has ${counted(queries.length, 'shape')} of query, without their text.\n`
        : '') +
      asLines(statements?.advice ? [statements.advice] : []) +
      `To use it, set "statistics": ${printable(JSON.stringify(out))} in the settings of pg-migrations.json, or pass --statistics.\n`
    );
  } catch (error) {
    if (error instanceof SnapshotError) throw new UsageError(printable(error.message));
    throw error;
  }
}
