import { existedBefore, tableName } from '../src/catalog';
import { blockingLockDuring } from '../src/lint/locks';
import { estimated } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';

export default defineRule({
  description: 'Prefer batches to one UPDATE or DELETE of every row',
  preset: 'recommended',
  severity: 'warn',
  migrationsOnly: true,
  messages: {
    allRows:
      'This {{verb}} locks every row of `{{table}}` until it commits. Reads and inserts go on, but ' +
      'updates and deletes of those rows wait for {{estimated}}. Change the rows in batches, each ' +
      'in its own transaction.',
  },
  check({ migration, changes, costs, isBusy, report }) {
    for (const { site, table, verb } of changes('changeAllRows')) {
      // Nobody else is waiting for the rows of a table that this migration made.
      if (!existedBefore(table, migration) || !isBusy(table)) continue;
      // Under a lock on a whole table it is an error of no-long-lock.
      if (blockingLockDuring(migration, site.step)) continue;
      const cost = costs.lock(table, 'ROW EXCLUSIVE', (shape) => shape.changeOfAllRows(verb));
      const data = { verb, table: tableName(table), estimated: estimated(cost) };
      report({ at: site, messageId: 'allRows', cost, data });
    }
  },
});
