import { insert } from '../source/replacements';
import { BY_ENVIRONMENT } from './lock-timeouts';
import { byNumber } from './ordering';
import type { Runner } from './runner';
import { fileAt, pairedFiles, upText } from './writing/sql-text';

const NO_TRANSACTION = '-- no-transaction';
const NAME = /(?:^|\/)\d+_[^/]*\.sql$/;

export const sqlx: Runner = {
  name: 'sqlx',
  title: 'sqlx',
  dependencies: { 'Cargo.toml': ['sqlx'] },
  claims: (survey) =>
    survey.hasMarker(new RegExp(`^${NO_TRANSACTION}`))
      ? 'sure'
      : survey.hasName(NAME) && 'ifListed',
  takes: () => ({ names: NAME, like: '1_name.sql' }),
  skipsSubfolders: true,
  arrange: byNumber,
  sql: { send: ({ text }) => ({ optsOut: text.startsWith(NO_TRANSACTION), atOnce: true }) },
  transaction: 'file',
  lockTimeout: BY_ENVIRONMENT,
  wayOut: {
    words: () => `alone in a migration that starts with \`${NO_TRANSACTION}\``,
    edit: ({ newLine }) => [insert(0, NO_TRANSACTION + newLine)],
  },
  bookkeeping: {
    edited:
      'sqlx will stop with “was previously applied but has been modified”, as its checksum differs.',
    missing: 'sqlx will stop with “was previously applied but is missing”.',
    duplicate: 'sqlx will fail on the second of the two.',
  },
  writer: {
    onePerMigration: true,
    write(draft, site) {
      const top = draft.isConcurrent ? `${NO_TRANSACTION}\n` : '';
      return site.newest.endsWith('.up.sql')
        ? pairedFiles(draft, site, undefined, top)
        : [fileAt(site, '.sql', top + upText(draft))];
    },
    notes: (_, commits) => (commits ? [`\`${NO_TRANSACTION}\` needs sqlx 0.8 or later.`] : []),
  },
};
