import { tableName, type ChangeOf, type Index } from '../src/catalog';
import { alsoLocked, blocking, whereConcurrent } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';

function target({ scope, name, tables: [table] }: ChangeOf<'reindex'>): string {
  if (scope === 'index' && !table) return `the table of \`${name}\``;
  if (table && (scope === 'index' || scope === 'table')) return `\`${tableName(table)}\``;
  return scope === 'schema' ? `each table of schema \`${name}\` in turn` : 'each table in turn';
}

/** Asked to work concurrently, the server refuses such an index, or skips it among others. */
const isExclusion = (index?: Index) => index?.constraint === 'exclusion';

export default defineRule({
  description: 'Require CONCURRENTLY on REINDEX',
  preset: 'recommended',
  severity: 'error',
  fixes: { blocking: 'split' },
  suggests: true,
  messages: {
    blocking:
      'REINDEX takes a SHARE lock on {{target}} and ACCESS EXCLUSIVE on {{indexes}}, which every ' +
      'query has to open. That {{blocking}}. Use REINDEX {{scope}} CONCURRENTLY{{where}}.',
    system:
      "REINDEX SYSTEM takes ACCESS EXCLUSIVE on the catalogs' indexes, which blocks reads and " +
      'writes in the whole database, and the server refuses to run it concurrently. Take it out ' +
      'of the migration and run it in a maintenance window.',
    exclusion:
      'REINDEX of `{{index}}` {{blocking}}, and the index of an exclusion constraint cannot be ' +
      'rebuilt concurrently. Take it out of the migration and run it in a maintenance window.',
  },
  check({ migration, changes, costs, settings, isBusy, report }) {
    for (const change of changes('reindex')) {
      const { site, scope, index, tables, concurrently } = change;
      if (scope === 'system') report({ at: site, messageId: 'system' });
      if (scope === 'system' || concurrently) continue;
      // Before version 14 it rebuilds nothing, which other rules report.
      if (change.partitioned && (settings.knownVersion ?? Infinity) < 14) continue;
      const isWide = scope === 'schema' || scope === 'database';
      const rows = (table: (typeof tables)[number]) => costs.shape(table).size.rows;
      const [largest] = tables
        .filter((table) => isBusy(table, site.step))
        .sort((a, b) => rows(b) - rows(a));
      if (!largest && ((tables.length > 0 && !isWide) || !isBusy(undefined))) continue;

      const cost = costs.lock(largest, 'SHARE', (shape) => ({
        kind: 'reindex',
        indexes: scope === 'index' ? [shape.index(index)] : shape.indexes,
      }));
      report({
        at: site,
        messageId: isExclusion(index) ? 'exclusion' : 'blocking',
        cost,
        suggest: (index ? [index] : tables.flatMap(({ indexes }) => indexes)).some(isExclusion)
          ? []
          : [{ kind: 'concurrently', change }],
        data: {
          target: target(change),
          index: index?.name ?? '',
          indexes: scope === 'index' ? 'the index' : 'its indexes',
          blocking: blocking(cost) + alsoLocked(migration, site.step, ...tables),
          scope: scope.toUpperCase(),
          where: whereConcurrent(migration, site.step),
        },
      });
    }
  },
});
