import path from 'node:path';
import { isConcurrent, type Statement } from '../sql/operations';
import { byNameWithNumber } from './ordering';
import { hasVersionFrom } from './project/versions';
import type { Range, Runner, Sending, SqlFile } from './runner';
import { fileAt, upText } from './writing/sql-text';

/** From 2.109 on, the command line sends these by themselves, between batches of the others. */
function goesAlone({ operations }: Statement, knowsDrop: boolean): boolean {
  return operations.some((operation) =>
    operation.kind === 'rewrite'
      ? /^(VACUUM|CLUSTER)/.test(operation.command)
      : isConcurrent(operation) && (operation.kind !== 'dropIndex' || knowsDrop),
  );
}

function send({ file, files, statements }: SqlFile): Sending {
  const isFrom = (version: string) =>
    hasVersionFrom(files, path.dirname(file), 'supabase', version) === true;
  if (!isFrom('2.109')) return { atOnce: true };
  // DROP INDEX CONCURRENTLY was still missed in 2.111.
  const knowsDrop = isFrom('2.112');
  const alone = new Set<Range>(
    statements.filter((each) => goesAlone(each, knowsDrop)).map(({ origin }) => origin),
  );
  return { joins: (previous, next) => !alone.has(previous) && !alone.has(next) };
}

export const supabase: Runner = {
  name: 'supabase',
  title: 'Supabase',
  claims: ({ folder }) => /[\\/]supabase[\\/]migrations$/.test(folder) && 'sure',
  takes: () => ({ names: /^\d+_[^/]*\.sql$/, like: '20240101000000_name.sql' }),
  skipsSubfolders: true,
  arrange: byNameWithNumber,
  sql: { send },
  transaction: 'none',
  bookkeeping: {
    missing: '`supabase db push` will stop with “Remote migration versions not found”.',
    early: '`supabase db push` will refuse to run, unless it is given `--include-all`.',
    duplicate: 'Supabase will fail when it records the second of the two.',
  },
  writer: { onePerMigration: true, write: (draft, site) => [fileAt(site, '.sql', upText(draft))] },
};
