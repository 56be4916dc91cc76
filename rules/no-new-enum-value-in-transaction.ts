import { unwrappedMigration } from '../src/lint/leaving-transactions';
import { inOneTransaction } from '../src/lint/locks';
import { laterTransaction } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';
import { quoteLiteral } from '../src/sql/quote';

/** From here on, the value may be used if the same transaction also created the type. */
const FIRST_VERSION_TRUSTING_NEW_TYPES = 17;

export default defineRule({
  description: 'Disallow using an enum value in the transaction that adds it',
  preset: 'recommended',
  severity: 'error',
  messages: {
    unsafe:
      'This uses {{value}}, which the same transaction adds to enum `{{type}}`. The server refuses a ' +
      'new value until it is committed, so the migration will fail. Use it {{later}}{{or}}.',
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
          later: laterTransaction(migration),
          or: migration.wrapped ? `, or add it ${unwrappedMigration(migration)}` : '',
        },
      });
    }
  },
});
