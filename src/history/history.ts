import path from 'node:path';
import type { Catalog } from '../catalog/catalog';
import { runnerNamed, runnersOf } from '../runners/choose';
import { historyFolderOf, isSql } from '../runners/file-names';
import type { Runner } from '../runners/runner';
import { Survey } from '../runners/survey';
import type { Settings } from '../settings';
import { Disk } from './disk';
import { Freshness } from './freshness';
import {
  arrange,
  entryFor,
  findCandidates,
  runnerFor,
  type Arrangement,
  type Candidate,
  type Listed,
} from './listing';
import type { Migration } from './migration';
import type { Planned } from './reading';
import { Replay } from './replay';
import { shippedFiles } from './since';

/** The file that ESLint is at, with the text that it has for it. */
export interface Linted extends Omit<Planned, 'runner'> {
  text: string;
}

interface Listing extends Arrangement {
  candidates: Candidate[];
  plan: Planned[];
  files: Set<string>;
  candidateFiles: Set<string>;
  shipped: Set<string>;
}

/** The migrations that build one schema, kept up to date with the disk and the editor. */
export class History {
  readonly disk: Disk;
  readonly #freshness = new Freshness();
  readonly #replay: Replay;
  /** The runner that the user has named. */
  readonly #chosen: Runner | undefined;
  #sources: string[];
  #listing: Listing | undefined;
  #listingLooks = new Set<string>();
  /** The listing in use, which may have an unsaved file in it. */
  #current: Listing | undefined;
  #plan: Planned[] = [];
  #unplayed = new Set<string>();

  /** `findSources` gives its folders and files; `named` says that the user has listed them. */
  constructor(
    readonly findSources: () => string[],
    readonly named: boolean,
    readonly settings: Settings,
  ) {
    this.disk = new Disk(settings.singleRun);
    this.#chosen = settings.runner === undefined ? undefined : runnerNamed(settings.runner);
    this.#sources = findSources();
    const isLinted = (file: string) => isSql(file) && this.covers(file);
    this.#replay = new Replay(this.disk, { files: this.disk, settings, isLinted });
  }

  /** As it stands after the last migration. */
  get catalog(): Catalog {
    return this.#replay.catalog;
  }

  get sources(): readonly string[] {
    return this.#sources;
  }

  get entries(): readonly Listed[] {
    return this.#list().entries;
  }

  #sourceOf(file: string): string | undefined {
    return this.#sources.find(
      (source) => file === source || file.startsWith(path.join(source, path.sep)),
    );
  }

  /** Whether the file lies in one of its folders. */
  covers(file: string): boolean {
    return this.#sourceOf(file) !== undefined;
  }

  /** The migrations whose SQL is written in the file, less those that have shipped. */
  migrationsIn(file: string): Migration[] {
    return this.#replay.migrationsIn(file).filter((each) => !this.#current?.shipped.has(each.file));
  }

  pathsReadSince(migration: Migration, last: number): string[] | undefined {
    return this.#replay.pathsReadSince(migration, last);
  }

  isSentByScript(file: string): boolean {
    return this.#replay.migrationsIn(file).some((migration) => migration.file !== file);
  }

  #listingOf(candidates: Candidate[]): Listing {
    const { entries, runners } = arrange(candidates, this.disk, this.named, this.#chosen);
    return {
      candidates,
      entries,
      runners,
      plan: entries.map(({ file, runner }) => ({ file, runner, isMigration: true })),
      files: new Set(entries.map(({ file }) => file)),
      candidateFiles: new Set(candidates.map(({ file }) => file)),
      shipped: shippedFiles(entries, this.settings.since),
    };
  }

  #list(): Listing {
    for (const changed of this.disk.takeChanges()) {
      this.#unplayed.add(changed);
      if (this.#listingLooks.has(changed)) this.#listing = undefined;
    }
    if (!this.#listing) {
      this.#listingLooks = new Set();
      this.#listing = this.disk.watching(this.#listingLooks, () =>
        this.#listingOf(findCandidates(this.#sources, this.disk)),
      );
    }
    return this.#listing;
  }

  #guest({ file, isMigration }: Linted, { runners }: Listing): Planned {
    const folder = historyFolderOf(file);
    const found =
      runners.get(folder) ??
      runnersOf(new Survey(folder, [entryFor(file, folder)], this.disk), this.#chosen);
    return { file, isMigration, runner: isMigration ? runnerFor(file, found) : undefined };
  }

  /** Looks at the disk again if that is due. Call it once for each lint, before anything else. */
  refresh(file: string): void {
    if (this.settings.singleRun) return;
    this.#freshness.beforeLinting(file, this.disk.size, () => {
      this.disk.refresh();
      const sources = this.findSources();
      if (sources.join() !== this.#sources.join()) this.#listing = undefined;
      this.#sources = sources;
    });
  }

  /**
   * Brings the catalog up to date, with the text of the file being linted in place of what is on
   * disk. A file that the runner wouldn't run goes last, unless `alone` is false.
   */
  replay(linted?: Linted & { alone?: boolean }): void {
    if (linted) this.disk.setBuffer(linted.file, linted.text, linted.isMigration);
    let listing = this.#list();
    const source = linted?.isMigration && this.#sourceOf(linted.file);
    if (source && !listing.candidateFiles.has(linted.file) && this.disk.isUnsaved(linted.file)) {
      listing = this.#listingOf([...listing.candidates, entryFor(linted.file, source)]);
    }
    const isGuest = linted && linted.alone !== false && !listing.files.has(linted.file);
    const plan = isGuest ? [...listing.plan, this.#guest(linted, listing)] : listing.plan;
    this.#current = listing;
    if (plan === this.#plan && this.#unplayed.size === 0) return;
    this.#replay.update(plan, this.#unplayed);
    this.#plan = plan;
    this.#unplayed = new Set();
  }
}
