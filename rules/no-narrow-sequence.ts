import { isBuiltIn, quotedName, sequenceOf, typeText } from '../src/catalog';
import { subject } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';

/** The largest value of each type that a wider one can replace. */
const LIMITS = new Map([
  ['int2', '32,767'],
  ['int4', '2,147,483,647'],
]);

export default defineRule({
  description: 'Disallow widening a serial column without its sequence',
  preset: 'recommended',
  severity: 'warn',
  messages: {
    narrow:
      '`{{subject}}` is now {{type}}, but its sequence keeps the old type, so inserts still fail ' +
      'after {{limit}}. Add `ALTER SEQUENCE {{sequence}} AS {{type}}`.',
  },
  check({ tables, catalog, report }) {
    for (const table of tables) {
      for (const column of table.columns) {
        const { type, typeSite } = column;
        if (!type || !typeSite || !isBuiltIn(type, 'int4', 'int8')) continue;
        const sequence = sequenceOf(catalog, table, column);
        const limit = sequence && sequence.type !== type.name && LIMITS.get(sequence.type);
        if (!limit) continue;
        report({
          at: typeSite,
          messageId: 'narrow',
          standing: { table },
          data: {
            subject: subject(table, [column.name]),
            type: typeText(catalog, type),
            limit,
            sequence: quotedName(sequence),
          },
        });
      }
    }
  },
});
