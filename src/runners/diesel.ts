import path from 'node:path';
import { BY_ENVIRONMENT } from './lock-timeouts';
import type { Runner } from './runner';
import { fileAt, pairedFiles } from './writing/sql-text';

export const diesel: Runner = {
  name: 'diesel',
  title: 'Diesel',
  // Other tools have `up.sql` too, in folders such as `10-name`, which they order by number.
  claims: (survey) =>
    survey.hasName(/(?:^|\/)up\.sql$/) && !survey.hasName(/(?:^|\/)\d{1,4}-[a-z][^_/]*\/up\.sql$/),
  // Diesel compares what stands before the first underscore, without its dashes.
  arrange:
    () =>
    ({ name }) => {
      const version = name.replace(/[_/].*/, '').replaceAll('-', '');
      return { order: version, id: version, version };
    },
  sql: {
    send: ({ file, files }) => ({
      optsOut: /^\s*run_in_transaction\s*=\s*false/m.test(
        files.read(path.join(path.dirname(file), 'metadata.toml')) ?? '',
      ),
      atOnce: true,
    }),
  },
  transaction: 'file',
  lockTimeout: BY_ENVIRONMENT,
  wayOut: {
    words: () => 'alone in a migration whose metadata.toml sets `run_in_transaction = false`',
  },
  bookkeeping: {
    duplicate: 'Diesel records only the version, so it will run only one of the two.',
  },
  writer: {
    onePerMigration: true,
    write: (draft, site) => [
      ...pairedFiles(draft, site, (part) => `/${part}.sql`),
      ...(draft.isConcurrent
        ? [fileAt(site, '/metadata.toml', 'run_in_transaction = false\n')]
        : []),
    ],
  },
};
