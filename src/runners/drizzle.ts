import path from 'node:path';
import { stemOf } from './file-names';
import { byName, padNumbers } from './ordering';
import type { Runner } from './runner';
import type { Survey } from './survey';

const BREAKPOINT = '--> statement-breakpoint';
const JOURNAL = 'meta/_journal.json';

function journalOf(survey: Survey): string[] | undefined {
  try {
    const { entries } = JSON.parse(survey.read(JOURNAL) ?? '') as { entries: { tag: string }[] };
    return entries.map(({ tag }) => tag);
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
    const places = new Map(journal.map((tag, at) => [tag, at]));
    return ({ name }) => ({
      order: padNumbers(String(places.get(stemOf(name)) ?? journal.length)),
    });
  },
  sql: { separator: BREAKPOINT },
  transaction: 'deploy',
  wayOut: { words: () => "outside Drizzle's migrator, which always opens a transaction" },
};
