import { columnNamed, isBuiltIn, type ChangeOf, type Column } from '../src/catalog';
import { subject } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';
import { booleanValue } from '../src/sql/booleans';

const hasDefault = (column: Column) =>
  column.default !== undefined || column.generation === 'serial';
const typeOf = ({ type }: Column) => JSON.stringify(type);

const defaultOf = (column: Column) =>
  JSON.stringify(
    (isBuiltIn(column.type, 'bool') ? booleanValue(column.default) : undefined) ??
      column.default ??
      hasDefault(column),
  );

export default defineRule({
  description: "Disallow altering a column with a builder call that drops what it doesn't repeat",
  preset: 'recommended',
  severity: 'warn',
  migrationsOnly: true,
  messages: {
    lost:
      '`{{call}}` defines `{{subject}}` anew, and so drops its {{lost}}, which it does not repeat. ' +
      'Repeat what should stay, or state the change if you mean it.',
  },
  check({ migration, changes, report }) {
    // A call sends several statements, and the first finds the column as it was.
    const first = new Map<string, ChangeOf<'redefineColumn'>>();
    for (const change of changes('redefineColumn').toReversed()) {
      first.set(`${change.table.id} ${change.column.name}`, change);
    }
    for (const { site, table, column } of first.values()) {
      const { call = '', statesNullability, statesDefault } = site.step.redefinition ?? {};
      const after = columnNamed(migration.tables.get(table.id) ?? table, column.name);
      if (!after || after.site !== column.site) continue;
      const lost = [
        ...(column.notNull && !after.notNull && !statesNullability ? ['NOT NULL'] : []),
        ...(hasDefault(column) && !hasDefault(after) && !statesDefault ? ['default'] : []),
      ];
      const changed = [
        typeOf(column) !== typeOf(after),
        column.notNull !== after.notNull,
        defaultOf(column) !== defaultOf(after),
      ];
      // If the call changes only one thing, that is what it is for.
      if (lost.length === 0 || changed.filter(Boolean).length < 2) continue;
      const data = { call, subject: subject(table, [column.name]), lost: lost.join(' and its ') };
      report({ at: site, messageId: 'lost', data });
    }
  },
});
