import { blame, tableName } from '../src/catalog';
import { listed, subject } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';
import { partitionColumnsLackedBy } from '../src/verdict';

export default defineRule({
  description: 'Require the partition columns in every unique key of a partitioned table',
  preset: 'recommended',
  severity: 'error',
  messages: {
    missing:
      '{{kind}} `{{subject}}` lacks {{missing}}, by which `{{table}}` is partitioned. Each partition ' +
      'checks only its own rows, so the migration will fail. Add {{missing}} to the key.',
    expression:
      '{{kind}} `{{subject}}` is on a table partitioned by an expression, which no unique key can ' +
      'include, so the migration will fail. Partition `{{table}}` by a plain column.',
  },
  check({ migration, report }) {
    // The server refuses on the spot, so what later migrations do can't help.
    for (const table of migration.tables.values()) {
      for (const index of table.indexes) {
        const missing = partitionColumnsLackedBy(table, index);
        if (missing.length === 0) continue;
        const names = missing.flatMap(({ column }) => column ?? []);
        report({
          at: blame(index.site, ...missing.map(({ site }) => site)),
          messageId: names.length < missing.length ? 'expression' : 'missing',
          data: {
            kind: index.constraint === 'primary' ? 'Primary key' : 'Unique key',
            subject: subject(table, index),
            table: tableName(table),
            missing: listed(names),
          },
        });
      }
    }
  },
});
