import { blame, columnNamed, isBooleanIndex, keyNames } from '../src/catalog';
import { subject } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';
import { formatBytes, formatShare } from '../src/simulator';
import { quoteIdentifier } from '../src/sql/quote';

export default defineRule({
  description: 'Disallow full indexes on boolean columns',
  preset: 'recommended',
  severity: 'warn',
  suggests: true,
  messages: {
    boolean:
      'Boolean index `{{subject}}` is mostly dead weight. It takes {{size}} and a write for every ' +
      'insert, and the planner ignores it for a value held by more than {{share}} of rows ' +
      '({{basis}}). Replace `{{index}}` with a partial index on the rare value, such as ' +
      '`WHERE {{column}}` or `WHERE NOT {{column}}`.',
  },
  check({ tables, costs, report }) {
    for (const table of tables) {
      for (const index of table.indexes) {
        if (!isBooleanIndex(table, index) || costs.isSmall(table)) continue;
        const columns = keyNames(index);
        const cost = costs.rareValue(table, index);
        report({
          at: blame(index.site, ...columns.map((name) => columnNamed(table, name)?.typeSite)),
          messageId: 'boolean',
          standing: { table, mend: { kind: 'replaceBoolean', index } },
          cost,
          suggest: [
            { kind: 'makePartial', table, index, keep: 'true' },
            { kind: 'makePartial', table, index, keep: 'false' },
          ],
          data: {
            subject: subject(table, index),
            index: index.name,
            column: quoteIdentifier(columns[0] ?? ''),
            size: formatBytes(costs.shape(table).measuredBytes([index]) ?? cost.indexBytes),
            share: formatShare(cost.ignoredAboveFraction),
            basis: cost.basis,
          },
        });
      }
    }
  },
});
