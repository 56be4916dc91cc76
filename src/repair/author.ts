/** Adds drafts to a history one after another, under names that run in that order. It writes nothing to disk. */
import path from 'node:path';
import type { Listed } from '../history/arrangement';
import type { History } from '../history/history';
import { entryFor } from '../history/listing';
import { Survey, type Runner } from '../runners';
import { isNamedByFolder, isSql } from '../runners/file-names';
import { versionKey } from '../runners/ordering';
import { nextVersion, parseName, stemLike } from '../runners/writing/naming';
import type { NewFile, Writer, WritingSite } from '../runners/writing/writer';
import { DraftedFiles } from '../source/drafted-files';
import type { TitledDraft } from './stages';

const SAMPLED_FILES = 10;

/** The migrations that have a version, and so can be followed by a new one. */
export function versionedMigrations(history: History): Listed[] {
  const { runner } = history;
  return history.entries.filter(
    (entry) =>
      !entry.isHelper &&
      entry.role !== 'repeatable' &&
      parseName(entry.file) &&
      !history.isSentByScript(entry.file) &&
      (entry.runner ?? runner)?.name === runner?.name,
  );
}

export const folderOf = (migration: string): string =>
  path.resolve(migration, isNamedByFolder(path.basename(migration)) ? '../..' : '..');

/** Takes the name of any file or folder among the migrations, as those in a language that isn't read have versions too. */
export const versionIn = (name: string) => parseName(`${name.replace(/\.[a-z]+$/, '')}.sql`);

export class Author {
  /** The new files, and the journals that list them. */
  readonly added = new Map<string, NewFile>();
  readonly #folder: string;
  readonly #samples: string[];
  readonly #taken: Set<string>;
  #last: string;
  #lastVersion: string;

  /** The new migrations run after `after`, and before `before` if that is given. */
  constructor(
    readonly history: History,
    readonly runner: Runner,
    readonly writer: Writer,
    readonly place: { after: Listed; before?: string; now: Date },
    readonly files = new DraftedFiles(history.disk),
  ) {
    const { after, before } = place;
    const { disk, entries } = history;
    this.#folder = folderOf(after.file);
    this.#last = after.file;
    this.#samples = entries
      .slice(0, entries.findIndex(({ file }) => file === after.file) + 1)
      .filter(({ file }) => isSql(file) === isSql(after.file))
      .slice(-SAMPLED_FILES)
      .reverse()
      .map(({ file }) => disk.read(file) ?? '');

    const { prefix, version = '0' } = parseName(after.file) ?? {};
    const shapeOf = (each: string) => each.replace(/\d+/g, '0');
    const versions = (files.list(this.#folder) ?? []).flatMap((name) => {
      const other = versionIn(name);
      return other && other.prefix === prefix ? other.version : [];
    });
    this.#taken = new Set(versions);
    this.#lastVersion = versions
      .filter((each) => before === undefined && shapeOf(each) === shapeOf(version))
      .reduce((a, b) => (versionKey(b) > versionKey(a) ? b : a), version);
  }

  site(words: readonly string[] = [], version = this.#lastVersion): WritingSite {
    const { after, now } = this.place;
    const like = parseName(after.file);
    return {
      folder: this.#folder,
      stem: like ? stemLike(like, version, words) : version,
      version,
      words,
      newest: after.file,
      previous: this.#last,
      samples: this.#samples,
      files: this.files,
      wraps: this.history.settings.transaction,
      now,
    };
  }

  /** Asks the runner itself, as some sort `10_` before `9_`. */
  #runsInPlace(file: string, files: DraftedFiles): boolean {
    const { before } = this.place;
    const entries = [this.#last, file, ...(before === undefined ? [] : [before])].map((each) =>
      entryFor(each, this.#folder),
    );
    const places = entries.map(this.runner.arrange(new Survey(this.#folder, entries, files)));
    return places.every(({ order, version, skipped }, at) => {
      const previous = places[at - 1];
      if (!previous) return true;
      const isOwnVersion = version === undefined || version !== previous.version;
      return !skipped && order > previous.order && isOwnVersion;
    });
  }

  /** Where the next version is taken or sorts wrongly, some runners take a letter or a point after the last. */
  *#versions(): Generator<string> {
    const next = nextVersion(this.#lastVersion, this.place.now);
    if (!this.#taken.has(next)) yield next;
    const plain = this.#lastVersion.replace(/[a-z]$/, '');
    if (parseName(this.place.after.file)?.prefix === 'V') yield `${plain}.1`;
    for (const letter of 'abcdefghijklmnopqrstuvwxyz') yield plain + letter;
  }

  /**
   * Gives the new migration's path, or undefined if no name would run in its place. `textFor` gives a
   * text to take the place of the draft's.
   */
  add(draft: TitledDraft, textFor?: (site: WritingSite) => string | undefined): string | undefined {
    for (const version of this.#versions()) {
      const site = this.site(draft.words, version);
      const written = this.writer.write(draft, site);
      const [own] = written;
      const isTaken = ({ file, isJournal }: NewFile) =>
        !isJournal && this.files.read(file) !== undefined;
      if (!own || this.#taken.has(version) || written.some(isTaken)) continue;
      const text = textFor ? textFor(site) : own.text;
      if (text === undefined) return undefined;
      own.text = text;

      const tried = new DraftedFiles(this.files);
      for (const each of written) tried.set(each.file, each.text);
      if (!this.#runsInPlace(own.file, tried)) continue;
      for (const each of written) this.#keep(each);
      this.#taken.add(version);
      this.#samples.unshift(text);
      this.#samples.splice(SAMPLED_FILES);
      [this.#last, this.#lastVersion] = [own.file, version];
      return own.file;
    }
    return undefined;
  }

  #keep(each: NewFile): void {
    this.added.set(each.file, each);
    this.files.set(each.file, each.text);
  }

  /** Brings the tool's checksums up to date with all that has changed. */
  finish(): void {
    for (const each of this.writer.checksums?.(this.site(), this.history.disk) ?? [])
      this.#keep(each);
  }
}
