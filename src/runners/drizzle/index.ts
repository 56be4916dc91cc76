import path from 'node:path';
import { BY_URL } from '../lock-timeouts';
import { byName, padNumbers } from '../ordering';
import type { Runner } from '../runner';
import type { Survey } from '../survey';
import { BREAKPOINT, JOURNAL } from './journal';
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

/** From version 1, each migration has a folder with a snapshot in it, and there is no journal. */
function hasSnapshots({ entries, files }: Survey): boolean {
  const newest = entries.findLast(({ name }) => name.endsWith('/migration.sql'));
  return (
    newest !== undefined &&
    files.list(path.dirname(newest.file))?.includes('snapshot.json') === true
  );
}

export const drizzle: Runner = {
  name: 'drizzle',
  title: 'Drizzle',
  claims: (survey) =>
    survey.read(JOURNAL) !== undefined ||
    hasSnapshots(survey) ||
    survey.hasMarker(new RegExp(BREAKPOINT)),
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
      'Drizzle runs only what is newer than the last migration applied, by `when` in the journal, so it will skip this file without a word.',
  },
  writer: drizzleWriter,
};
