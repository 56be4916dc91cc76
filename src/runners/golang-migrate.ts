import { BY_URL } from './lock-timeouts';
import { byNumber } from './ordering';
import type { Runner } from './runner';
import { pairedFiles } from './writing/sql-text';

export const golangMigrate: Runner = {
  name: 'golang-migrate',
  title: 'golang-migrate',
  dependencies: { 'go.mod': ['golang-migrate/migrate'] },
  claims: (survey) => survey.hasName(/\.up\.sql$/) && 'likely',
  takes: () => ({ names: /(?:^|\/)\d+_[^/]*\.up\.sql$/, like: '1_name.up.sql' }),
  skipsSubfolders: true,
  arrange: byNumber,
  sql: { send: () => ({ atOnce: true }) },
  transaction: 'none',
  lockTimeout: BY_URL,
  bookkeeping: {
    missing:
      'golang-migrate will stop with “no migration found” on a database that is at that version.',
    early:
      'golang-migrate records only the latest version, so it will skip this file without a word.',
    duplicate: 'golang-migrate will stop with “duplicate migration file”.',
  },
  writer: {
    onePerMigration: true,
    write: (draft, site) => pairedFiles(draft, site),
    notes: (_, commits) =>
      commits
        ? ['If a build fails, drop its index, and `migrate force` the version before it to retry.']
        : [],
  },
};
