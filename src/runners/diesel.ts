import path from 'node:path';
import { BY_ENVIRONMENT } from './lock-timeouts';
import type { Runner } from './runner';
import { fileAt, pairedFiles } from './writing/sql-text';

const NAME = /(?:^|\/)up\.sql$/;
const GENERATED_NAME = /(?:^|\/)\d[\d-]*_[^/]*\/up\.sql$/;

const NO_TRANSACTION = 'run_in_transaction = false\n';

export const diesel: Runner = {
  name: 'diesel',
  title: 'Diesel',
  dependencies: { 'Cargo.toml': ['diesel', 'diesel_migrations'] },
  claims: (survey) =>
    survey.hasName(GENERATED_NAME) ? 'likely' : survey.hasName(NAME) && 'ifListed',
  takes: () => ({ names: NAME, like: '2024-01-01-000000_name/up.sql' }),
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
    optOut: ({ file }) => [
      { file: path.join(path.dirname(file), 'metadata.toml'), text: NO_TRANSACTION },
    ],
    write: (draft, site) => [
      ...pairedFiles(draft, site, (part) => `/${part}.sql`),
      ...(draft.isConcurrent ? [fileAt(site, '/metadata.toml', NO_TRANSACTION)] : []),
    ],
  },
};
