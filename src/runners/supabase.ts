import path from 'node:path';
import { isConcurrent, type Statement } from '../sql/operations';
import { byNameWithNumber } from './ordering';
import type { Range, Runner, Sending, SqlFile } from './runner';
import { dependsOn } from './survey';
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
  const isFrom = (minor: number) => dependsOn(files, path.dirname(file), 'supabase', 2, minor);
  if (!isFrom(109)) return { atOnce: true };
  // DROP INDEX CONCURRENTLY was still missed in 2.111.
  const knowsDrop = isFrom(112);
  const alone = new Set<Range>(
    statements.filter((each) => goesAlone(each, knowsDrop)).map(({ origin }) => origin),
  );
  return { joins: (previous, next) => !alone.has(previous) && !alone.has(next) };
}

export const supabase: Runner = {
  name: 'supabase',
  title: 'Supabase',
  claims: ({ folder }) => /[\\/]supabase[\\/]migrations$/.test(folder),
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
