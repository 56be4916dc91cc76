/** Questions about the locks that a migration holds. */
import type { Id, Lock, Step, Table } from '../catalog';
import { LOCK_MODES, type LockMode } from '../simulator';
import type { Migration, Transaction } from '../history/migration';

export function isAtLeast(mode: LockMode, least: LockMode): boolean {
  return LOCK_MODES.indexOf(mode) >= LOCK_MODES.indexOf(least);
}

export function strongest(locks: readonly Lock[]): Lock | undefined {
  return locks.reduce<Lock | undefined>(
    (best, lock) => (best && isAtLeast(best.mode, lock.mode) ? best : lock),
    undefined,
  );
}

/** The lock that a statement takes on a table: the strongest that any of its parts needs. */
export function lockOn(table: Table | undefined, step: Step): LockMode | undefined {
  return strongest(step.locks.filter((lock) => lock.table.id === table?.id))?.mode;
}

export function inOneTransaction({ transactions }: Migration, a: Step, b: Step): boolean {
  return a === b || (transactions.has(a) && transactions.get(a) === transactions.get(b));
}

const heldModes = new WeakMap<Migration, Map<Lock, LockMode>>();

/** The strongest lock on a table while a statement runs, counting what its transaction took before. */
export function heldOn(migration: Migration, table: Table, step: Step): LockMode | undefined {
  let modes = heldModes.get(migration);
  if (!modes) {
    heldModes.set(migration, (modes = new Map<Lock, LockMode>()));
    const held = new Map<Transaction | Step, Map<Id, LockMode>>();
    for (const each of migration.steps) {
      const owner = migration.transactions.get(each) ?? each;
      const byTable = held.get(owner) ?? new Map<Id, LockMode>();
      held.set(owner, byTable);
      for (const lock of each.locks) {
        const before = byTable.get(lock.table.id);
        const mode = before && isAtLeast(before, lock.mode) ? before : lock.mode;
        byTable.set(lock.table.id, mode);
        modes.set(lock, mode);
      }
    }
  }
  const last = step.locks.findLast((lock) => lock.table.id === table.id);
  return last && modes.get(last);
}

/** The locks that earlier statements of its transaction still hold when a statement starts. */
export function heldBefore(migration: Migration, step: Step): Lock[] {
  return migration.steps
    .slice(0, migration.steps.indexOf(step))
    .flatMap((earlier) => (inOneTransaction(migration, earlier, step) ? earlier.locks : []));
}

/** For each transaction, the first ACCESS EXCLUSIVE lock on each table that a statement names. */
export function exclusiveLocksByTransaction(migration: Migration): (Lock & { step: Step })[][] {
  const piles = new Map<Transaction, Map<Id, Lock & { step: Step }>>();
  for (const [step, transaction] of migration.transactions) {
    for (const lock of step.locks) {
      if (!lock.direct || lock.mode !== 'ACCESS EXCLUSIVE') continue;
      const pile = piles.get(transaction) ?? new Map<Id, Lock & { step: Step }>();
      if (!pile.has(lock.table.id))
        piles.set(transaction, pile.set(lock.table.id, { ...lock, step }));
    }
  }
  return [...piles.values()].map((pile) => [...pile.values()]);
}

/** The statements that run with no lock_timeout in force, in order. */
export function stepsWithoutLockTimeout(migration: Migration): Step[] {
  const settings = new Map(
    migration.changes.flatMap((change) =>
      change.kind === 'setLockTimeout' ? [[change.site.step, change]] : [],
    ),
  );
  let session = migration.lockTimeout;
  let local: { step: Step; enabled: boolean } | undefined;
  return migration.steps.filter((step) => {
    const setting = settings.get(step);
    if (setting?.lasts === 'session') session = setting.enabled;
    if (setting) local = { step, enabled: setting.enabled };
    return !(local && inOneTransaction(migration, local.step, step) ? local.enabled : session);
  });
}
