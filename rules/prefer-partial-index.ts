import { isOrdinary, keyColumn, type Index, type Table } from '../src/catalog';
import type { Costs } from '../src/costs';
import { subject } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';
import { formatBytes, formatShare } from '../src/simulator';
import { quoteIdentifier } from '../src/sql/quote';
import { isOptional, isUnused } from './no-unused-index';

export const DEFAULT_MIN_NULL_SHARE = 0.8;

/** The statistics of the index's one column, if that is mostly null. */
export function mostlyNull(
  costs: Costs,
  table: Table,
  index: Index,
  least = DEFAULT_MIN_NULL_SHARE,
) {
  // A hash index holds no nulls anyway, and with more columns the null is often what is searched for.
  if (index.method !== 'btree' || !isOrdinary(index) || index.keys.length > 1) return undefined;
  const measured = costs.shape(table).measured(index.keys.map(keyColumn)[0]);
  return measured && measured.nullShare >= least ? measured : undefined;
}

export default defineRule({
  description: 'Prefer a partial index on a column that the snapshot shows is mostly null',
  preset: 'recommended',
  severity: 'warn',
  migrationsOnly: true,
  suggests: true,
  messages: {
    mostlyNull:
      'Index `{{subject}}` is {{share}} nulls. It takes {{size}}, and would take {{partialSize}} ' +
      'without them ({{basis}}). Replace `{{index}}` with one `WHERE {{column}} IS NOT NULL`.',
  },
  options: {
    minNullShare: {
      type: 'number',
      minimum: 0,
      maximum: 1,
      default: DEFAULT_MIN_NULL_SHARE as number,
      description: 'The least share of nulls to report.',
    },
  },
  check({ tables, costs, settings, options, report }) {
    for (const table of settings.snapshot ? tables : []) {
      for (const index of table.indexes) {
        const column = mostlyNull(costs, table, index, options.minNullShare);
        if (!column || !isOptional(costs, table, index) || isUnused(costs, table, index)) continue;
        const cost = costs.smallerIndex(table, index, 'partial');
        report({
          at: index.site,
          messageId: 'mostlyNull',
          standing: { table },
          cost,
          suggest: [{ kind: 'makePartial', table, index, keep: 'notNull' }],
          data: {
            subject: subject(table, index),
            index: index.name,
            column: quoteIdentifier(column.name),
            share: formatShare(column.nullShare),
            size: formatBytes(cost.indexBytes),
            partialSize: formatBytes(cost.alternativeBytes),
            basis: cost.basis,
          },
        });
      }
    }
  },
});
