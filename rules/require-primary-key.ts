import { isPartlyUnread, primaryKeyOf, tableName } from '../src/catalog';
import { defineRule } from '../src/lint/rule';

export default defineRule({
  description: 'Require a primary key on every table',
  preset: 'strict',
  severity: 'warn',
  migrationsOnly: true,
  messages: {
    missing:
      'Table `{{table}}` has no primary key. Nothing tells its rows apart, and once it is published ' +
      'for logical replication its updates and deletes fail. Add one{{including}}.',
  },
  check({ catalog, tables, report }) {
    for (const table of tables) {
      if (!table.site || isPartlyUnread(catalog, table) || primaryKeyOf(table)) continue;
      const isPartitioned = table.partitionBy ?? table.dimensions;
      report({
        at: table.keyDroppedAt ?? table.site,
        messageId: 'missing',
        standing: { table },
        data: {
          table: tableName(table),
          including: isPartitioned
            ? ' that includes the partition columns'
            : ', such as a bigint identity column',
        },
      });
    }
  },
});
