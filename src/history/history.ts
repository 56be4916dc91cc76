/**
 * This folder finds a history, asks its runner, and replays it on a catalog. `find-history.ts` is
 * the way in, and this file holds one history together.
 */
import type { Catalog } from '../catalog/catalog';
import { runnerNamed, runnersOf, Survey, type Runner } from '../runners';
import { historyFolderOf, isSql, isVersioned } from '../runners/file-names';
import { timeoutSetAround, type ProjectTimeout } from '../runners/project/lock-timeout';
import type { Settings } from '../settings/resolve';
import {
  alternative,
  arrange,
  runnerFor,
  running,
  type Arrangement,
  type Listed,
} from './arrangement';
import type { Commit } from './branch-point';
import { cacheFolder } from './cache/files';
import { Findings } from './cache/findings';
import { Store } from './cache/store';
import { Disk } from './disk';
import { Freshness } from './freshness';
import type { Search } from './later-uses';
import { entryFor, isWithin, type Candidate } from './listing';
import type { Migration } from './migration';
import type { Planned, ReadingContext } from './reading';
import { Replay } from './replay';
import { editOf, shippingOf, type Departure, type Shipping } from './shipping';
import { resolveSince } from './since';

/** The file that ESLint is at, with the text that it has for it. */
export interface Linted {
  file: string;
  text: string;
  /** False for application code. */
  isMigration: boolean;
}

export interface HistoryOptions {
  /** Gives its folders and files. */
  findSources(): string[];
  /** The user has listed them. */
  named: boolean;
  /** It is the history in which files that don't run on a new database are judged. */
  isAlternative?: boolean;
  /** It leaves out the pending migrations. */
  onlyShipped?: boolean;
}

interface Listing extends Arrangement {
  entries: Listed[];
  byFile: Map<string, Listed>;
  since: number | Commit;
  shipping: Shipping;
  plan: Planned[];
  hasPending: boolean;
  lockTimeout: ProjectTimeout | undefined;
}

/** The migrations that build one schema, kept up to date with the disk and the editor. */
export class History {
  readonly disk: Disk;
  readonly #freshness = new Freshness();
  readonly #context: ReadingContext;
  #opened: Replay | undefined;
  #openedFor: string[] = [];
  /** The runner that the user has named. */
  readonly #chosen: Runner | undefined;
  #sources: string[];
  #listing: Listing | undefined;
  #listingLooks = new Set<string>();
  /** The listing in use, which may have an unsaved file in it. */
  #current: Listing | undefined;
  #plan: Planned[] = [];
  #unplayed = new Set<string>();
  #alternative: History | undefined;
  #asShipped: History | undefined;

  constructor(
    readonly options: HistoryOptions,
    readonly settings: Settings,
  ) {
    this.disk = new Disk(settings.singleRun);
    this.#chosen = settings.runner === undefined ? undefined : runnerNamed(settings.runner);
    this.#sources = options.findSources();
    const isLinted = (file: string) => isSql(file) && this.covers(file);
    this.#context = { files: this.disk, settings, isLinted };
  }

  /** The cache is opened only once there is something to replay. */
  get #replay(): Replay {
    if (this.#opened) return this.#opened;
    const { cache, cwd, sqlTags, snakeCase, placeholders, transaction, transactionPerFile } =
      this.settings;
    const sources = (this.#openedFor = this.sources.toSorted());
    const [first] = sources;
    const folder = () => (first === undefined ? undefined : cacheFolder(cache, cwd, first));
    const { named, isAlternative, onlyShipped } = this.options;
    const key = JSON.stringify([
      sources,
      named,
      isAlternative,
      onlyShipped,
      sqlTags,
      snakeCase,
      placeholders,
      transaction,
      transactionPerFile,
    ]);
    return (this.#opened = new Replay(this.disk, this.#context, new Store(folder, key)));
  }

  /** As it stands after the last migration. */
  get catalog(): Catalog {
    return this.#replay.playedFrom(Infinity);
  }

  /** Its folders and files, with the other folders that their runner takes along. */
  get sources(): readonly string[] {
    return [...new Set([...this.#sources, ...this.#list().runners.keys()])];
  }

  /** The migrations that run, in order, with the helpers among them. */
  get entries(): readonly Listed[] {
    return this.#list().entries;
  }

  /** The runner of the newest migration's folder. Undefined where there is no migration. */
  get runner(): Runner | undefined {
    const { entries, runners } = this.#list();
    const newest = entries.at(-1)?.file ?? '';
    return [...runners].findLast(([folder]) => isWithin(newest, folder))?.[1].main;
  }

  /** The one that the runner's config, its role or the database gives every migration. */
  get lockTimeout(): ProjectTimeout | undefined {
    return this.#list().lockTimeout;
  }

  get alternative(): History {
    return (this.#alternative ??= new History(
      { ...this.options, isAlternative: true },
      this.settings,
    ));
  }

  /** The same history without its pending migrations. */
  get asShipped(): History {
    return (this.#asShipped ??= new History({ ...this.options, onlyShipped: true }, this.settings));
  }

  /** What the runner makes of a file, whether or not it runs it. */
  entryOf(file: string): Listed | undefined {
    return this.#list().byFile.get(file);
  }

  #sourceOf(file: string): string | undefined {
    const holds = (source: string) => isWithin(file, source);
    return this.#sources.find(holds) ?? (this.options.named ? undefined : this.sources.find(holds));
  }

  /** Whether the file lies in one of its folders. */
  covers(file: string): boolean {
    return this.#sourceOf(file) !== undefined;
  }

  /** Whether `since` leaves it out. Where that is a git ref, it leaves out other files that are in it, too. */
  isShipped(file: string): boolean {
    const { shipping, byFile } = this.#current ?? this.#list();
    const runsItself = byFile.has(file) && !this.isSentByScript(file);
    const { shipped, commit, formerPath } = shipping;
    return shipped.has(file) || (!runsItself && commit?.has(formerPath(file)) === true);
  }

  #editOf(file: string) {
    const { shipping, byFile } = this.#current ?? this.#list();
    return editOf(shipping, file, this.disk.read(file) ?? '', byFile.get(file)?.runner);
  }

  #isEdited({ file, runner }: Pick<Planned, 'file' | 'runner'>, { shipping }: Listing): boolean {
    return editOf(shipping, file, this.disk.read(file) ?? '', runner)?.onlyLayout === false;
  }

  /** Whether it is unchanged application code, which is judged only for what pending migrations do to its queries. */
  isOnlyAffected(file: string): boolean {
    const last = this.#plan.at(-1);
    return (
      this.#current?.hasPending === true &&
      last?.file === file &&
      !last.isMigration &&
      this.isShipped(file) &&
      this.#editOf(file)?.onlyLayout !== false
    );
  }

  /** The migrations whose SQL is written in the file, less those that have shipped and are unchanged. */
  #judgedIn(file: string): string[] {
    const senders = this.#replay.sendersOf(file);
    return this.#editOf(file)?.onlyLayout === false || this.isOnlyAffected(file)
      ? senders
      : senders.filter((each) => !this.isShipped(each));
  }

  isJudged(file: string): boolean {
    return this.#judgedIn(file).length > 0;
  }

  migrationsIn(file: string): readonly Migration[] {
    const judged = this.#judgedIn(file);
    return judged.length > 0
      ? this.#replay.migrationsIn(file).filter((each) => judged.includes(each.file))
      : [];
  }

  rollbackOf(migration: Migration) {
    return this.isShipped(migration.file) ? undefined : this.#replay.rollbackOf(migration);
  }

  hasSoundRollback(migration: Migration): boolean {
    return this.#replay.hasSoundRollback(migration);
  }

  /** What the rules found in a file before, where the cache can vouch for that. `context` is what else they were told. */
  findingsIn(file: string, context: () => string): Findings | undefined {
    const replay = this.#replay;
    const position =
      replay.store.lasts && this.isJudged(file) ? replay.placeAlone(file) : undefined;
    return position === undefined ? undefined : new Findings(replay, file, position, context());
  }

  /** How the file departs from what has shipped, or from what its runner takes. */
  departuresOf(file: string): Departure[] {
    const { shipping, byFile } = this.#current ?? this.#list();
    const hasRun = (sender: string) => {
      const entry = byFile.get(sender);
      return shipping.shipped.has(sender) && !entry?.skipped && !entry?.isHelper;
    };
    const edit = this.#replay.sendersOf(file).some(hasRun) && this.#editOf(file);
    const noted = shipping.departures.get(file) ?? [];
    return [
      ...(edit ? [edit] : []),
      ...noted.filter(({ kind }) => kind !== 'skipped' || !this.isSentByScript(file)),
    ];
  }

  mayBeNamedFrom({ file }: Migration, except: string, search: Search): boolean {
    return this.#replay.mayBeNamedFrom(file, except, search);
  }

  /** What a script has asked about the schema, with the answers, in their order. */
  answersIn(file: string) {
    const tape = this.#replay.store.readings.get(file)?.tape() ?? [];
    return tape.filter((entry) => 'answer' in entry);
  }

  isSentByScript(file: string): boolean {
    return this.#replay.sendersOf(file).some((sender) => sender !== file);
  }

  #resolveSince(listed: Listed[]): number | Commit {
    const { since, cwd } = this.settings;
    return since === undefined ? 0 : resolveSince(since, listed, cwd);
  }

  #findLockTimeout([folder]: string[]): ProjectTimeout | undefined {
    const { role, database } = this.settings.snapshot?.lockTimeout ?? {};
    const milliseconds = role ?? database;
    const configured = folder === undefined ? undefined : timeoutSetAround(this.disk, folder);
    return (
      configured ??
      (milliseconds ? { seconds: milliseconds / 1000, source: 'the database' } : undefined)
    );
  }

  #listingWith(unsaved?: Candidate): Listing {
    const how = { named: this.options.named, chosen: this.#chosen };
    const arrangement = arrange(this.#sources, this.disk, { ...how, unsaved });
    const { listed } = arrangement;
    const entries = this.options.isAlternative ? alternative(listed) : running(listed);
    const since = this.#resolveSince(listed);
    // A glob may have matched more in the commit.
    const former = typeof since === 'number' ? [] : since.listing(() => this.options.findSources());
    const shipping = shippingOf(listed, since, this.disk, (files, folders) => {
      const sources = new Set([...this.#sources, ...former, ...folders]);
      return arrange([...sources], files, how).listed;
    });
    const isOrdered = entries.length < 2 || entries.some(({ name }) => isVersioned(name));
    const pending = (file: string) =>
      this.settings.since === undefined
        ? undefined
        : shipping.proven.has(file)
          ? 'proven'
          : 'named';
    const plan = entries.map(
      ({ file, runner, skipped, followsUnseen, isHelper, given }): Planned => ({
        file,
        runner,
        given,
        isMigration: true,
        isGuest: skipped !== undefined || !isOrdered,
        followsUnseen,
        pending: skipped || isHelper || shipping.shipped.has(file) ? undefined : pending(file),
        hasRun: shipping.shipped.has(file),
      }),
    );
    const byFile = new Map(listed.map((entry) => [entry.file, entry]));
    const settled = plan.filter((each) => !each.pending);
    return {
      ...arrangement,
      entries,
      byFile,
      since,
      shipping,
      plan: this.options.onlyShipped ? settled : plan,
      hasPending: settled.length < plan.length,
      lockTimeout: this.#findLockTimeout([...arrangement.runners.keys()]),
    };
  }

  #list(): Listing {
    for (const changed of this.disk.takeChanges()) {
      this.#unplayed.add(changed);
      if (this.#listingLooks.has(changed)) this.#listing = undefined;
    }
    if (!this.#listing) {
      this.#listingLooks = new Set();
      this.#listing = this.disk.watching(this.#listingLooks, () => this.#listingWith());
    }
    return this.#listing;
  }

  #guest({ file, isMigration }: Linted, { runners }: Listing): Planned {
    const folder = historyFolderOf(file);
    const survey = () => new Survey(folder, [entryFor(file, folder)], this.disk);
    const runner = isMigration
      ? runnerFor(file, runners.get(folder) ?? runnersOf(survey(), this.#chosen))
      : undefined;
    return { file, isMigration, runner, isGuest: true, followsUnseen: false, pending: undefined };
  }

  /** Looks at the disk again if that is due. Call it once for each lint, before anything else. */
  refresh(file: string): void {
    if (this.settings.singleRun) return;
    this.#freshness.beforeLinting(file, this.disk.size, () => {
      this.disk.refresh();
      const sources = this.options.findSources();
      const listing = this.#listing;
      const hasMoved =
        listing?.shipping.commit && listing.since !== this.#resolveSince(listing.listed);
      if (hasMoved || sources.join() !== this.#sources.join()) this.#listing = undefined;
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
    // Which .sql files a script's reports go to depends on the folders, so new ones start afresh.
    if (listing !== this.#current && this.#openedFor.join() !== this.sources.toSorted().join())
      this.#opened = undefined;
    const source = linted?.isMigration && this.#sourceOf(linted.file);
    if (source && !listing.byFile.has(linted.file) && this.disk.isUnsaved(linted.file)) {
      listing = this.#listingWith(entryFor(linted.file, source));
    }
    const entry = linted && listing.byFile.get(linted.file);
    const runs = entry && (this.options.isAlternative ? alternative : running)([entry]).length > 0;
    const isGuest = linted && linted.alone !== false && !runs;
    let plan = isGuest ? [...listing.plan, this.#guest(linted, listing)] : listing.plan;
    // An edit to a shipped migration hasn't run anywhere.
    if (entry && listing.shipping.shipped.has(entry.file) && this.#isEdited(entry, listing))
      plan = plan.map((each) => (each.file === entry.file ? { ...each, hasRun: false } : each));
    this.#current = listing;
    if (plan === this.#plan && this.#unplayed.size === 0) return;
    this.#replay.update(plan, this.#unplayed);
    this.#plan = plan;
    this.#unplayed = new Set();
  }
}
