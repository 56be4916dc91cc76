import { lockTimeoutAt } from '../src/lint/locks';
import { defineRule } from '../src/lint/rule';
import { formatSeconds } from '../src/simulator';
import { mayCancelBuild } from '../src/repair/suggestions/timeouts';

const CANCELS =
  '{{statement}} waits for every older transaction in the database, on any table. If one lasts longer ' +
  'than the lock_timeout of {{timeout}}, the build is cancelled and leaves an invalid index.';

export default defineRule({
  description: 'Disallow a short lock_timeout on a concurrent index build',
  preset: 'recommended',
  severity: 'warn',
  fixes: { cancels: 'suggestion' },
  migrationsOnly: true,
  suggests: true,
  messages: {
    cancels: `${CANCELS} It blocks no query while it waits, so run \`SET lock_timeout = 0\` before it.`,
    cannotLift: `${CANCELS} {{runner}} can't lift that within the file, so deploy it without the setting.`,
  },
  check({ migration, changes, projectTimeout, report }) {
    const { writer, title } = migration.runner;
    const reported = new Set<object>();
    for (const change of changes('createIndex', 'reindex')) {
      const { kind, site, concurrently } = change;
      // In a transaction it fails outright, which no-concurrent-in-transaction reports.
      if (!concurrently || migration.transactions.has(site.step)) continue;
      const own = lockTimeoutAt(migration, site.step);
      const timeout = own ?? projectTimeout;
      if (!mayCancelBuild(timeout) || reported.has(timeout)) continue;
      reported.add(timeout);
      report({
        at: site,
        messageId:
          !own && (writer?.onePerMigration || writer?.refusesMixture) ? 'cannotLift' : 'cancels',
        suggest: [{ kind: 'liftTimeout', build: site.step }],
        data: {
          statement: `${kind === 'reindex' ? 'REINDEX' : 'CREATE INDEX'} CONCURRENTLY`,
          timeout:
            formatSeconds(timeout.seconds) + (own ? '' : ` that ${projectTimeout?.source} sets`),
          runner: title,
        },
      });
    }
  },
});
