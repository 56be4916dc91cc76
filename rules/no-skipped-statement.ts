import { migrationName } from '../src/catalog';
import { defineRule } from '../src/lint/rule';

export default defineRule({
  description: 'Disallow statements that silently do nothing',
  preset: 'recommended',
  severity: 'error',
  migrationsOnly: true,
  messages: {
    unsent:
      'Nothing awaits or returns this builder, so its SQL is never sent, and the migration is ' +
      'recorded as done without it. Put `await` before it.',
    skipped:
      'IF NOT EXISTS skips this, because {{what}} already exists{{made}}, but that one {{differs}}. ' +
      'Alter or drop the old one, or choose a name that differs within its first 63 bytes.',
  },
  check({ migration, changes, report }) {
    for (const { site } of changes('unsent')) report({ at: site, messageId: 'unsent' });
    for (const { site, what, differs, made } of migration.isGuest ? [] : changes('skipped')) {
      const file = made?.step.migration;
      const since = file && file !== migration.file ? ` (from \`${migrationName(file)}\`)` : '';
      report({ at: site, messageId: 'skipped', data: { what, differs, made: since } });
    }
  },
});
