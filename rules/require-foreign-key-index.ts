import { existedBefore, isIndexed, knowsIndexesFor, tableName } from '../src/catalog';
import { laterUnwrapped, listed, subject } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';
import { formatNumber } from '../src/simulator';

const COST =
  'Each delete from `{{parent}}` scans all {{heapPages}} pages of `{{table}}` instead of reading ' +
  '{{indexPages}} ({{basis}}).';

export default defineRule({
  description: 'Require an index on the columns of each foreign key',
  preset: 'recommended',
  severity: 'warn',
  suggests: true,
  messages: {
    missing: `Foreign key \`{{subject}}\`{{which}} has no index. ${COST} Index {{columns}}{{how}}.`,
    dropped: `Foreign key \`{{subject}}\`{{which}} loses its last index here. ${COST} Index {{columns}}{{how}}.`,
  },
  options: {
    ignoreReferencedTables: {
      type: 'array',
      items: { type: 'string' },
      default: [] as string[],
      description: 'Tables whose rows are never deleted and whose keys never change.',
    },
  },
  check({ migration, catalog, tables, costs, options, report }) {
    for (const table of tables) {
      for (const key of table.foreignKeys) {
        const at = key.uncoveredAt ?? key.site;
        const parent = catalog.table(key.references);
        if (at.step.migration !== migration.file || !parent || isIndexed(table, key)) continue;
        if (key.notEnforced || !knowsIndexesFor(catalog, table, key) || costs.isSmall(table))
          continue;
        const names = [parent.name, `${parent.schema}.${parent.name}`];
        if (names.some((name) => options.ignoreReferencedTables.includes(name))) continue;

        const cost = costs.parentDelete(table, key);
        const hasTwin = table.foreignKeys.some(
          (other) => other !== key && other.columns.join() === key.columns.join(),
        );
        const plain = !table.partitionBy && !table.dimensions;
        report({
          at,
          messageId: key.uncoveredAt ? 'dropped' : 'missing',
          standing: { table, mend: { kind: 'indexKey', key } },
          cost,
          suggest: [{ kind: 'addIndex', table, key }],
          data: {
            subject: subject(table, key.columns),
            which: hasTwin ? ` (${key.name})` : '',
            parent: tableName(parent),
            table: tableName(table),
            heapPages: formatNumber(cost.pagesWithoutIndex),
            indexPages: formatNumber(cost.pagesWithIndex),
            basis: cost.basis,
            columns: listed(key.columns) + (key.columns.length > 1 ? ' together' : ''),
            how:
              plain && existedBefore(table, migration)
                ? `, with CREATE INDEX CONCURRENTLY ${laterUnwrapped(migration, 'createIndex')}`
                : '',
          },
        });
      }
    }
  },
});
