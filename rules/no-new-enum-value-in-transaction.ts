import type { Migration } from '../src/history/migration';
import { unwrappedMigration } from '../src/lint/leaving-transactions';
import { inOneTransaction } from '../src/lint/locks';
import { inEarlierFile } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';
import { quoteLiteral } from '../src/sql/quote';

/** From here on, the value may be used if the same transaction also created the type. */
const FIRST_VERSION_TRUSTING_NEW_TYPES = 17;

function remedy(migration: Migration, trustsNewTypes: boolean): string {
  const later = `Use it in a later ${migration.runner.transaction === 'deploy' ? 'deploy' : 'migration'}`;
  if (!migration.wrapped) return later;
  const unwrapped = unwrappedMigration(migration);
  // A new database gets the whole history in one transaction, however it was first deployed.
  return migration.runner.transaction === 'deploy' && !trustsNewTypes
    ? `Add it ${unwrapped}; a later deploy would still fail on a new database`
    : `${later}, or add it ${unwrapped}`;
}

export default defineRule({
  description: 'Disallow using an enum value in the transaction that adds it',
  preset: 'recommended',
  severity: 'error',
  fixes: { unsafe: 'split' },
  messages: {
    unsafe:
      'This uses {{value}}, which the same transaction adds to enum `{{type}}`{{where}}. The server refuses a ' +
      'new value until it is committed, so the migration will fail. {{remedy}}.',
  },
  check({ migration, changes, settings, report }) {
    const trustsNewTypes = settings.server.postgresVersion >= FIRST_VERSION_TRUSTING_NEW_TYPES;
    for (const { site, type, value, added, created } of changes('useNewEnumValue')) {
      if (!inOneTransaction(migration, added.step, site.step)) continue;
      if (trustsNewTypes && created && inOneTransaction(migration, created.step, site.step))
        continue;
      report({
        at: site,
        messageId: 'unsafe',
        data: {
          value: quoteLiteral(value),
          type: type.name,
          where: inEarlierFile(migration, added.step),
          remedy: remedy(migration, trustsNewTypes),
        },
      });
    }
  },
});
