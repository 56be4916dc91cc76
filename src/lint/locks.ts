/** What a statement's transaction holds and has set. Rules ask here, and never walk the steps. */
import {
  existedBefore,
  type ChangeOf,
  type Id,
  type Lock,
  type Step,
  type Table,
} from '../catalog';
import type { Migration, Transaction } from '../history/migration';
import { isAtLeast, type LockMode } from '../simulator';

export type TakenLock = Lock & { readonly step: Step; readonly hadTimeout: boolean };

export function strongest<Each extends Lock>(locks: readonly Each[]): Each | undefined {
  return locks.reduce<Each | undefined>(
    (best, lock) => (best && isAtLeast(best.mode, lock.mode) ? best : lock),
    undefined,
  );
}

/** The lock that a statement takes on a table: the strongest that any of its parts needs. */
export function lockOn(table: Table | undefined, step: Step): LockMode | undefined {
  return strongest(step.locks.filter((lock) => lock.table.id === table?.id))?.mode;
}

export function inOneTransaction({ transactionOf }: Migration, a: Step, b: Step): boolean {
  return a === b || (transactionOf(a) !== undefined && transactionOf(a) === transactionOf(b));
}

/** The locks of one transaction, or of one statement that runs by itself. */
interface Holdings {
  /** In the order in which they were taken. One that adds nothing to those before it is left out. */
  locks: TakenLock[];
  byTable: Map<Id, TakenLock[]>;
}

interface Moment {
  holdings: Holdings;
  /** How many of the locks are held once the statement has taken its own. */
  held: number;
  /** The SET that is in force, if one has been run. */
  timeout?: ChangeOf<'setLockTimeout'>;
}

function enter({ locks, byTable }: Holdings, lock: TakenLock): void {
  const earlier = byTable.get(lock.table.id) ?? [];
  if (earlier.some(({ mode, direct }) => isAtLeast(mode, lock.mode) && (direct || !lock.direct)))
    return;
  byTable.set(lock.table.id, [...earlier, lock]);
  locks.push(lock);
}

interface Timeline {
  moments: Map<Step, Moment>;
  /** Shared by the whole deploy. */
  byOwner: Map<Transaction | Step, Holdings & Pick<Moment, 'timeout'>>;
  /** The plain SET that is in force at the end. */
  ofSession: Moment['timeout'];
}

const timelines = new WeakMap<Migration, Timeline>();

/** The earlier files of its deploy are gone through first, as their transaction may still be open. */
function timelineOf(migration: Migration): Map<Step, Moment> {
  const unseen: Migration[] = [];
  for (
    let each: Migration | undefined = migration;
    each && !timelines.has(each);
    each = each.previous
  ) {
    unseen.push(each);
  }
  for (const each of unseen.reverse()) {
    timelines.set(each, follow(each, each.previous && timelines.get(each.previous)));
  }
  return timelines.get(migration)?.moments ?? new Map();
}

function follow(migration: Migration, before: Timeline | undefined): Timeline {
  const moments = new Map<Step, Moment>();
  const settings = new Map(
    migration.changes.flatMap((change) =>
      change.kind === 'setLockTimeout' ? [[change.site.step, change]] : [],
    ),
  );
  const byOwner: Timeline['byOwner'] = before?.byOwner ?? new Map();
  // Only a transaction that stays open is sure to keep its connection.
  const [first] = migration.steps;
  const goesOn =
    migration.wrapped && (!first || byOwner.has(migration.transactions.get(first) ?? first));
  let ofSession = goesOn ? before?.ofSession : undefined;
  for (const step of migration.steps) {
    const owner = migration.transactions.get(step) ?? step;
    const holdings = byOwner.get(owner) ?? { locks: [], byTable: new Map<Id, TakenLock[]>() };
    byOwner.set(owner, holdings);
    const hadTimeout = (holdings.timeout ?? ofSession)?.enabled ?? migration.lockTimeout;
    for (const lock of step.locks) enter(holdings, { ...lock, step, hadTimeout });
    const setting = settings.get(step);
    if (setting) holdings.timeout = setting;
    if (setting?.lasts === 'session') ofSession = setting;
    moments.set(step, {
      holdings,
      held: holdings.locks.length,
      timeout: holdings.timeout ?? ofSession,
    });
  }
  return { moments, byOwner, ofSession };
}

/** The locks that are held while a statement runs: its own, and those its transaction took before. */
export function heldDuring(migration: Migration, step: Step): TakenLock[] {
  const moment = timelineOf(migration).get(step);
  return moment?.holdings.locks.slice(0, moment.held) ?? [];
}

/** The strongest lock on a table while a statement runs, where it was first taken. */
export function lockHeldOn(migration: Migration, table: Table, step: Step): TakenLock | undefined {
  return strongest(heldDuring(migration, step).filter((lock) => lock.table.id === table.id));
}

/**
 * A lock that keeps writers out of a table in use while a statement runs: the one on `preferred` if
 * there is one. A small table counts, as its writers wait as long as any.
 */
export function blockingLockDuring(
  migration: Migration,
  step: Step,
  preferred?: Table,
): TakenLock | undefined {
  const blocking = heldDuring(migration, step).filter(
    ({ table, mode }) =>
      isAtLeast(mode, 'SHARE') && table.kind === 'table' && existedBefore(table, migration),
  );
  const own = blocking.filter(({ table }) => table.id === preferred?.id);
  return strongest(own) ?? strongest(blocking);
}

/** Whether the statement's transaction takes ACCESS EXCLUSIVE on the table elsewhere than in `besides`. */
export function locksExclusivelyAnyway(
  migration: Migration,
  table: Table,
  step: Step,
  besides: ReadonlySet<Step>,
): boolean {
  return migration.steps.some(
    (other) =>
      !besides.has(other) &&
      inOneTransaction(migration, other, step) &&
      lockOn(table, other) === 'ACCESS EXCLUSIVE',
  );
}

/** Whether the statement's own transaction made the table, so that nobody else can see it yet. */
export function isUncommitted(migration: Migration, table: Table, step: Step): boolean {
  const made = table.site?.step;
  return (
    made !== undefined &&
    migration.shipsWith(made.migration) &&
    inOneTransaction(migration, made, step)
  );
}

/** For each transaction, the first ACCESS EXCLUSIVE lock on each table that a statement names. */
export function exclusiveLocksByTransaction(migration: Migration): TakenLock[][] {
  const byOwner = new Set([...timelineOf(migration).values()].map(({ holdings }) => holdings));
  return [...byOwner].map(({ locks }) =>
    locks.filter(({ direct, mode }) => direct && mode === 'ACCESS EXCLUSIVE'),
  );
}

/** The SET of lock_timeout that is in force for a statement. */
export function lockTimeoutAt(migration: Migration, step: Step) {
  return timelineOf(migration).get(step)?.timeout;
}

/**
 * In each transaction, the first statement that `waits` for a lock with no lock_timeout in force.
 * Statements outside any that the runner or the author opened count as one, as one SET serves them.
 */
export function firstWaitsWithoutTimeout(migration: Migration, waits: (step: Step) => boolean) {
  const firsts = new Map<Transaction | undefined, Step>();
  for (const step of migration.steps) {
    const transaction = migration.transactions.get(step);
    const isImplicit = transaction?.cause === 'block' || transaction?.cause === 'batch';
    const owner = isImplicit ? undefined : transaction;
    const hasTimeout = lockTimeoutAt(migration, step)?.enabled ?? migration.lockTimeout;
    if (!firsts.has(owner) && !hasTimeout && waits(step)) firsts.set(owner, step);
  }
  // One SET serves a transaction that began in an earlier file too, and that file has the report.
  const waitedEarlier = (step: Step) =>
    heldDuring(migration, step).some(
      (lock) => lock.step.migration !== migration.file && !lock.hadTimeout && waits(lock.step),
    );
  return [...firsts.values()].filter((step) => !waitedEarlier(step));
}
