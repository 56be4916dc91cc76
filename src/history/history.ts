import path from 'node:path';
import type { Catalog } from '../catalog/catalog';
import type { Settings } from '../settings';
import { Disk } from './disk';
import { isSql } from './file-names';
import { Freshness } from './freshness';
import { chooseMigrations, entryFor, findCandidates } from './listing';
import type { Migration } from './migration';
import type { Entry } from './order';
import { Replay, type Planned } from './replay';
import { shippedFiles } from './since';

/** The file that ESLint is at, with the text that it has for it. */
export interface Linted extends Planned {
  text: string;
}

interface Listing {
  candidates: Entry[];
  entries: Entry[];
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

  get entries(): readonly Entry[] {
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

  #listingOf(candidates: Entry[]): Listing {
    const entries = chooseMigrations(candidates, this.disk, this.named);
    return {
      candidates,
      entries,
      plan: entries.map(({ file }) => ({ file, isMigration: true })),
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
    const plan = isGuest
      ? [...listing.plan, { file: linted.file, isMigration: linted.isMigration }]
      : listing.plan;
    this.#current = listing;
    if (plan === this.#plan && this.#unplayed.size === 0) return;
    this.#replay.update(plan, this.#unplayed);
    this.#plan = plan;
    this.#unplayed = new Set();
  }
}
