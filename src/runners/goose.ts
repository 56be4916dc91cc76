import { insert } from '../source/replacements';
import { byVersion } from './ordering';
import type { Runner } from './runner';
import { downPartsAt, isInStatementBlock, joinedByBlocks } from './sql-parts';

const NO_TRANSACTION = '-- +goose NO TRANSACTION';

export const goose: Runner = {
  name: 'goose',
  title: 'goose',
  claims: (survey) => survey.hasMarker(/^[ \t]*--\s*\+goose\b/m),
  arrange: byVersion,
  sql: {
    downParts: downPartsAt(/^[ \t]*--+[ \t]*\+goose[ \t]+(up|down)\b/gim),
    send: ({ text }) => ({
      optsOut: /^[ \t]*--\s*\+goose\s+no transaction/im.test(text),
      joins: joinedByBlocks(text),
    }),
    bindsNeighbours: isInStatementBlock,
  },
  transaction: 'file',
  wayOut: {
    words: () => `in a migration marked \`${NO_TRANSACTION}\``,
    edit: ({ newLine }) => [insert(0, NO_TRANSACTION + newLine)],
    coversDown: true,
  },
};
