import path from 'node:path';
import { BY_URL } from '../lock-timeouts';
import { byName, padNumbers } from '../ordering';
import type { Runner } from '../runner';
import type { Survey } from '../survey';
import { BREAKPOINT, JOURNAL } from './journal';
import { fillers } from './schema';
import { drizzleWriter } from './writer';

function journalOf(survey: Survey): Map<string, { at: number; when?: number }> | undefined {
  try {
    const { entries } = JSON.parse(survey.read(JOURNAL) ?? '') as {
      entries: { tag: string; when?: number }[];
    };
    return new Map(entries.map(({ tag, when }, at) => [tag, { at, when }]));
  } catch {
    return undefined;
  }
}

/** From version 1 there is no journal. Each migration has a folder, and a snapshot if it was generated. */
const FOLDER_NAME = /(?:^|\/)migration\.sql$/;

const hasSnapshots = ({ entries, files }: Survey): boolean =>
  entries.some(
    ({ file, name }) =>
      FOLDER_NAME.test(name) && files.list(path.dirname(file))?.includes('snapshot.json'),
  );

export const drizzle: Runner = {
  name: 'drizzle',
  title: 'Drizzle',
  dependencies: { 'package.json': ['drizzle-kit', 'drizzle-orm'] },
  claims: (survey) =>
    survey.read(JOURNAL) !== undefined ||
    hasSnapshots(survey) ||
    survey.hasMarker(new RegExp(BREAKPOINT))
      ? 'sure'
      : survey.hasName(FOLDER_NAME) && 'ifListed',
  takes: () => ({ names: FOLDER_NAME, like: '20240101000000_name/migration.sql' }),
  arrange(survey) {
    const journal = journalOf(survey);
    if (!journal) return byName(survey);
    return ({ name }) => {
      const { at = journal.size, when } = journal.get(name.replace(/\.sql$/, '')) ?? {};
      const order = padNumbers(String(at));
      if (at === journal.size) return { order, skipped: `${JOURNAL} doesn't list it` };
      const rank = when === undefined ? undefined : padNumbers(String(when));
      return { order, rank, id: rank };
    };
  },
  sql: {
    separator: BREAKPOINT,
    apart: `with \`${BREAKPOINT}\` on both sides`,
    send: ({ text }) => ({
      joins: (previous, next) => !text.slice(previous.end, next.start).includes(BREAKPOINT),
    }),
  },
  transaction: 'deploy',
  lockTimeout: BY_URL,
  wayOut: {
    words: () =>
      `between a COMMIT and a BEGIN, each set off by \`${BREAKPOINT}\`, as Drizzle always opens a transaction`,
  },
  bookkeeping: {
    early:
      'Before version 1, Drizzle runs only what is newer than the last migration applied, by `when` in the journal, so it will skip this file without a word.',
  },
  fillers,
  writer: drizzleWriter,
};
