import { existedBefore, tableName, type Step, type Table } from '../src/catalog';
import type { Cost } from '../src/costs';
import { fullScansOf } from '../src/filters/full-scans';
import type { Migration } from '../src/history/migration';
import { repeatsIn, seriesAmong } from '../src/lint/batches';
import { blockingLockDuring, exclusiveLocksByTransaction, type TakenLock } from '../src/lint/locks';
import {
  alsoLocked,
  blocking,
  holding,
  laterTransaction,
  listed,
  queueing,
} from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';
import type { LockResult } from '../src/simulator';

const COST = 'while the transaction holds {{holding}}. That {{blocking}}.';
const COPIES = /^(INSERT|CREATE|REFRESH)/;

function underLock(
  migration: Migration,
  step: Step,
  lock: TakenLock,
  table: Table,
  cost: LockResult & Cost,
) {
  return {
    table: tableName(table),
    holding: holding(migration, lock, table),
    blocking: blocking(cost) + alsoLocked(migration, step, lock.table),
    later: laterTransaction(migration),
  };
}

export default defineRule({
  description: 'Disallow reading or changing a whole table while a lock blocks writes',
  preset: 'recommended',
  severity: 'error',
  fixes: { underLock: 'split', scan: 'split', batches: 'split' },
  migrationsOnly: true,
  messages: {
    underLock:
      `This {{verb}} goes through every row of \`{{table}}\` ${COST} Commit the schema change ` +
      'first, then change the rows in batches, {{later}}.',
    scan: `This {{verb}} reads all of \`{{table}}\`, as no index narrows it down, ${COST} Run it {{later}}.`,
    batches:
      'This {{verb}} goes through `{{table}}` part by part, but all the parts run ' +
      `${COST} Commit the schema change first, and run the batches in one transaction each, {{later}}.`,
    piledUp:
      'This transaction takes ACCESS EXCLUSIVE locks on {{tables}}, and keeps each while it waits for ' +
      'the next, which also risks a deadlock. Each {{queueing}}. Split it into transactions of at ' +
      'most {{max}} tables.',
  },
  options: {
    maxTables: {
      type: ['integer', 'null'],
      minimum: 1,
      default: null as number | null,
      description: 'The most existing tables that one transaction may lock exclusively.',
    },
  },
  check({ migration, catalog, changes, costs, settings, isBusy, options, report }) {
    const isInUse = (table: Table) => existedBefore(table, migration) && isBusy(table);
    const wholesale = new Map(changes('changeAllRows').map((each) => [each.site.step, each]));

    const locked = changes('query').filter(({ site }) => blockingLockDuring(migration, site.step));
    const series =
      locked.length > 0 ? seriesAmong(migration, locked, isInUse, settings.smallTableRows) : [];
    for (const { first, table, changed, batchRows } of series) {
      const { site, verb } = first;
      const lock = blockingLockDuring(migration, site.step, table);
      if (!lock) continue;
      const rescans = fullScansOf(catalog, first, isInUse).length > 0;
      const cost = costs.lock(
        table,
        lock.mode,
        (shape) => (changed ? shape.changeOfAllRows(changed) : { kind: 'query', copies: true }),
        { batchRows, rescans, inBlock: site.step.block !== undefined },
      );
      report({
        at: site,
        messageId: 'batches',
        cost,
        data: {
          verb: changed && verb !== 'MERGE' ? changed : verb,
          ...underLock(migration, site.step, lock, table, cost),
        },
      });
    }

    let repeatsOf: ReturnType<typeof repeatsIn> | undefined;
    for (const change of locked) {
      const { site, verb } = change;
      if (series.some(({ members }) => members.has(change))) continue;
      const all = wholesale.get(site.step);
      const [scan] =
        all && isInUse(all.table)
          ? [{ table: all.table, changesAll: all.verb }]
          : fullScansOf(catalog, change, isInUse);
      const lock = scan && blockingLockDuring(migration, site.step, scan.table);
      if (!scan || !lock) continue;
      const { table, changesAll } = scan;
      const { turns } = (repeatsOf ??= repeatsIn(migration))(change);
      const cost = costs.lock(
        table,
        lock.mode,
        (shape) =>
          changesAll
            ? shape.changeOfAllRows(changesAll)
            : { kind: 'query', copies: COPIES.test(verb) },
        turns > 1 && turns < Infinity ? { times: turns } : undefined,
      );
      report({
        at: site,
        messageId: changesAll ? 'underLock' : 'scan',
        cost,
        data: {
          verb: changesAll && verb !== 'MERGE' ? changesAll : verb,
          ...underLock(migration, site.step, lock, table, cost),
        },
      });
    }

    const { maxTables } = options;
    if (maxTables === null) return;
    // A table that is being dropped has no users left to block.
    const dropped = new Set(changes('dropTable').map(({ table }) => table.id));
    for (const pile of exclusiveLocksByTransaction(migration)) {
      const locks = pile.filter(({ table }) => isInUse(table) && !dropped.has(table.id));
      const excess = locks[maxTables];
      if (excess?.step.migration !== migration.file) continue;
      const cost = costs.lockWait(excess.table, excess.mode, 'lock-timeout');
      const tables = listed(locks.map(({ table }) => tableName(table)));
      report({
        at: excess.step,
        messageId: 'piledUp',
        cost,
        data: { tables, queueing: queueing(cost), max: maxTables },
      });
    }
  },
});
