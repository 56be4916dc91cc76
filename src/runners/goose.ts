import { insert } from '../source/replacements';
import { BY_URL } from './lock-timeouts';
import { byNumber } from './ordering';
import type { Runner } from './runner';
import {
  downPartsAt,
  isInStatementBlock,
  joinedByBlocksAndLines,
  OUTSIDE_BLOCKS,
} from './sql-parts';
import { markedFile } from './writing/sql-text';

const NO_TRANSACTION = '-- +goose NO TRANSACTION';

export const goose: Runner = {
  name: 'goose',
  title: 'goose',
  claims: (survey) => survey.hasMarker(/^[ \t]*--\s*\+goose\b/m) && 'sure',
  takes: () => ({ names: /(?:^|\/)\d+_[^/]*\.sql$/, like: '00001_name.sql' }),
  skipsSubfolders: true,
  arrange: byNumber,
  sql: {
    downParts: downPartsAt(/^[ \t]*--+[ \t]*\+goose[ \t]+(up|down)\b/gim),
    send: ({ text }) => ({
      optsOut: /^[ \t]*--\s*\+goose\s+no transaction/im.test(text),
      joins: joinedByBlocksAndLines(text),
    }),
    apart: OUTSIDE_BLOCKS,
    bindsNeighbours: isInStatementBlock,
  },
  transaction: 'file',
  lockTimeout: BY_URL,
  wayOut: {
    words: () => `in a migration marked \`${NO_TRANSACTION}\``,
    edit: ({ newLine }) => [insert(0, NO_TRANSACTION + newLine)],
    coversDown: true,
  },
  bookkeeping: {
    early: 'goose will refuse to run, unless it is given `-allow-missing`.',
    duplicate: 'goose will stop with “duplicate version”.',
  },
  writer: {
    write(draft, site) {
      const top = draft.isConcurrent ? `${NO_TRANSACTION}\n` : '';
      return markedFile(draft, site, `${top}-- +goose Up`, '-- +goose Down', '-- +goose');
    },
  },
};
