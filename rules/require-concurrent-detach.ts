import { tableName } from '../src/catalog';
import { alsoLocked, queueing, whereConcurrent } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';

const FIRST_VERSION_WITH_CONCURRENT_DETACH = 14;

export default defineRule({
  description: 'Require CONCURRENTLY when a partition is detached',
  preset: 'recommended',
  severity: 'warn',
  suggests: true,
  messages: {
    detach:
      'Detaching `{{partition}}` takes an ACCESS EXCLUSIVE lock on all of `{{table}}`. That ' +
      '{{queueing}}. Use DETACH PARTITION … CONCURRENTLY{{where}}.',
  },
  check({ migration, changes, costs, settings, isBusy, report }) {
    if (settings.server.postgresVersion < FIRST_VERSION_WITH_CONCURRENT_DETACH) return;
    for (const change of changes('detachPartition')) {
      const { site, table, partition, concurrently, hasDefault } = change;
      // The server refuses CONCURRENTLY where there is a default partition.
      if (concurrently || hasDefault || !isBusy(table)) continue;
      const cost = costs.lockWait(table, 'ACCESS EXCLUSIVE', 'concurrently');
      report({
        at: site,
        messageId: 'detach',
        cost,
        suggest: [{ kind: 'concurrently', change }],
        data: {
          partition: tableName(partition),
          table: tableName(table),
          queueing: queueing(cost) + alsoLocked(migration, site.step, table, partition),
          where: whereConcurrent(migration, site.step),
        },
      });
    }
  },
});
