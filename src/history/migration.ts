import type { Change } from '../catalog/changes';
import type { Id, Step, Table } from '../catalog/model';
import type { Runner } from '../runners/runner';

/** Statements share one of these when they run in one transaction. */
export interface Transaction {
  /** `batch` is several statements sent at once, and `callback` is a script's own transaction. */
  readonly cause: 'runner' | 'begin' | 'callback' | 'batch' | 'block';
}

/** A migration as it ran. */
export interface Migration {
  readonly file: string;
  readonly runner: Runner;
  /** Code that holds SQL but is no migration. */
  readonly isApplication: boolean;
  /** The runner doesn't run it, or its place in the order is a guess. */
  readonly isGuest: boolean;
  /** A migration that isn't read, such as one in Go or Java, may have run just before it. */
  readonly followsUnseen: boolean;
  /** The runner wraps it in a transaction. */
  readonly wrapped: boolean;
  /** It isn't wrapped only by a config's word, which some ways to start the runner ignore. */
  readonly mayBeWrapped: boolean;
  /** The runner sends the whole file in one piece. */
  readonly sentAtOnce: boolean;
  /** The database has a lock_timeout of its own when it starts. */
  readonly lockTimeout: boolean;
  readonly steps: readonly Step[];
  readonly changes: readonly Change[];
  /** The tables that it changed, as it left them. */
  readonly tables: ReadonlyMap<Id, Table>;
  /** A statement that runs by itself has no entry. */
  readonly transactions: ReadonlyMap<Step, Transaction>;
  /** The pending migration that runs before it in the same deploy. The two may share a transaction. */
  readonly previous?: Migration;
  /** The transaction of any statement in its deploy, whichever file that is in. */
  transactionOf(step: Step): Transaction | undefined;
  /** Whether that migration is this one, or is proved to ship with it, so that what it made is new. */
  shipsWith(file: string): boolean;
}
