import { mayHoldRows } from '../src/catalog';
import { isEmptied, replacementsIn } from '../src/lint/lost-values';
import { subject } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';

export default defineRule({
  description: 'Disallow adding a NOT NULL column with no default to an existing table',
  preset: 'recommended',
  severity: 'error',
  fixes: { required: 'steps' },
  migrationsOnly: true,
  messages: {
    required:
      'New column `{{subject}}` is NOT NULL with no default, so the migration fails if the table ' +
      'has a row. Give it a default, or add it nullable, fill it, and then set NOT NULL.',
    checked:
      'The check `{{check}}` requires the new column `{{subject}}`, which is null in every row, so the ' +
      'migration fails if the table has a row. Give the column a default, or fill it before adding the check.',
  },
  check({ migration, changes, report }) {
    // Where a column replaces a dropped one, the loss of that one's values is the mistake.
    const replacing = new Set(replacementsIn(migration).map(({ add }) => add));
    for (const change of changes('addColumn')) {
      const { site, table, column, required } = change;
      if (!required || table.kind !== 'table' || !mayHoldRows(table, migration)) continue;
      if (replacing.has(change) || isEmptied(migration, change)) continue;
      report({ at: site, messageId: 'required', data: { subject: subject(table, [column.name]) } });
    }
    for (const change of changes('addCheck')) {
      const { site, table, check, emptyColumn: column } = change;
      if (!column || column.notNull || !check.validated || table.kind !== 'table') continue;
      if (!mayHoldRows(table, migration) || isEmptied(migration, change)) continue;
      report({
        at: site,
        messageId: 'checked',
        data: { check: check.name, subject: subject(table, [column.name]) },
      });
    }
  },
});
