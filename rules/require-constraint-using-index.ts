import { tableName } from '../src/catalog';
import { alsoLocked, blocking, whereConcurrent } from '../src/lint/phrases';
import { isRewritten } from '../src/lint/rewrites';
import { defineRule } from '../src/lint/rule';

const COST =
  'Adding {{kind}} `{{name}}` builds its index under an ACCESS EXCLUSIVE lock on `{{table}}`. That {{blocking}}.';

export default defineRule({
  description: 'Require USING INDEX for unique and primary keys added to an existing table',
  preset: 'recommended',
  severity: 'error',
  fixes: { plain: 'split' },
  suggests: true,
  messages: {
    plain: `${COST} Run CREATE UNIQUE INDEX CONCURRENTLY first{{where}}, then add the constraint USING INDEX.`,
    noWay: `${COST} It can't adopt an index that was built concurrently, so add it in a maintenance window.`,
    partitioned: `${COST} Give each partition the constraint first, USING INDEX that was built concurrently.`,
  },
  check({ migration, changes, costs, isBusy, report }) {
    for (const change of changes('addKey')) {
      const { site, table, index, builds } = change;
      if (!builds || !isBusy(table, site.step)) continue;
      if (isRewritten(migration, site, table)) continue;
      // Only a unique B-tree can be adopted, and not by a hypertable.
      const adopts = index.unique && index.method === 'btree' && !table.dimensions;
      const cost = costs.lock(table, 'ACCESS EXCLUSIVE', (shape) => ({
        kind: 'index-build',
        index: shape.index(index),
      }));
      report({
        at: site,
        messageId: !adopts ? 'noWay' : table.partitionBy ? 'partitioned' : 'plain',
        cost,
        suggest: table.partitionBy || !adopts ? [] : [{ kind: 'usingIndex', change }],
        data: {
          kind:
            index.constraint === 'primary'
              ? 'primary key'
              : `${index.constraint ?? 'unique'} constraint`,
          name: index.name,
          table: tableName(table),
          blocking: blocking(cost) + alsoLocked(migration, site.step, table),
          where: whereConcurrent(migration, site.step),
        },
      });
    }
  },
});
