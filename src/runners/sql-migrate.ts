import { replaceFirst } from '../source/replacements';
import { byVersion } from './ordering';
import type { Runner } from './runner';
import { downPartsAt, isInStatementBlock, joinedByBlocks } from './sql-parts';

const UP = /--\s*\+migrate\s+up\b/i;

export const sqlMigrate: Runner = {
  name: 'sql-migrate',
  title: 'sql-migrate',
  claims: (survey) => survey.hasMarker(UP),
  arrange: byVersion,
  sql: {
    downParts: downPartsAt(/^[ \t]*--+[ \t]*\+migrate[ \t]+(up|down)\b/gim),
    send: ({ text }) => ({
      optsOut: /^[ \t]*--\s*\+migrate\s+up\s+notransaction/im.test(text),
      joins: joinedByBlocks(text),
    }),
    bindsNeighbours: isInStatementBlock,
  },
  transaction: 'file',
  wayOut: {
    words: () => 'in a migration marked `-- +migrate Up notransaction`',
    edit: ({ text }) => replaceFirst(text, UP, '$& notransaction'),
  },
};
