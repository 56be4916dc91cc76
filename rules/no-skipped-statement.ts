import { isStillThere } from '../src/catalog';
import { defineRule } from '../src/lint/rule';
import { quoteIdentifier } from '../src/sql/quote';
import { migrationFileName } from '../src/verdict';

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
    missedDrop:
      'IF EXISTS makes this drop do nothing: there is no {{noun}} `{{written}}`, and `{{meant}}` stays. ' +
      'The server folds a name to lower case unless it is in double quotes, so write {{quoted}}.',
    skippedEnum:
      'The enum `{{type}}` exists already, so this leaves it as it is, without the label {{labels}}. ' +
      'Add a label with `ALTER TYPE … ADD VALUE`.',
    partitionsSkipped:
      'PostgreSQL {{version}} skips the REINDEX of a partitioned table, with only a warning. Reindex each partition.',
  },
  check({ migration, catalog, settings, changes, report }) {
    for (const { site } of changes('unsent')) report({ at: site, messageId: 'unsent' });
    for (const { site, what, differs, made } of migration.isGuest ? [] : changes('skipped')) {
      const file = made?.step.migration;
      const since = file && file !== migration.file ? ` (from \`${migrationFileName(file)}\`)` : '';
      report({ at: site, messageId: 'skipped', data: { what, differs, made: since } });
    }
    for (const change of migration.isGuest ? [] : changes('missedDrop')) {
      const { site, noun, written, meant } = change;
      const data = { noun, written, meant, quoted: quoteIdentifier(meant) };
      if (isStillThere(catalog, change)) report({ at: site, messageId: 'missedDrop', data });
    }
    for (const { site, type: id, labels } of migration.isGuest ? [] : changes('skippedEnum')) {
      // A later statement may have added them, or replaced the type.
      const type = catalog.type(id);
      const missing = labels.filter((each) => type?.kind === 'enum' && !type.values.includes(each));
      if (!type || missing.length === 0) continue;
      const data = { type: type.name, labels: missing.map((each) => `\`${each}\``).join(' or ') };
      report({ at: site, messageId: 'skippedEnum', data });
    }
    const version = settings.knownVersion ?? Infinity;
    for (const { site, scope, partitioned } of version < 14 ? changes('reindex') : []) {
      if (partitioned && scope === 'table')
        report({ at: site, messageId: 'partitionsSkipped', data: { version } });
    }
  },
});
