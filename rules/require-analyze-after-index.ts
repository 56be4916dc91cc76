import { keyColumn, quotedName } from '../src/catalog';
import { subject } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';

export default defineRule({
  description: 'Require ANALYZE after an expression index is built',
  preset: 'recommended',
  severity: 'warn',
  strictOptions: { allIndexes: true },
  migrationsOnly: true,
  suggests: true,
  messages: {
    expression:
      'Expression index `{{subject}}` has no statistics until the table is analysed, and building ' +
      "it doesn't make autovacuum do that. Meanwhile the planner guesses that 0.5% of rows equal " +
      'any value. Run `ANALYZE {{table}}` after it.',
    changed:
      'Index `{{subject}}` is {{verb}} with no ANALYZE after it. The planner will weigh the new ' +
      'choices by statistics that may be old. Run `ANALYZE {{table}}` after it.',
  },
  options: {
    allIndexes: {
      type: 'boolean',
      default: false as boolean,
      description: 'Report any index that is added to or dropped from an existing table.',
    },
  },
  check({ catalog, changes, isBusy, options, report }) {
    const reported = new Set<number>();
    // One ANALYZE after the last of a table's changes serves them all.
    for (const change of changes('createIndex', 'addKey', 'dropIndex').reverse()) {
      const { kind, site, table, index } = change;
      const final = catalog.table(table?.id);
      if (!table || !final || !index || !isBusy(table) || reported.has(table.id)) continue;
      if (Math.max(final.analyzedAt ?? 0, catalog.facts.analyzedAt) > site.order) continue;
      const isDrop = kind === 'dropIndex';
      if (!isDrop && (!change.builds || !final.indexes.some(({ id }) => id === index.id))) continue;
      const onExpression = !isDrop && index.keys.some((key) => keyColumn(key) === undefined);
      if (!onExpression && !options.allIndexes) continue;
      reported.add(table.id);
      report({
        at: site,
        messageId: onExpression ? 'expression' : 'changed',
        suggest: [{ kind: 'analyze', table, after: site }],
        data: {
          subject: subject(table, index),
          verb: isDrop ? 'dropped' : 'added',
          table: quotedName(table),
        },
      });
    }
  },
});
