import { endSession } from '../catalog/apply';
import { Catalog, type Checkpoint } from '../catalog/catalog';
import { doubtEverything } from '../catalog/refusals';
import { Session } from '../catalog/session';
import { carryOver, deploy, type Alone } from './deploy';
import type { Disk } from './disk';
import type { Migration } from './migration';
import { play, read, type Planned, type Reading, type ReadingContext } from './reading';

const isSamePlan = (a: Planned, b: Planned | undefined): boolean =>
  a.file === b?.file &&
  a.isMigration === b.isMigration &&
  a.runner === b.runner &&
  a.inherits?.join() === b.inherits?.join();

const isSamePlace = (a: Planned, b: Planned | undefined): boolean =>
  isSamePlan(a, b) &&
  a.isGuest === b?.isGuest &&
  a.followsUnseen === b.followsUnseen &&
  a.pending === b.pending;

interface Played {
  planned: Planned;
  before: Checkpoint;
  /** Missing for a .sql file that a script has already sent. */
  migration?: Alone;
  /** The connection of the last pending migration up to here, if a transaction stays open on it. */
  open: Session | undefined;
  includes: Iterable<string>;
}

/** Keeps a catalog in step with a list of files, redoing only what follows the first change. */
export class Replay {
  readonly catalog = new Catalog();
  readonly #played: Played[] = [];
  readonly #readings = new Map<string, Reading & { looks: Set<string>; planned: Planned }>();
  /** The migrations whose SQL is written in each file, in order. */
  readonly #byFile = new Map<string, Alone[]>();
  /** Each migration in its deploy, worked out when it is first asked for. */
  readonly #deployed = new WeakMap<Alone, Migration>();
  /** The files that a git ref proves to be pending. */
  #proven = new Set<string>();

  constructor(
    readonly disk: Disk,
    readonly context: ReadingContext,
  ) {}

  migrationsIn(file: string): readonly Migration[] {
    return (this.#byFile.get(file) ?? []).flatMap((alone) => {
      const migration = this.#deployed.get(alone) ?? deploy([alone])[0];
      if (migration) this.#deployed.set(alone, migration);
      return migration ?? [];
    });
  }

  /** What was read for this migration and the later ones. Undefined unless it is among the `last` few. */
  pathsReadSince({ file }: Migration, last: number): string[] | undefined {
    const recent = this.#played.slice(-last);
    const at = recent.findIndex((each) => each.planned.file === file);
    if (at < 0) return undefined;
    const looks = recent
      .slice(at)
      .flatMap((each) => [...(this.#readings.get(each.planned.file)?.looks ?? [])]);
    return [...new Set(looks)];
  }

  update(plan: readonly Planned[], changed: ReadonlySet<string>): void {
    for (const [file, { looks }] of changed.size > 0 ? this.#readings : []) {
      for (const path of changed) if (looks.has(path)) this.#readings.delete(file);
    }
    const stale = this.#played.findIndex(
      ({ planned, migration }, at) =>
        !isSamePlace(planned, plan[at]) || (migration && !this.#readings.has(planned.file)),
    );
    if (stale >= 0) this.#rewindTo(stale);
    this.#proven = new Set(
      plan.filter(({ pending }) => pending === 'proven').map(({ file }) => file),
    );
    for (const planned of plan.slice(this.#played.length)) this.#play(planned);
    // A later file may change the transactions of earlier ones, so the whole deploy is done again.
    const pending = this.#played.flatMap(
      ({ planned, migration }) => (planned.pending && migration) || [],
    );
    const deployed = deploy(pending);
    pending.forEach((alone, at) => deployed[at] && this.#deployed.set(alone, deployed[at]));
    if (this.#readings.size > plan.length) {
      const kept = new Set(plan.map(({ file }) => file));
      for (const file of this.#readings.keys()) if (!kept.has(file)) this.#readings.delete(file);
    }
  }

  #rewindTo(position: number): void {
    const undone = this.#played.splice(position);
    if (undone[0]) this.catalog.rewind(undone[0].before);
    for (const { planned, migration, includes } of undone.reverse()) {
      for (const written of migration ? [planned.file, ...includes] : []) {
        this.#byFile.get(written)?.pop();
        if (this.#byFile.get(written)?.length === 0) this.#byFile.delete(written);
      }
    }
  }

  #play(planned: Planned): void {
    const { file, isMigration, isGuest, followsUnseen, pending } = planned;
    const { catalog } = this;
    const before = catalog.checkpoint();
    const open = this.#played.at(-1)?.open;
    if (this.#byFile.has(file)) {
      this.#played.push({ planned, before, open, includes: [] });
      return;
    }
    const shipsWith = (other: string) =>
      other === file || (pending === 'proven' && this.#proven.has(other));
    const connect = () => {
      const opened = new Session(catalog, file, shipsWith);
      if (pending && open) carryOver(open, opened);
      if (followsUnseen) doubtEverything(opened);
      return opened;
    };
    let session = connect();
    let reading = this.#readings.get(file);
    if (!reading || !isSamePlan(planned, reading.planned) || !play(reading, session)) {
      catalog.rewind(before);
      const fresh = (session = connect());
      const looks = new Set<string>();
      const result = this.disk.watching(looks, () => read(planned, fresh, this.context));
      this.#readings.set(file, (reading = { looks, planned, ...result }));
    }
    const tables = endSession(session);
    const { steps, changes } = session;
    const { runner, wrapped, mayBeWrapped = false, sentAtOnce, includes } = reading;
    const migration: Alone = {
      file,
      runner,
      isApplication: !isMigration,
      isGuest,
      followsUnseen,
      wrapped,
      mayBeWrapped,
      sentAtOnce,
      lockTimeout: before.facts.lockTimeout,
      steps,
      changes,
      tables,
      shipsWith,
    };
    const staysOpen = runner.transaction === 'deploy' && wrapped;
    const left = pending ? (staysOpen ? session : undefined) : open;
    this.#played.push({ planned, before, migration, includes, open: left });
    for (const written of [file, ...includes]) {
      this.#byFile.set(written, [...(this.#byFile.get(written) ?? []), migration]);
    }
  }
}
