import { tableName } from '../src/catalog';
import { inOneTransaction } from '../src/lint/locks';
import { queueing, whereConcurrent } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';

export default defineRule({
  description: 'Require CONCURRENTLY when an index is dropped from an existing table',
  preset: 'recommended',
  severity: 'error',
  suggests: true,
  messages: {
    plain:
      'Dropping index `{{index}}` takes an ACCESS EXCLUSIVE lock on {{table}}. That {{queueing}}. ' +
      'Use DROP INDEX CONCURRENTLY{{where}}.',
  },
  check({ migration, changes, costs, isBusy, report }) {
    for (const change of changes('dropIndex')) {
      const { site, name, table, concurrently, ifExists, gone } = change;
      // A partitioned table's index can't be dropped concurrently.
      if (concurrently || gone || table?.partitionBy || !isBusy(table)) continue;
      const clearsTheWay =
        !table &&
        ifExists &&
        changes('createIndex', 'addKey').some(({ index }) => index.name === name);
      const isLockedAnyway = changes('dropColumn', 'dropTable').some(
        (other) =>
          other.table.id === table?.id && inOneTransaction(migration, other.site.step, site.step),
      );
      if (clearsTheWay || isLockedAnyway) continue;
      const cost = costs.lockWait(table, 'ACCESS EXCLUSIVE', 'concurrently');
      report({
        at: site,
        messageId: 'plain',
        cost,
        suggest: [{ kind: 'concurrently', change }],
        data: {
          index: name,
          table: table ? `\`${tableName(table)}\`` : 'its table',
          queueing: queueing(cost),
          where: whereConcurrent(migration, site.step),
        },
      });
    }
  },
});
