import { isPartlyUnread, backsForeignKey, tableName } from '../src/catalog';
import { notCounting, subject } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';
import { formatBytes, formatNumber } from '../src/simulator';

export const DEFAULT_MAX_INDEXES = 10;

export default defineRule({
  description: 'Limit the number of indexes on a table',
  preset: 'recommended',
  severity: 'warn',
  messages: {
    tooMany:
      'With index `{{subject}}`, `{{table}}` has {{count}} indexes{{partitions}}, more than the ' +
      'limit of {{max}}. They take {{size}} beside a heap of {{heapSize}}, and inserts write ' +
      '{{amplification}} times the WAL that they would with none ({{basis}}). Drop or merge those ' +
      'that queries need least.',
  },
  options: {
    max: {
      type: 'integer',
      minimum: 1,
      default: DEFAULT_MAX_INDEXES as number,
      description: 'The most indexes allowed.',
    },
  },
  check({ catalog, tables, costs, options: { max }, report }) {
    for (const table of tables) {
      const { indexes } = table;
      // Other rules ask for a primary key and for indexes on foreign keys, so those take no blame.
      const last = indexes
        .slice(max)
        .findLast((index) => index.constraint !== 'primary' && !backsForeignKey(table, index));
      if (!last || isPartlyUnread(catalog, table) || costs.isSmall(table)) continue;
      const cost = costs.upkeep(table, indexes);
      const parts = cost.physicalIndexes / indexes.length;
      report({
        at: last.site,
        messageId: 'tooMany',
        standing: { table },
        cost,
        data: {
          subject: subject(table, last),
          table: tableName(table),
          count: indexes.length,
          partitions:
            parts > 1
              ? ` (${formatNumber(cost.physicalIndexes)} over its ${formatNumber(parts)} partitions)`
              : '',
          max,
          size: formatBytes(cost.indexBytes),
          heapSize: formatBytes(cost.heapBytes),
          amplification: cost.walAmplification,
          basis: cost.basis + notCounting(cost.unmodelled),
        },
      });
    }
  },
});
