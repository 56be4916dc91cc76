import { endSession } from '../catalog/apply';
import { Catalog, type Checkpoint } from '../catalog/catalog';
import { Session } from '../catalog/session';
import type { Disk } from './disk';
import type { Migration } from './migration';
import { play, read, type Reading, type ReadingContext } from './reading';
import { transactionsOf } from './transactions';

export interface Planned {
  file: string;
  /** False for application code. */
  isMigration: boolean;
}

interface Played extends Planned {
  before: Checkpoint;
  /** Missing for a .sql file that a script has already sent. */
  migration?: Migration;
  includes: Iterable<string>;
}

/** Keeps a catalog in step with a list of files, redoing only what follows the first change. */
export class Replay {
  readonly catalog = new Catalog();
  readonly #played: Played[] = [];
  readonly #readings = new Map<string, Reading & { looks: Set<string>; isMigration: boolean }>();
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
    const at = recent.findIndex((each) => each.file === file);
    if (at < 0) return undefined;
    const looks = recent
      .slice(at)
      .flatMap((each) => [...(this.#readings.get(each.file)?.looks ?? [])]);
    return [...new Set(looks)];
  }

  update(plan: readonly Planned[], changed: ReadonlySet<string>): void {
    for (const [file, { looks }] of changed.size > 0 ? this.#readings : []) {
      for (const path of changed) if (looks.has(path)) this.#readings.delete(file);
    }
    const stale = this.#played.findIndex(
      ({ file, isMigration, migration }, at) =>
        file !== plan[at]?.file ||
        isMigration !== plan[at].isMigration ||
        (migration && !this.#readings.has(file)),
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
    for (const { file, migration, includes } of undone.reverse()) {
      for (const written of migration ? [file, ...includes] : []) {
        this.#byFile.get(written)?.pop();
        if (this.#byFile.get(written)?.length === 0) this.#byFile.delete(written);
      }
    }
  }

  #play({ file, isMigration }: Planned): void {
    const { catalog } = this;
    const before = catalog.checkpoint();
    if (this.#byFile.has(file)) {
      this.#played.push({ file, isMigration, before, includes: [] });
      return;
    }
    let session = new Session(catalog, file);
    let reading = this.#readings.get(file);
    if (reading?.isMigration !== isMigration || !play(reading, session)) {
      catalog.rewind(before);
      const fresh = (session = new Session(catalog, file));
      const looks = new Set<string>();
      const result = this.disk.watching(looks, () => read(file, isMigration, fresh, this.context));
      this.#readings.set(file, (reading = { looks, isMigration, ...result }));
    }
    const tables = endSession(session);
    const { steps, changes } = session;
    const { runner, wrapped, sentAtOnce, includes } = reading;
    const migration: Migration = {
      file,
      runner,
      wrapped,
      sentAtOnce,
      lockTimeout: before.facts.lockTimeout,
      steps,
      changes,
      tables,
      transactions: transactionsOf(steps, changes, wrapped),
    };
    this.#played.push({ file, isMigration, before, migration, includes });
    for (const written of [file, ...includes]) {
      this.#byFile.set(written, [...this.migrationsIn(written), migration]);
    }
  }
}
