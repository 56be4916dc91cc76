import { tableName } from '../src/catalog';
import { locksExclusivelyAnyway } from '../src/lint/locks';
import { alsoLocked, queueing, whereConcurrent } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';

export default defineRule({
  description: 'Require CONCURRENTLY when an index is dropped from an existing table',
  preset: 'recommended',
  severity: 'warn',
  fixes: { plain: 'split' },
  suggests: true,
  messages: {
    plain:
      'Dropping index `{{index}}` takes an ACCESS EXCLUSIVE lock on {{table}}. That {{queueing}}. ' +
      'Use DROP INDEX CONCURRENTLY{{where}}.',
  },
  check({ migration, changes, costs, isBusy, report }) {
    const drops = new Set(changes('dropIndex').map(({ site }) => site.step));
    for (const change of changes('dropIndex')) {
      const { site, name, table, concurrently, ifExists, gone } = change;
      // A partitioned table's index can't be dropped concurrently.
      if (concurrently || gone || table?.partitionBy || !isBusy(table, site.step)) continue;
      const clearsTheWay =
        !table &&
        ifExists &&
        changes('createIndex', 'addKey').some(({ index }) => index.name === name);
      const isLockedAnyway = table && locksExclusivelyAnyway(migration, table, site.step, drops);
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
          queueing: queueing(cost) + alsoLocked(migration, site.step, table),
          where: whereConcurrent(migration, site.step),
        },
      });
    }
  },
});
