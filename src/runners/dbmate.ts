import { replaceFirst } from '../source/replacements';
import { BY_ENVIRONMENT } from './lock-timeouts';
import { byNameWithNumber } from './ordering';
import type { Runner } from './runner';
import { downPartsAt } from './sql-parts';
import { markedFile } from './writing/sql-text';

export const dbmate: Runner = {
  name: 'dbmate',
  title: 'dbmate',
  claims: (survey) => survey.hasMarker(/^[ \t]*--\s*migrate:up\b/m) && 'sure',
  takes: () => ({ names: /(?:^|\/)\d[^/]*\.sql$/, like: '20240101000000_name.sql' }),
  skipsSubfolders: true,
  arrange: byNameWithNumber,
  sql: {
    downParts: downPartsAt(/^[ \t]*--+[ \t]*migrate:(up|down)\b/gim),
    send: ({ text }, part) => ({
      optsOut: new RegExp(String.raw`^[ \t]*--\s*migrate:${part}\b.*\btransaction:false`, 'm').test(
        text,
      ),
      atOnce: true,
    }),
  },
  transaction: 'file',
  lockTimeout: BY_ENVIRONMENT,
  wayOut: {
    words: () => 'alone in a migration marked `-- migrate:up transaction:false`',
    edit: ({ text }) =>
      replaceFirst(text, /--\s*migrate:up\b(?!.*transaction)/, '$& transaction:false'),
  },
  bookkeeping: {
    duplicate:
      'dbmate records only the version, so it will skip one of the two, or fail after running both.',
  },
  writer: {
    onePerMigration: true,
    write(draft, site) {
      const option = draft.isConcurrent ? ' transaction:false' : '';
      return markedFile(draft, site, `-- migrate:up${option}`, `-- migrate:down${option}`);
    },
  },
};
