/** Adds drafts to a history one after another, each under a name that sorts last. It writes nothing to disk. */
import path from 'node:path';
import type { Listed } from '../history/arrangement';
import type { History } from '../history/history';
import { entryFor } from '../history/listing';
import { Survey, type Runner } from '../runners';
import { isNamedByFolder, isSql } from '../runners/file-names';
import { versionKey } from '../runners/ordering';
import { nextVersion, parseName, stemLike } from '../runners/writing/naming';
import type { NewFile, Writer, WritingSite } from '../runners/writing/writer';
import type { Files } from '../source/files';
import { type TitledDraft } from './audit/drafts';

const SAMPLED_FILES = 10;

/** The files on disk, and over them those that have been drafted. */
class DraftedFiles implements Files {
  drafted = new Map<string, NewFile>();

  constructor(readonly disk: Files) {}

  read(file: string): string | undefined {
    return this.drafted.get(file)?.text ?? this.disk.read(file);
  }

  list(folder: string): string[] | undefined {
    const inside = [...this.drafted.keys()].filter((file) => file.startsWith(folder + path.sep));
    const names = inside.map((file) => path.relative(folder, file).split(path.sep)[0] ?? '');
    const onDisk = this.disk.list(folder);
    return onDisk || names.length > 0 ? [...new Set([...(onDisk ?? []), ...names])] : undefined;
  }
}

export class Author {
  readonly files: DraftedFiles;
  readonly #folder: string;
  readonly #samples: string[];
  /** The path of the last migration, drafted ones included. */
  #last: string;

  constructor(
    readonly history: History,
    readonly runner: Runner,
    readonly writer: Writer,
    readonly newest: Listed,
    readonly now: Date,
  ) {
    const { disk, entries } = history;
    this.files = new DraftedFiles(disk);
    this.#folder = path.resolve(
      newest.file,
      isNamedByFolder(path.basename(newest.file)) ? '../..' : '..',
    );
    const alike = entries
      .slice(0, entries.indexOf(newest) + 1)
      .filter(({ file }) => isSql(file) === isSql(newest.file));
    this.#samples = alike
      .slice(-SAMPLED_FILES)
      .reverse()
      .map(({ file }) => disk.read(file) ?? '');
    this.#last = newest.file;
  }

  /** Migrations in a language that isn't read have versions too. */
  #lastVersion(): string {
    const own = parseName(this.#last);
    const shapeOf = (version = '') => version.replace(/\d+/g, '0');
    const siblings = (this.files.list(this.#folder) ?? []).flatMap((name) => {
      const other = parseName(`${name.replace(/\.[a-z]+$/, '')}.sql`);
      return other &&
        other.prefix === own?.prefix &&
        shapeOf(other.version) === shapeOf(own.version)
        ? other.version
        : [];
    });
    const later = (a: string, b: string) => (versionKey(b) > versionKey(a) ? b : a);
    return siblings.reduce(later, own?.version ?? '0');
  }

  site(
    words: readonly string[],
    version = nextVersion(this.#lastVersion(), this.now),
  ): WritingSite {
    const like = parseName(this.newest.file);
    return {
      folder: this.#folder,
      stem: like ? stemLike(like, version, words) : version,
      version,
      words,
      newest: this.newest.file,
      samples: this.#samples,
      files: this.files,
      wraps: this.history.settings.transaction,
      now: this.now,
    };
  }

  /** Asks the runner itself, as some sort `10_` before `9_`. */
  #comesLast(file: string): boolean {
    const pair = [this.#last, file].map((each) => entryFor(each, this.#folder));
    const [before, after] = pair.map(
      this.runner.arrange(new Survey(this.#folder, pair, this.files)),
    );
    if (!before || !after) return false;
    return (
      after.order > before.order &&
      (after.version === undefined || after.version !== before.version)
    );
  }

  /** Whether it could be given a name that sorts last and that no file has. */
  add(draft: TitledDraft): boolean {
    const lettered = [...'abcdefghijklmnopqrstuvwxyz'].map(
      (letter) => parseName(this.#last)?.version + letter,
    );
    for (const version of [undefined, ...lettered]) {
      const before = this.files.drafted;
      const added = this.writer.write(draft, this.site(draft.words, version));
      const [own] = added;
      if (
        !own ||
        added.some(({ file, isJournal }) => !isJournal && this.files.read(file) !== undefined)
      )
        continue;
      this.files.drafted = new Map([...before, ...added.map((each) => [each.file, each] as const)]);
      if (this.#comesLast(own.file)) {
        this.#last = own.file;
        return true;
      }
      this.files.drafted = before;
    }
    return false;
  }
}
