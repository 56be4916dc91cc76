import { endSession } from '../catalog/apply';
import { Catalog, type Checkpoint } from '../catalog/catalog';
import { Session } from '../catalog/session';
import type { Disk } from './disk';
import type { Migration } from './migration';
import { play, read, type Planned, type Reading, type ReadingContext } from './reading';
import { transactionsOf } from './transactions';

const isSamePlan = (a: Planned, b: Planned | undefined): boolean =>
  a.file === b?.file && a.isMigration === b.isMigration && a.runner === b.runner;

interface Played {
  planned: Planned;
  before: Checkpoint;
  /** Missing for a .sql file that a script has already sent. */
  migration?: Migration;
  includes: Iterable<string>;
}

/** Keeps a catalog in step with a list of files, redoing only what follows the first change. */
export class Replay {
  readonly catalog = new Catalog();
  readonly #played: Played[] = [];
  readonly #readings = new Map<string, Reading & { looks: Set<string>; planned: Planned }>();
  /** The migrations whose SQL is written in each file, in order. */
  readonly #byFile = new Map<string, Migration[]>();

  constructor(
    readonly disk: Disk,
    readonly context: ReadingContext,
  ) {}

  migrationsIn(file: string): readonly Migration[] {
    return this.#byFile.get(file) ?? [];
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
        !isSamePlan(planned, plan[at]) || (migration && !this.#readings.has(planned.file)),
    );
    if (stale >= 0) this.#rewindTo(stale);
    for (const planned of plan.slice(this.#played.length)) this.#play(planned);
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
    const { file, isMigration } = planned;
    const { catalog } = this;
    const before = catalog.checkpoint();
    if (this.#byFile.has(file)) {
      this.#played.push({ planned, before, includes: [] });
      return;
    }
    let session = new Session(catalog, file);
    let reading = this.#readings.get(file);
    if (!reading || !isSamePlan(planned, reading.planned) || !play(reading, session)) {
      catalog.rewind(before);
      const fresh = (session = new Session(catalog, file));
      const looks = new Set<string>();
      const result = this.disk.watching(looks, () => read(planned, fresh, this.context));
      this.#readings.set(file, (reading = { looks, planned, ...result }));
    }
    const tables = endSession(session);
    const { steps, changes } = session;
    const { runner, wrapped, sentAtOnce, includes } = reading;
    const migration: Migration = {
      file,
      runner,
      isApplication: !isMigration,
      wrapped,
      sentAtOnce,
      lockTimeout: before.facts.lockTimeout,
      steps,
      changes,
      tables,
      transactions: transactionsOf(steps, changes, wrapped),
    };
    this.#played.push({ planned, before, migration, includes });
    for (const written of [file, ...includes]) {
      this.#byFile.set(written, [...this.migrationsIn(written), migration]);
    }
  }
}
