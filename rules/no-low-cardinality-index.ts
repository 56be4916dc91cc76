import {
  backsForeignKey,
  coveringIndex,
  isBooleanIndex,
  isOrdinary,
  keyColumn,
  type Index,
  type Table,
} from '../src/catalog';
import type { Costs } from '../src/costs';
import { subject } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';
import { formatBytes, formatShare } from '../src/simulator';

export const DEFAULT_MAX_VALUES = 10;

/** The number of different keys, if it is low enough for this rule to object. */
export function fewValues(costs: Costs, table: Table, index: Index, max = DEFAULT_MAX_VALUES) {
  if (!isOrdinary(index) || index.include.length > 0 || backsForeignKey(table, index))
    return undefined;
  const values = costs.shape(table).distinctKeys(index.keys.map(keyColumn));
  return values !== undefined && values <= max ? values : undefined;
}

export default defineRule({
  description: 'Disallow full indexes on columns with few values',
  preset: 'recommended',
  severity: 'warn',
  messages: {
    few:
      'Index `{{subject}}` has only {{values}}. It takes {{size}} and a write for every insert, and ' +
      'the planner ignores it for a value held by more than {{share}} of rows ({{basis}}). Replace ' +
      '`{{index}}` with a partial index on the rare values, or add the column that queries sort by.',
  },
  options: {
    maxValues: {
      type: 'integer',
      minimum: 1,
      default: DEFAULT_MAX_VALUES as number,
      description: 'The most values that count as few.',
    },
  },
  check({ catalog, tables, costs, options, report }) {
    for (const table of tables) {
      for (const index of costs.isSmall(table) ? [] : table.indexes) {
        const values = fewValues(costs, table, index, options.maxValues);
        if (!values || isBooleanIndex(table, index) || coveringIndex(catalog, table, index))
          continue;
        const cost = costs.rareValue(table, index);
        report({
          at: index.site,
          messageId: 'few',
          standing: { table },
          cost,
          data: {
            subject: subject(table, index),
            index: index.name,
            values: values === 1 ? 'one value' : `${Math.round(values)} different values`,
            size: formatBytes(costs.shape(table).measuredBytes([index]) ?? cost.indexBytes),
            share: formatShare(cost.ignoredAboveFraction),
            basis: cost.basis,
          },
        });
      }
    }
  },
});
