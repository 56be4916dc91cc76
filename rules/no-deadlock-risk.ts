import { existedBefore, tableName, type Step, type Table } from '../src/catalog';
import type { Migration } from '../src/history/migration';
import { heldDuring } from '../src/lint/locks';
import { inEarlierFile, laterTransaction, listed } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';
import { isAtLeast } from '../src/simulator';

const RISK =
  'A transaction of the application that uses them in the other order can deadlock with it, ' +
  'even with a lock_timeout.';

/** The last statement of each of the migration's transactions, and each that runs by itself. */
function lastSteps({ steps, transactions }: Migration): Step[] {
  return [...new Map(steps.map((step) => [transactions.get(step) ?? step, step])).values()];
}

export default defineRule({
  description: 'Disallow blocking writes to several existing tables in one transaction',
  preset: 'strict',
  severity: 'warn',
  migrationsOnly: true,
  messages: {
    statements:
      `This waits for a lock on {{next}} while its transaction blocks writes to {{held}}{{where}}. ${RISK} ` +
      'Give each table its own transaction: move this statement and what follows it, and run them {{later}}.',
    keys:
      `This statement blocks writes to {{tables}}, and keeps each lock while it waits for the next. ${RISK} ` +
      '{{remedy}}, each in a transaction of its own.',
  },
  check({ migration, catalog, changes, isBusy, report }) {
    const dropped = new Set(changes('dropTable').map(({ table }) => table.id));
    const rootOf = (table: Table): Table => {
      const parent = catalog.table(table.partitionOf);
      return parent ? rootOf(parent) : table;
    };
    /** The names of the tables in use whose writers these locks keep out. A table that is being dropped has none. */
    const blockedBy = (locks: Step['locks']) => {
      const tables = locks
        .filter(({ table, mode }) => isAtLeast(mode, 'SHARE') && !dropped.has(table.id))
        .map(({ table }) => rootOf(table))
        .filter((table) => table.kind === 'table' && existedBefore(table, migration))
        .filter((table) => isBusy(table));
      return new Map(tables.map((table) => [table.id, tableName(table)]));
    };
    /** What these lock on the other side of foreign keys can't be locked any other way. */
    const indivisible = new Set(
      changes('rewrite', 'redoDependants', 'truncateCascade').map(({ site }) => site.step),
    );

    for (const last of lastSteps(migration)) {
      const locks = heldDuring(migration, last);
      const held = new Map<number, { name: string; step: Step }>();
      for (const step of new Set(locks.map((lock) => lock.step))) {
        const own = blockedBy(step.locks);
        const next = [...own].filter(([id]) => !held.has(id));
        // A foreign key needs both of its tables at once, so no split can part those.
        const others = [...held].filter(([id]) => !own.has(id)).map(([, each]) => each);
        const reached = blockedBy(step.locks.filter(({ direct }) => !direct));
        for (const id of blockedBy(step.locks.filter(({ direct }) => direct)).keys())
          reached.delete(id);
        const [first] = others;
        const hasKeys = reached.size > 1 && !indivisible.has(step);
        for (const [id, name] of next) held.set(id, { name, step });
        if (next.length === 0 || !(first ?? hasKeys)) continue;
        if (step.migration !== migration.file) break;
        const drops = step.locks.some(({ direct, mode }) => !direct && mode === 'ACCESS EXCLUSIVE');
        const data = {
          next: listed(next.map(([, name]) => name)),
          held: listed(others.map(({ name }) => name)),
          where: first ? inEarlierFile(migration, first.step) : '',
          later: laterTransaction(migration),
          tables: listed([...own.values()]),
          remedy: drops ? 'Drop the foreign keys first' : 'Add the foreign keys afterwards',
        };
        report({ at: step, messageId: first ? 'statements' : 'keys', data });
        break;
      }
    }
  },
});
