import type { Catalog } from '../catalog/catalog';
import type { Read } from '../catalog/journal';
import { digest } from '../source/digest';
import { compressed } from './cache/blobs';
import type { KeptCatalog, KeptReading, Look, Store } from './cache/store';
import { deploy, type Alone } from './deploy';
import type { Disk } from './disk';
import { LaterUses, MAX_MIGRATIONS, type Search } from './later-uses';
import type { Migration } from './migration';
import { Player } from './player';
import { play, read, type Planned, type ReadingContext } from './reading';
import { mayFail, mayHaveDownPart, rollBack, type Rollback } from './rollback';

/** A catalog is saved this far from the end, so that an edit to one of the newest files starts from it. */
const SAVE_BEFORE_END = 3;
/** It is saved again once the history has grown by this much. */
const SAVE_EVERY = 16;
const MAX_SAVED = 4;

/** One file's place in the history. */
interface Slot {
  planned: Planned;
  /** Missing for a .sql file that a script has already sent. */
  reading: KeptReading | undefined;
}

const howToRead = ({ isMigration, runner, given }: Planned): string =>
  JSON.stringify([isMigration, runner?.name, given]);

const howToPlay = ({ file, isGuest, followsUnseen, pending, hasRun }: Planned): string =>
  `${file} ${isGuest} ${followsUnseen} ${pending} ${hasRun}`;

const isSamePlan = (a: Planned, b: Planned | undefined): boolean =>
  a === b || (b !== undefined && howToPlay(a) === howToPlay(b) && howToRead(a) === howToRead(b));

/**
 * Keeps a catalog in step with a list of files. It reads only those that have changed, and plays only
 * as much as a question needs, from the nearest catalog that was saved.
 */
export class Replay {
  /** Told of each search in the later migrations, and of its result. */
  onSearch: ((search: Search, found: boolean) => void) | undefined;
  readonly #laterUses: LaterUses;
  readonly #player = new Player();
  readonly #slots: Slot[] = [];
  /** For each slot, the digest of all that the catalog rests on after it. */
  readonly #chains: string[] = [];
  /** The places of the migrations whose SQL is written in each file. */
  readonly #senders = new Map<string, number[]>();
  /** Each pending migration in its deploy. */
  readonly #deployed = new WeakMap<Alone, Migration>();
  #isDeployStale = true;
  /** No catalog is saved or restored beyond this place, as pending migrations depend on each other. */
  #firstPending = 0;
  #worthSaving = new Set<number>();

  constructor(
    readonly disk: Disk,
    readonly context: ReadingContext,
    readonly store: Store,
  ) {
    this.#laterUses = new LaterUses(disk);
  }

  get length(): number {
    return this.#slots.length;
  }

  /** The digest of the whole history. */
  get chain(): string {
    return this.#chains.at(-1) ?? '';
  }

  /** The final catalog, with the migrations from a place on played in this process. */
  playedFrom(position: number): Catalog {
    this.#playTo(this.length, position);
    return this.#player.catalog;
  }

  /** No migration after this place has changed what was read. */
  writtenAt(read: Read): number {
    const { catalog, base } = this.#player;
    return Math.max(catalog.journal.writtenAt(read), base - 1);
  }

  /** The files of the migrations whose SQL is written in a file. */
  sendersOf(file: string): string[] {
    return this.#senders.get(file)?.flatMap((at) => this.#slots[at]?.planned.file ?? []) ?? [];
  }

  /** The place of a migration that is judged by itself, and that holds all of its own SQL. */
  placeAlone(file: string): number | undefined {
    const [at = -1, ...others] = this.#senders.get(file) ?? [];
    const planned = this.#slots[at]?.planned;
    return planned?.file === file && others.length === 0 && !planned.pending && !planned.isGuest
      ? at
      : undefined;
  }

  migrationsIn(file: string): Migration[] {
    const places = this.#senders.get(file) ?? [];
    if (places.length === 0) return [];
    this.playedFrom(Math.min(...places));
    return places.flatMap((at) => {
      const alone = this.#player.migrationAt(at);
      if (!alone) return [];
      if (!this.#slots[at]?.planned.pending) return deploy([alone]);
      this.#deployPending();
      return this.#deployed.get(alone) ?? [];
    });
  }

  /** Of a migration that `migrationsIn` has given. */
  rollbackOf(up: Migration): Rollback | undefined {
    const at = this.#senders.get(up.file)?.[0] ?? -1;
    const { planned, reading } = this.#slots[at] ?? {};
    if (!planned || !reading || !mayHaveDownPart(up, this.context)) return undefined;
    const paths = new Set<string>();
    const rollback = this.disk.watching(paths, () =>
      this.#player.visit(at, (...place) => rollBack(up, planned, this.context, ...place)),
    );
    // Whoever is watching has to see these too.
    for (const path of paths) this.disk.read(path);
    for (const [path] of reading.looks) paths.delete(path);
    if (paths.size === 0 && !(rollback && mayFail(rollback)) && !this.hasSoundRollback(up)) {
      reading.soundAfter = this.#basisAt(at);
      this.store.touch();
    }
    return rollback;
  }

  #basisAt(position: number): string {
    return `${this.#chains[position]} ${this.context.settings.knownVersion}`;
  }

  /** Whether the down part is known not to fail. Later migrations can't change that, though they drop the file's findings. */
  hasSoundRollback({ file }: Migration): boolean {
    const at = this.#senders.get(file)?.[0] ?? -1;
    return this.#slots[at]?.reading?.soundAfter === this.#basisAt(at);
  }

  /** A later file may change the transactions of earlier ones, so the whole deploy is done at once. */
  #deployPending(): void {
    if (!this.#isDeployStale) return;
    this.#isDeployStale = false;
    const pending = this.#slots.flatMap(
      ({ planned }, at) => (planned.pending && this.#player.migrationAt(at)) || [],
    );
    const deployed = deploy(pending);
    pending.forEach((alone, at) => deployed[at] && this.#deployed.set(alone, deployed[at]));
  }

  /** Whether a migration or a later one may name something, in any file but `except`. */
  mayBeNamedFrom(migration: string, except: string, search: Search): boolean {
    const at = this.#senders.get(migration)?.at(-1) ?? -1;
    let found = at < Math.max(0, this.length - MAX_MIGRATIONS);
    if (!found) {
      const paths = new Set<string>();
      for (const { reading } of this.#slots.slice(at))
        for (const [path] of reading?.looks ?? []) paths.add(path);
      // The cache repeats the search, rather than drop findings whenever a later file changes.
      found = this.disk.watching(new Set(), () => this.#laterUses.find([...paths], except, search));
    }
    this.onSearch?.(search, found);
    return found;
  }

  update(plan: readonly Planned[], changed: ReadonlySet<string>): void {
    const { store } = this;
    const isChanged = ([path]: Look) => changed.has(path);
    const stale = this.#slots.findIndex(
      ({ planned, reading }, at) =>
        !isSamePlan(planned, plan[at]) || (changed.size > 0 && reading?.looks.some(isChanged)),
    );
    if (stale >= 0) this.#dropFrom(stale);
    const pending = plan.findIndex((planned) => planned.pending);
    this.#firstPending = pending < 0 ? plan.length : pending;
    this.#worthSaving = new Set([Math.min(this.#firstPending, plan.length - SAVE_BEFORE_END)]);
    this.#player.proven = new Set(
      plan.filter((each) => each.pending === 'proven').map(({ file }) => file),
    );
    this.#isDeployStale = true;
    for (const planned of plan.slice(this.length)) this.#add(planned);

    let agreed = 0;
    while (agreed < this.length && store.chains[agreed] === this.#chains[agreed]) agreed++;
    for (const kept of store.findings.values()) kept.agreed = Math.min(kept.agreed, agreed);
    if (agreed < Math.max(this.length, store.chains.length)) store.touch();
    store.chains = [...this.#chains];
    for (const file of store.readings.keys())
      if (!this.#senders.has(file)) store.readings.delete(file);
  }

  #dropFrom(position: number): void {
    this.#chains.length = position;
    this.#player.rewindTo(position);
    for (const { planned, reading } of this.#slots.splice(position).reverse()) {
      for (const written of reading ? [planned.file, ...reading.includes] : []) {
        this.#senders.get(written)?.pop();
        if (this.#senders.get(written)?.length === 0) this.#senders.delete(written);
      }
    }
  }

  #add(planned: Planned): void {
    const at = this.length;
    const chainWith = (reading?: KeptReading) =>
      digest(`${this.chain} ${howToPlay(planned)} ${reading?.digest}`);
    let reading: KeptReading | undefined;
    if (!this.#senders.has(planned.file)) {
      const kept = this.store.readings.get(planned.file);
      const isFresh =
        kept?.plan === howToRead(planned) &&
        kept.looks.every(([path, found]) => this.disk.digestOf(path) === found);
      // After the same migrations as before, its questions get the same answers.
      const isSure = isFresh && (!kept.asks || this.store.chains[at] === chainWith(kept));
      reading = isSure ? kept : this.#readNow(planned, isFresh ? kept : undefined);
    }
    this.#chains.push(chainWith(reading));
    this.#slots.push({ planned, reading });
    for (const written of reading ? [planned.file, ...reading.includes] : []) {
      this.#senders.set(written, [...(this.#senders.get(written) ?? []), at]);
    }
  }

  /** A script may ask about the schema, so a file is read on the catalog as it stands before it. */
  #readNow(planned: Planned, old: KeptReading | undefined): KeptReading | undefined {
    const { disk, store } = this;
    this.#playTo(this.length, this.length);
    this.#saveIfWorthIt();
    const replayed = old && this.#playKept(planned, old);
    if (replayed) return replayed;
    return this.#player.play(planned, (session) => {
      const paths = new Set<string>();
      const { tape, ...facts } = disk.watching(paths, () => read(planned, session, this.context));
      const looks = [...paths].map((path): Look => [path, disk.digestOf(path)]);
      const plan = howToRead(planned);
      const asks = tape.some((entry) => 'answer' in entry);
      const reading = {
        ...facts,
        plan,
        looks,
        asks,
        digest: digest(plan + looks.join()),
        tape: () => tape,
      };
      store.keepReading(planned.file, reading);
      return reading;
    });
  }

  #playKept(planned: Planned, reading: KeptReading): KeptReading | undefined {
    return this.#player.play(planned, (session) =>
      play(reading.tape(), session) ? reading : undefined,
    );
  }

  /** The saved catalogs that this history leads to, up to a place, the furthest first. */
  #savedUpTo(position: number): KeptCatalog[] {
    return this.store.catalogs
      .filter((kept) => kept.position <= position && this.#chains[kept.position - 1] === kept.chain)
      .sort((a, b) => b.position - a.position);
  }

  #saveIfWorthIt(): void {
    const { store } = this;
    const { position } = this.#player;
    if (!store.lasts || !this.#worthSaving.has(position)) return;
    const [nearest] = this.#savedUpTo(position);
    const packed = position - (nearest?.position ?? 0) >= SAVE_EVERY && this.#player.save();
    if (!packed) return;
    store.catalogs = [
      { position, chain: this.#chains[position - 1] ?? '', packed: compressed(packed) },
      ...store.catalogs,
    ].slice(0, MAX_SAVED);
    store.touch();
  }

  /** Brings the catalog to `target`, having played at least the migrations from `from` on. */
  #playTo(target: number, from: number): void {
    const player = this.#player;
    const start = Math.min(from, this.#firstPending);
    if (player.position === target && player.base <= start) return;
    const [nearest] = this.#savedUpTo(start);
    if (player.base > start || player.position < (nearest?.position ?? 0)) player.startAt(nearest);
    // Whoever needs an older migration now is likely to need it after the next edit too.
    if (start - player.position > 4 * SAVE_EVERY)
      this.#worthSaving.add(start - (start % SAVE_EVERY));
    this.#isDeployStale = true;
    for (const { planned, reading } of this.#slots.slice(player.position, target)) {
      this.#saveIfWorthIt();
      if (!reading) player.skip();
      else if (!this.#playKept(planned, reading))
        throw new Error(`${planned.file} played differently a second time.`);
    }
  }
}
