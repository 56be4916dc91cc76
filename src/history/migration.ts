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
  /** The runner wraps it in a transaction. */
  readonly wrapped: boolean;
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
}
