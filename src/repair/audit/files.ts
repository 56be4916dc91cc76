/** The files that carry out a plan under a history's runner, and what to tell the user about them. */
import type { History } from '../../history/history';
import { isSql } from '../../runners/file-names';
import type { NewFile } from '../../runners/writing/writer';
import { isPlaceholder, withPlaceholdersOf } from '../../sql/placeholders';
import { buildSql, dropSql, storedParts } from '../actions';
import { Author, versionedMigrations } from '../author';
import { outsideUnder } from '../stages';
import { draftsOf, sqlOf } from './drafts';
import type { Plan, PlannedIndex } from './plan';

/** It would end a comment, or split a statement, in some runner's file. */
const UNSAFE = /[\p{Cc}\p{Zl}\p{Zp}]|--/u;

export interface Written {
  files: NewFile[];
  /** Those of the plan's indexes that the files build or drop. */
  indexes: PlannedIndex[];
  /** Each is a sentence, and then any lines of code. */
  notes: string[][];
}

/** What a migration of the runner would have said, for a person to run. */
function statementsOf(indexes: readonly PlannedIndex[]): string[] {
  return indexes
    .flatMap(storedParts)
    .map((index) => `${(index.isDropped ? dropSql : buildSql)(sqlOf(index))};`);
}

function partitionNotes(indexes: readonly PlannedIndex[]): string[][] {
  return indexes
    .filter(({ parts }) => parts)
    .map(({ name, table }) => [
      `Partitions of ${table.name} that no migration made need the same index, built concurrently and attached. Until each has it, ${name} is invalid.`,
    ]);
}

export function filesFor(plan: Plan, history: History, now: Date): Written {
  const notes = plan.byHand.map((sentence) => [sentence]);
  const byHand = (why: string, indexes = plan.indexes) =>
    indexes.length > 0
      ? [[`${why} Run these one at a time, outside any transaction:`, ...statementsOf(indexes)]]
      : [];
  const nothing = (why: string): Written => ({
    files: [],
    indexes: [],
    notes: [...notes, ...byHand(why)],
  });

  const { runner } = history;
  const newest = versionedMigrations(history).at(-1);
  if (!runner?.writer)
    return nothing("No migration was written, as its tool isn't known. Name it with --runner.");
  if (!newest)
    return nothing('No migration was written, as the others have no versions to follow.');

  const { writer } = runner;
  const samples = isSql(newest.file)
    ? history.entries.map(({ file }) => history.disk.read(file) ?? '')
    : [];
  const restored = (text: string) => withPlaceholdersOf(samples, text);
  const isWritable = (index: PlannedIndex) => {
    const text = [...statementsOf([index]), index.why, index.table.name].join(' ');
    return !UNSAFE.test(text) && !(isPlaceholder(text) && isPlaceholder(restored(text)));
  };
  const indexes = plan.indexes.filter(isWritable);
  notes.push(
    ...byHand(
      "Some names are known only at run time, or can't be written safely.",
      plan.indexes.filter((index) => !isWritable(index)),
    ),
  );
  if (indexes.length === 0) return { files: [], indexes, notes };

  const author = new Author(history, runner, writer, { after: newest, now });
  const site = author.site();
  const outside = outsideUnder(runner, site);
  const drafts = draftsOf(indexes, outside, history.lockTimeout);
  const changes = drafts.flatMap((draft) => draft.changes);
  const schemaChanges = writer.schemaChanges?.(changes, site);
  notes.push(
    ...(writer.notes?.(site, true) ?? []).map((sentence) => [sentence]),
    ...partitionNotes(indexes),
    ...(schemaChanges ? [schemaChanges] : []),
  );
  if (outside === 'nothing') {
    notes.push(
      ...byHand(
        `${runner.title} has no way out of its transaction, so the migration builds only on tables that are all but empty, and stops on others until the index is there.`,
        indexes,
      ),
    );
  }
  if (!drafts.every((draft) => author.add(draft)))
    return {
      files: [],
      indexes: [],
      notes: byHand(
        `No migration was written, as no name in the style of ${newest.name} would run after it.`,
      ),
    };

  author.finish();
  const files = [...author.added.values()].map((each) =>
    isPlaceholder(each.text) && !each.isJournal ? { ...each, text: restored(each.text) } : each,
  );
  return {
    files,
    indexes,
    notes: notes.map((lines) => lines.map((line) => (isPlaceholder(line) ? restored(line) : line))),
  };
}
