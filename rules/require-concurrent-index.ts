import { tableName } from '../src/catalog';
import { lockHeldOn } from '../src/lint/locks';
import { alreadyHeld, alsoLocked, blocking, whereConcurrent } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';

const COST =
  'Building index `{{index}}` holds a SHARE lock on `{{table}}`{{held}}. That {{blocking}}.';

export default defineRule({
  description: 'Require CONCURRENTLY when an existing table is indexed',
  preset: 'recommended',
  severity: 'error',
  fixes: { plain: 'split', partitioned: 'split', hypertable: 'split' },
  suggests: true,
  messages: {
    plain: `${COST} Use CREATE {{unique}}INDEX CONCURRENTLY{{where}}.`,
    partitioned:
      `${COST} As it is partitioned, create the index ON ONLY \`{{table}}\`, build one on each ` +
      'partition without blocking, and join them with ALTER INDEX … ATTACH PARTITION.',
    hypertable: `${COST} Add WITH (timescaledb.transaction_per_chunk){{where}}, which locks one chunk at a time.`,
  },
  check({ migration, changes, costs, isBusy, report }) {
    for (const change of changes('createIndex')) {
      const { site, table, index, concurrently, builds } = change;
      // SHARE blocks only writes, and nobody writes to a materialized view.
      if (concurrently || !builds || table.kind !== 'table' || !isBusy(table, site.step)) continue;
      const held = lockHeldOn(migration, table, site.step);
      const cost = costs.lock(table, held?.mode ?? 'SHARE', (shape) => ({
        kind: 'index-build',
        index: shape.index(index),
      }));
      report({
        at: site,
        messageId: table.partitionBy ? 'partitioned' : table.dimensions ? 'hypertable' : 'plain',
        cost,
        suggest: table.partitionBy || table.dimensions ? [] : [{ kind: 'concurrently', change }],
        data: {
          index: index.name,
          table: tableName(table),
          held: alreadyHeld(migration, 'SHARE', held),
          blocking: blocking(cost) + alsoLocked(migration, site.step, table),
          unique: index.unique ? 'UNIQUE ' : '',
          where: whereConcurrent(migration, site.step),
        },
      });
    }
  },
});
