import { replaceFirst } from '../source/replacements';
import { BY_ENVIRONMENT } from './lock-timeouts';
import { byNumber } from './ordering';
import type { Runner } from './runner';
import {
  downPartsAt,
  isInStatementBlock,
  joinedByBlocksAndLines,
  OUTSIDE_BLOCKS,
} from './sql-parts';
import { markedFile } from './writing/sql-text';

const UP = /--\s*\+migrate\s+up\b/i;

export const sqlMigrate: Runner = {
  name: 'sql-migrate',
  title: 'sql-migrate',
  claims: (survey) => survey.hasMarker(UP) && 'sure',
  skipsSubfolders: true,
  // It orders by the leading number, but records the whole name.
  arrange(survey) {
    const place = byNumber(survey);
    return (entry) => ({ order: place(entry).order });
  },
  sql: {
    downParts: downPartsAt(/^[ \t]*--+[ \t]*\+migrate[ \t]+(up|down)\b/gim),
    send: ({ text }, part) => ({
      optsOut: new RegExp(String.raw`^[ \t]*--\s*\+migrate\s+${part}\s+notransaction`, 'im').test(
        text,
      ),
      joins: joinedByBlocksAndLines(text),
    }),
    apart: OUTSIDE_BLOCKS,
    bindsNeighbours: isInStatementBlock,
  },
  transaction: 'file',
  lockTimeout: BY_ENVIRONMENT,
  wayOut: {
    words: () => 'in a migration marked `-- +migrate Up notransaction`',
    edit: ({ text }) => replaceFirst(text, UP, '$& notransaction'),
  },
  bookkeeping: {
    missing: 'sql-migrate will stop with “unknown migration in database”.',
  },
  writer: {
    write(draft, site) {
      const option = draft.isConcurrent ? ' notransaction' : '';
      return markedFile(
        draft,
        site,
        `-- +migrate Up${option}`,
        `-- +migrate Down${option}`,
        '-- +migrate',
      );
    },
  },
};
