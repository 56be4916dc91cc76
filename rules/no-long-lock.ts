import { existedBefore, tableName, type Lock } from '../src/catalog';
import { exclusiveLocksByTransaction, heldBefore, isAtLeast, strongest } from '../src/lint/locks';
import { aLock, blocking, listed, queueing } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';

export default defineRule({
  description: 'Disallow changing every row at once, and piling up strong locks',
  preset: 'recommended',
  severity: 'error',
  migrationsOnly: true,
  messages: {
    allRows:
      'This {{verb}} locks every row of `{{table}}` until it commits, under a ROW EXCLUSIVE lock. ' +
      'That {{blocking}}. Change the rows in batches, each in its own transaction.',
    underLock:
      'This {{verb}} goes through every row of `{{table}}` while the transaction holds {{lock}} on ' +
      '{{locked}}. That {{blocking}}. Commit the schema change first, then change the rows in batches.',
    piledUp:
      'This transaction takes ACCESS EXCLUSIVE locks on {{tables}}, and keeps each while it waits for ' +
      'the next, which also risks a deadlock. Each {{queueing}}. Split it into transactions of at ' +
      'most {{max}} tables.',
  },
  options: {
    maxTables: {
      type: 'integer',
      minimum: 1,
      default: 2 as number,
      description: 'The most existing tables that one transaction may lock exclusively.',
    },
  },
  check({ migration, changes, costs, isBusy, options, report }) {
    const isInUse = ({ table }: Lock) => existedBefore(table, migration.file) && isBusy(table);

    for (const { site, table, verb } of changes('changeAllRows')) {
      if (!isBusy(table)) continue;
      const held = heldBefore(migration, site.step).filter(
        (lock) => isAtLeast(lock.mode, 'SHARE') && isInUse(lock),
      );
      const lock = strongest(held.filter((each) => each.table.id === table.id)) ?? strongest(held);
      // Nobody else is waiting for the rows of a table that this migration made.
      if (!lock && !existedBefore(table, migration.file)) continue;
      const cost = costs.lock(table, lock?.mode ?? 'ROW EXCLUSIVE', ({ indexes }) =>
        verb === 'UPDATE' ? { kind: 'update', indexes } : { kind: 'delete' },
      );
      report({
        at: site,
        messageId: lock ? 'underLock' : 'allRows',
        cost,
        data: {
          verb,
          table: tableName(table),
          lock: aLock(cost.mode),
          locked: lock && lock.table.id !== table.id ? `\`${tableName(lock.table)}\`` : 'it',
          blocking: blocking(cost),
        },
      });
    }

    // A table that is being dropped has no users left to block.
    const dropped = new Set(changes('dropTable').map(({ table }) => table.id));
    for (const pile of exclusiveLocksByTransaction(migration)) {
      const locks = pile.filter((lock) => isInUse(lock) && !dropped.has(lock.table.id));
      const excess = locks[options.maxTables];
      if (!excess) continue;
      const cost = costs.lockWait(excess.table, excess.mode, 'lock-timeout');
      const tables = listed(locks.map(({ table }) => tableName(table)));
      report({
        at: excess.step,
        messageId: 'piledUp',
        cost,
        data: { tables, queueing: queueing(cost), max: options.maxTables },
      });
    }
  },
});
