import { mayHoldRows } from '../src/catalog';
import { isEmptied, replacementsIn } from '../src/lint/lost-values';
import { subject } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';

export default defineRule({
  description: 'Disallow adding a NOT NULL column with no default to an existing table',
  preset: 'recommended',
  severity: 'error',
  migrationsOnly: true,
  messages: {
    required:
      'New column `{{subject}}` is NOT NULL with no default, so the migration fails if the table ' +
      'has a row. Give it a default, or add it nullable, fill it, and then set NOT NULL.',
  },
  check({ migration, changes, report }) {
    for (const change of changes('addColumn')) {
      const { site, table, column, required } = change;
      if (!required || table.kind !== 'table' || !mayHoldRows(table, migration)) continue;
      // Where it replaces a dropped column, the loss of that one's values is the mistake.
      const replaces = replacementsIn(migration).some(({ add }) => add === change);
      if (replaces || isEmptied(migration, change)) continue;
      report({ at: site, messageId: 'required', data: { subject: subject(table, [column.name]) } });
    }
  },
});
