/**
 * This folder rewrites a pending migration so that it reaches the same schema with no long lock.
 * `source.ts` reads it, `cures.ts` chooses the safe actions, `plan.ts` orders them into migrations,
 * `down.ts` does the same for the down part, and `layout.ts` turns that into texts. Start here.
 */
import type { Step } from '../../catalog';
import type { History } from '../../history/history';
import type { Migration } from '../../history/migration';
import { sentBy } from '../../history/sent';
import { parseName } from '../../runners/writing/naming';
import type { WritingSite } from '../../runners/writing/writer';
import { DraftedFiles } from '../../source/drafted-files';
import { actionsFor } from '../audit/drafts';
import type { PlannedIndex } from '../audit/plan';
import { Author, versionedMigrations } from '../author';
import { draftOf, outsideUnder, titleWords, type TitledDraft } from '../stages';
import { surplus } from './call-edits';
import { NoCure } from './cures';
import { planDown, wholeDown, type DownPlan } from './down';
import { hazardIn } from './hazards';
import { Layout } from './layout';
import { notesOn } from './notes';
import { isAboutRows, operationsOf } from './order';
import { curesIn, isFraming, planFor, sentIn, type Part, type Plan } from './plan';
import { makeRoom } from './renumber';
import { silentCode } from './script-copy';
import { Source } from './source';
import { statementsIn } from '../../history/clauses';
import { withTimeout } from './timeout';
import { keysIn, keysOf } from './trim';

export { NoCure };

/** One way to go about it. */
export interface Approach {
  /** Where nothing else is left in the migration, whether the first actions may take its place. */
  inPlace: boolean;
  /** Otherwise the down part stays whole. */
  dividesDown: boolean;
}

export interface Request extends Approach {
  history: History;
  migration: Migration;
  /** The statements that a rule objects to. */
  faults: ReadonlySet<Step>;
  /** Indexes to build besides. */
  indexes: readonly PlannedIndex[];
  /** Whether a later migration may be given another version. */
  mayRenumber(file: string): boolean;
}

export interface Rewrite {
  files: DraftedFiles;
  /** The new migrations, in their order. */
  added: string[];
  /** The files that have been renumbered, with their new paths. */
  moves: ReadonlyMap<string, string>;
  journals: string[];
  /** Each is a sentence, and then any lines of code. */
  notes: string[][];
  uncured: Plan['uncured'];
  /** Once the history has the new files: whether each still sends the statements that it was given. */
  sendsWhatItShould(): boolean;
}

/** Where the migration would be left with nothing to do, it does the work of the first new one. */
function takeOverIfEmpty({ parts }: Plan, { script, up, down, migration }: Source): void {
  const [first, next] = parts;
  if (!first || !next || curesIn(first).length > 0 || !sentIn(first).every(isFraming)) return;
  if (next.isOutside) {
    const needsTransaction =
      down?.flatMap(operationsOf).some(({ kind }) => kind === 'lock') ?? true;
    if (migration.runner.wayOut?.coversDown && needsTransaction) return;
    if (script && (!migration.runner.scripts?.sendCall || silentCode(script, 'up', up).length > 0))
      return;
  } else if (curesIn(next).length > 0) return;
  else Object.assign(next, { followsLocks: true, items: [...first.items, ...next.items] });
  parts.shift();
}

function draftFor(
  layout: Layout,
  part: Part,
  down: DownPlan,
  texts: readonly string[],
): TitledDraft {
  const [cures, moved] = [curesIn(part), sentIn(part)];
  const builds = cures.some(({ kind }) => kind === 'concurrent');
  const ending = moved[0]
    ? isAboutRows(moved[0])
      ? 'rows'
      : 'rest'
    : builds
      ? 'indexes'
      : 'constraints';
  const title = titleWords([parseName(layout.source.migration.file)?.title ?? '']).slice(0, 5);
  const words = [...title.filter((word) => word !== ending), ending];
  const draft = draftOf({ isOutside: part.isOutside, actions: cures }, layout.outside, words);
  const parts = { up: layout.draftUp(part, texts), down: layout.draftDown(part, down) };
  return { ...draft, ...parts, ...(moved[0] && { words }) };
}

/** The texts for a plan. Where the down part can't be divided, it stays whole. */
function laidOut(layout: Layout, { dividesDown }: Approach) {
  const { plan, source } = layout;
  const { script } = source;
  const using = (down: DownPlan) => {
    const later = plan.parts.slice(1);
    const own = layout.own(down);
    const copies = later.map((part) =>
      script && sentIn(part).length > 0 ? layout.copy(script, part, down) : undefined,
    );
    const texts = [...own.map(({ text }) => text), ...copies.filter((text) => text !== undefined)];
    return { own, copies, drafts: later.map((part) => draftFor(layout, part, down, texts)) };
  };
  const divided = dividesDown && source.down && planDown(plan, source.down);
  try {
    if (divided) return { ...using(divided), keepsDown: false };
  } catch (error) {
    if (!(error instanceof NoCure)) throw error;
  }
  return { ...using(wholeDown()), keepsDown: true };
}

/** Throws `NoCure` where the change can't be made safely. */
export function rewrite(request: Request): Rewrite {
  const { history, migration, faults } = request;
  const { file, runner } = migration;
  const { writer } = runner;
  if (!writer) throw new NoCure("its tool isn't known, so name it with --runner");
  const versioned = versionedMigrations(history);
  const at = versioned.findIndex((entry) => entry.file === file);
  const after = versioned[at] ?? history.entryOf(file);
  if (!after) throw new NoCure("its runner doesn't run it");
  const later = at < 0 ? [] : versioned.slice(at + 1).map((entry) => entry.file);
  const authorOf = (files: DraftedFiles, before: string | undefined) =>
    new Author(history, runner, writer, { after, before, now: new Date(0) }, files);

  const site = authorOf(new DraftedFiles(history.disk), later[0]).site();
  const source = new Source(history, migration, site);
  const outside = outsideUnder(runner, site);
  const extra = request.indexes.flatMap((index) => {
    const subject = {
      kind: 'index',
      table: index.table.name,
      name: index.name,
      columns: index.columns,
    } as const;
    return outside === 'nothing' ? [] : actionsFor(index).map((action) => ({ ...action, subject }));
  });
  const plan = planFor({
    migration,
    catalog: history.catalog,
    statements: source.up,
    faults,
    mayNotRun: (sent) => source.script?.mayNotRun(sent) === true,
    outside,
    extra,
  });
  const { trim, parts, uncured } = plan;
  if (parts.length === 1 && !source.up.some((sent) => trim.changes(sent))) {
    const [{ message } = { message: "what is wrong isn't written out in it" }] = uncured.values();
    throw new NoCure(
      message,
      [...uncured.values()].flatMap(({ instead }, place) => instead.slice(Math.min(place, 1))),
    );
  }
  const hazard = hazardIn(plan, migration);
  if (hazard) throw new NoCure(hazard);
  if (request.inPlace) takeOverIfEmpty(plan, source);
  if (at < 0 && parts.length > 1)
    throw new NoCure('it has no version for a new migration to follow');

  const layout = new Layout(source, plan, writer, outside);
  const { own, copies, drafts, keepsDown } = laidOut(layout, request);

  const write = (room: number) => {
    const files = new DraftedFiles(history.disk);
    const moves = makeRoom(files, file, room > 0 ? later : [], room);
    const author = authorOf(files, later[0] && (moves.get(later[0]) ?? later[0]));
    const added = drafts.map((draft, place) => {
      const copy = copies[place];
      const textFor = (at: WritingSite) => (writer.copy && copy ? writer.copy(copy, at) : copy);
      return author.add(draft, copy === undefined ? undefined : textFor);
    });
    const isDone = added.every((each) => each !== undefined);
    const mayMove = later.every((each) => !moves.has(each) || request.mayRenumber(each));
    return isDone && mayMove ? { files, moves, author, added } : undefined;
  };
  const written = write(0) ?? write(drafts.length);
  if (!written)
    throw new NoCure('no name for a new migration would run between it and the next one');
  const { files, moves, author, added } = written;
  for (const each of own) files.set(each.file, each.text);
  author.finish();

  const { placeholders } = history.settings;
  const sendsWhatItShould = () =>
    [file, ...added].every((each, place) => {
      const expected = sentIn(parts[place] as Part).flatMap((sent) =>
        keysIn(trim.textOf(sent), placeholders),
      );
      const { pieces } = sentBy(
        history,
        { file: each, runner },
        history.disk.read(each) ?? '',
        'up',
      );
      const sent = keysOf(pieces.flatMap((sql) => statementsIn(sql, placeholders)));
      const others = surplus(
        keysOf(source.up.filter((one) => !isFraming(one) && !trim.changes(one))),
        expected,
      );
      return (
        surplus(expected, sent).length === 0 &&
        !surplus(sent, expected).some((key) => others.includes(key))
      );
    });
  const journals = [...author.added.values()].flatMap((each) => (each.isJournal ? each.file : []));
  const notes = notesOn(layout, author.site(), keepsDown);
  return { files, added, moves, journals, notes, uncured, sendsWhatItShould };
}

/** A migration's text with a lock_timeout set before the statement, where that can be done. */
export function withTimeoutAt(history: History, step: Step): string | undefined {
  const migration = history
    .migrationsIn(step.migration)
    .find(({ file }) => file === step.migration);
  const after = history.entryOf(step.migration);
  const writer = migration?.runner.writer;
  if (!migration || !after || !writer) return undefined;
  const site = new Author(history, migration.runner, writer, { after, now: new Date(0) }).site();
  return withTimeout(new Source(history, migration, site), step);
}
