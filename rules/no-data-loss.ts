import { replacementsIn } from '../src/lint/lost-values';
import { subject } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';

export default defineRule({
  description: 'Disallow replacing a column without keeping its values',
  preset: 'recommended',
  severity: 'error',
  migrationsOnly: true,
  messages: {
    readded:
      '`{{subject}}` is dropped and added again in one deploy, which erases its value in every ' +
      'row. Change it in place with ALTER COLUMN, or copy the values to a new column first.',
    replaced:
      '`{{subject}}` is dropped and `{{name}}` added, and nothing copies the values, so they are ' +
      'lost. If this is a rename, use RENAME COLUMN; if not, drop the old column in a migration of its own.',
  },
  check({ migration, report }) {
    for (const { drop, add, name } of replacementsIn(migration)) {
      report({
        at: drop.site.step.migration === migration.file ? drop.site : add.site,
        messageId: name === drop.column ? 'readded' : 'replaced',
        data: { subject: subject(drop.table, [drop.column]), name },
      });
    }
  },
});
