import { tableName } from '../src/catalog';
import { blocking, whereConcurrent } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';

const COST =
  'Adding {{kind}} `{{name}}` builds its index under an ACCESS EXCLUSIVE lock on `{{table}}`. That {{blocking}}.';

export default defineRule({
  description: 'Require USING INDEX for unique and primary keys added to an existing table',
  preset: 'recommended',
  severity: 'error',
  suggests: true,
  messages: {
    plain: `${COST} Run CREATE UNIQUE INDEX CONCURRENTLY first{{where}}, then add the constraint USING INDEX.`,
    partitioned: `${COST} Give each partition the constraint first, USING INDEX that was built concurrently.`,
  },
  check({ migration, changes, costs, isBusy, report }) {
    for (const change of changes('addKey')) {
      const { site, table, index, builds } = change;
      // Neither an exclusion constraint nor a hypertable can adopt an index.
      if (!builds || index.constraint === 'exclusion' || table.dimensions || !isBusy(table))
        continue;
      const cost = costs.lock(table, 'ACCESS EXCLUSIVE', (shape) => ({
        kind: 'index-build',
        index: shape.index(index),
      }));
      report({
        at: site,
        messageId: table.partitionBy ? 'partitioned' : 'plain',
        cost,
        suggest: table.partitionBy ? [] : [{ kind: 'usingIndex', change }],
        data: {
          kind: index.constraint === 'primary' ? 'primary key' : 'unique constraint',
          name: index.name,
          table: tableName(table),
          blocking: blocking(cost),
          where: whereConcurrent(migration, site.step),
        },
      });
    }
  },
});
