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
  },
});
