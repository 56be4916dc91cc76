/** Applies migrations to a catalog one after another, and takes them back. */
import { deserialize, serialize } from 'node:v8';
import { endSession } from '../catalog/apply';
import { Catalog, type Checkpoint, type SavedCatalog } from '../catalog/catalog';

import { Past } from '../catalog/past';
import { Session } from '../catalog/session';
import { check } from '../verdict';
import type { KeptCatalog } from './cache/store';
import { carryOver, type Alone } from './deploy';
import type { Facts, Planned } from './reading';

interface Played {
  before: Checkpoint;
  /** Missing for a .sql file that a script has already sent. */
  migration?: Alone;
  /** The connection of the last pending migration up to here, if a transaction stays open on it. */
  open: Session | undefined;
}

export class Player {
  readonly catalog = new Catalog();
  /** How many migrations the catalog already held when it was restored. Those can't be taken back. */
  base = 0;
  /** The files that a git ref proves to be pending. */
  proven: ReadonlySet<string> = new Set();
  #played: Played[] = [];
  /** Dropped whenever the catalog changes. */
  #past: Past | undefined;

  /** How many migrations the catalog holds. */
  get position(): number {
    return this.base + this.#played.length;
  }

  migrationAt(position: number): Alone | undefined {
    return this.#played[position - this.base]?.migration;
  }

  /** Gives `work` a copy of the catalog as a migration left it, and the checkpoint from before that one. */
  visit<Result>(position: number, work: (catalog: Catalog, start: Checkpoint) => Result) {
    const at = position - this.base;
    const [from, to = this.catalog.checkpoint()] = [at, at + 1].map(
      (each) => this.#played[each]?.before,
    );
    return from && (this.#past ??= new Past(this.catalog)).visit(from, to, work);
  }

  /** From a catalog that was saved, or else from an empty one. */
  startAt(kept: KeptCatalog | undefined): void {
    this.catalog.restore(kept && (deserialize(kept.packed.bytes()) as SavedCatalog));
    this.base = kept?.position ?? 0;
    this.#played = [];
    this.#past = undefined;
  }

  rewindTo(position: number): void {
    if (position < this.base) return this.startAt(undefined);
    const [first] = this.#played.splice(position - this.base);
    if (first) this.catalog.rewind(first.before);
    this.#past = undefined;
  }

  /** Undefined where an expression nests too deeply for that. */
  save(): Buffer | undefined {
    // A statement's locks hold every table as it then stood, and only its own migration asks for them.
    const steps = this.#played.flatMap(({ migration }) => migration?.steps ?? []);
    const locks = steps.map((step) => step.locks.splice(0));
    try {
      return serialize(this.catalog.save());
    } catch (error) {
      if (error instanceof RangeError) return undefined;
      throw error;
    } finally {
      steps.forEach((step, at) => locks[at]?.forEach((lock) => step.locks.push(lock)));
    }
  }

  skip(): void {
    this.#played.push({ before: this.catalog.checkpoint(), open: this.#played.at(-1)?.open });
  }

  /** `apply` runs the file on a session. If it gives nothing, the catalog is left as it was. */
  play<Read extends Facts>(
    planned: Planned,
    apply: (session: Session) => Read | undefined,
  ): Read | undefined {
    const { file, isMigration, isGuest, followsUnseen, pending, hasRun } = planned;
    const { catalog } = this;
    const before = catalog.checkpoint();
    this.#past = undefined;
    const { lockTimeout } = catalog.facts;
    const open = this.#played.at(-1)?.open;
    const shipsWith = (other: string) =>
      other === file || (pending === 'proven' && this.proven.has(other));
    catalog.journal.time = this.position;
    const session = new Session(catalog, file, shipsWith, hasRun ? undefined : check);
    if (pending && open) carryOver(open, session);
    if (followsUnseen) catalog.doubts.addEffects({ groups: ['everything'] });
    const read = apply(session);
    if (!read) {
      catalog.rewind(before);
      return undefined;
    }
    const tables = endSession(session);
    const { steps, changes } = session;
    const { runner, wrapped, mayBeWrapped = false, sentAtOnce } = read;
    const migration: Alone = {
      file,
      runner,
      isApplication: !isMigration,
      isGuest,
      followsUnseen,
      wrapped,
      mayBeWrapped,
      sentAtOnce,
      lockTimeout,
      steps,
      changes,
      tables,
      shipsWith,
    };
    const staysOpen = runner.transaction === 'deploy' && wrapped;
    this.#played.push({
      before,
      migration,
      open: pending ? (staysOpen ? session : undefined) : open,
    });
    return read;
  }
}
