import { backsForeignKey, columnNamed, isBuiltIn, isOrdinary, keyColumn } from '../src/catalog';
import { subject } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';
import { formatBytes } from '../src/simulator';
import { isOptional, isUnused } from './no-unused-index';
import { mostlyNull } from './prefer-partial-index';

/** Types that are searched by range. */
const RANGED = ['timestamptz', 'timestamp', 'date', 'int4', 'int8', 'numeric'];

export default defineRule({
  description:
    'Prefer BRIN on a large table, for a column that the snapshot shows is in physical order',
  preset: 'recommended',
  severity: 'warn',
  migrationsOnly: true,
  suggests: true,
  messages: {
    ordered:
      'Index `{{subject}}` is on a column that follows the order of the heap (correlation ' +
      '{{correlation}}). It takes {{size}}, and BRIN would take {{brinSize}} ({{basis}}). Replace ' +
      '`{{index}}` with one USING brin, unless queries sort by the column or fetch single rows by it.',
  },
  options: {
    minRows: {
      type: 'integer',
      minimum: 0,
      default: 500_000 as number,
      description: 'The fewest rows to report.',
    },
    minCorrelation: {
      type: 'number',
      minimum: 0,
      maximum: 1,
      default: 0.95 as number,
      description: 'The least correlation, rising or falling, to report.',
    },
  },
  check({ tables, costs, settings, options, report }) {
    for (const table of settings.snapshot ? tables : []) {
      const shape = costs.shape(table);
      for (const index of shape.size.rows < options.minRows ? [] : table.indexes) {
        const [name, ...others] = index.keys.map(keyColumn);
        const correlation = shape.measured(name)?.correlation ?? 0;
        if (Math.abs(correlation) < options.minCorrelation || others.length > 0) continue;
        if (!isOrdinary(index) || index.include.length > 0 || backsForeignKey(table, index))
          continue;
        if (
          !isBuiltIn(columnNamed(table, name)?.type, ...RANGED) ||
          !isOptional(costs, table, index)
        )
          continue;
        if (isUnused(costs, table, index) || mostlyNull(costs, table, index)) continue;
        const cost = costs.smallerIndex(table, index, 'brin');
        report({
          at: index.site,
          messageId: 'ordered',
          standing: { table },
          cost,
          suggest: [{ kind: 'changeMethod', table, index, method: 'brin' }],
          data: {
            subject: subject(table, index),
            index: index.name,
            correlation: correlation.toFixed(2),
            size: formatBytes(cost.indexBytes),
            brinSize: formatBytes(cost.alternativeBytes),
            basis: cost.basis,
          },
        });
      }
    }
  },
});
