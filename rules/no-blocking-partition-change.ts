import { tableName } from '../src/catalog';
import { blocking, queueing, whereConcurrent } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';

const FIRST_VERSION_WITH_CONCURRENT_DETACH = 14;

export default defineRule({
  description: 'Disallow attaching and detaching partitions in a way that blocks',
  preset: 'recommended',
  severity: 'error',
  suggests: true,
  messages: {
    attach:
      'Attaching `{{partition}}` scans it under an ACCESS EXCLUSIVE lock, as no check proves that ' +
      'its rows fit the bound. That {{blocking}}. First give it a CHECK that matches the bound and ' +
      'rules out nulls, added NOT VALID and then validated.',
    detach:
      'Detaching `{{partition}}` takes an ACCESS EXCLUSIVE lock on all of `{{table}}`. That ' +
      '{{queueing}}. Use DETACH PARTITION … CONCURRENTLY{{where}}.',
  },
  check({ migration, changes, costs, settings, isBusy, report }) {
    for (const { site, partition } of changes('attachUnproven')) {
      if (!isBusy(partition)) continue;
      const cost = costs.lock(partition, 'ACCESS EXCLUSIVE', () => ({ kind: 'validation-scan' }));
      const data = { partition: tableName(partition), blocking: blocking(cost) };
      report({ at: site, messageId: 'attach', cost, data });
    }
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
          queueing: queueing(cost),
          where: whereConcurrent(migration, site.step),
        },
      });
    }
  },
});
