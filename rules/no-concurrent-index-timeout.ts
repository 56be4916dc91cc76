import { lockTimeoutAt } from '../src/lint/locks';
import { defineRule } from '../src/lint/rule';
import { formatSeconds } from '../src/simulator';
import { mayCancelBuild } from '../src/repair/suggestions/timeouts';

export default defineRule({
  description: 'Disallow a short lock_timeout on a concurrent index build',
  preset: 'recommended',
  severity: 'warn',
  fixes: { cancels: 'suggestion' },
  migrationsOnly: true,
  suggests: true,
  messages: {
    cancels:
      '{{statement}} waits for every older transaction in the database, on any table. If one lasts ' +
      'longer than the lock_timeout of {{timeout}}, the build is cancelled and leaves an invalid ' +
      'index. It blocks no query while it waits, so run `SET lock_timeout = 0` before it.',
  },
  check({ migration, changes, report }) {
    const reported = new Set<object>();
    for (const change of changes('createIndex', 'reindex')) {
      const { kind, site, concurrently } = change;
      // In a transaction it fails outright, which no-concurrent-in-transaction reports.
      if (!concurrently || migration.transactions.has(site.step)) continue;
      const timeout = lockTimeoutAt(migration, site.step);
      if (!mayCancelBuild(timeout) || reported.has(timeout)) continue;
      reported.add(timeout);
      report({
        at: site,
        messageId: 'cancels',
        suggest: [{ kind: 'liftTimeout', build: site.step }],
        data: {
          statement: `${kind === 'reindex' ? 'REINDEX' : 'CREATE INDEX'} CONCURRENTLY`,
          timeout: formatSeconds(timeout.seconds),
        },
      });
    }
  },
});
