import { BY_ENVIRONMENT } from './lock-timeouts';
import { byNumber } from './ordering';
import type { Runner } from './runner';
import { pairedFiles } from './writing/sql-text';

const NAME = /^\d+\.do\.(?:[^/]*\.)?(?:sql|[cm]?js)$/;

export const postgrator: Runner = {
  name: 'postgrator',
  title: 'Postgrator',
  claims: (survey) => survey.hasName(NAME) && 'sure',
  takes: () => ({ names: NAME, like: '1.do.name.sql' }),
  skipsSubfolders: true,
  arrange: byNumber,
  sql: { send: () => ({ atOnce: true }) },
  scripts: {
    recognises: () => false,
    entry: 'generateSql',
    invoke: () => ({ args: [], returnsSql: true }),
  },
  transaction: 'none',
  lockTimeout: BY_ENVIRONMENT,
  bookkeeping: {
    edited: 'Postgrator will stop with “MD5 checksum failed”, if it is a .sql file.',
    early: 'Postgrator runs only what is above the latest version, so it will skip this file.',
    duplicate: 'Postgrator will stop with “Two migrations found with version”.',
  },
  writer: {
    onePerMigration: true,
    write: (draft, site) =>
      pairedFiles(
        draft,
        { ...site, stem: site.version },
        (part) => `.${part === 'up' ? 'do' : 'undo'}.${site.words.join('-')}.sql`,
      ),
  },
};
