import type { ChangeOf } from '../src/catalog';
import { waysOutOfTransaction } from '../src/lint/leaving-transactions';
import { defineRule } from '../src/lint/rule';

const STATEMENTS = {
  createIndex: 'CREATE INDEX CONCURRENTLY',
  dropIndex: 'DROP INDEX CONCURRENTLY',
  reindex: 'REINDEX CONCURRENTLY',
  detachPartition: 'DETACH PARTITION CONCURRENTLY',
};

const CAUSES = {
  runner: 'the runner wraps this migration in one',
  begin: 'BEGIN has opened one',
  callback: 'this callback runs in one',
  batch: 'several statements that are sent at once make one',
  block: 'a DO block always runs in one',
};

/** These forms commit after each table, so they need the same freedom as CONCURRENTLY. */
function reindexOfManyTables({ scope, partitioned }: ChangeOf<'reindex'>, version = Infinity) {
  if (scope !== 'index' && scope !== 'table') return `REINDEX ${scope.toUpperCase()}`;
  return partitioned && version >= 14 && `REINDEX of a partitioned ${scope}`;
}

export default defineRule({
  description: 'Disallow CONCURRENTLY where the statement runs in a transaction',
  preset: 'recommended',
  severity: 'error',
  fixes: { inTransaction: 'split' },
  suggests: true,
  messages: {
    inTransaction:
      "{{statement}} can't run in a transaction, and {{cause}}. The migration will fail. Run it {{ways}}.",
  },
  check({ migration, changes, settings, report }) {
    for (const change of changes('createIndex', 'dropIndex', 'reindex', 'detachPartition')) {
      const { kind, site, concurrently } = change;
      const statement = concurrently
        ? STATEMENTS[kind]
        : kind === 'reindex' && reindexOfManyTables(change, settings.knownVersion);
      const transaction = migration.transactions.get(site.step);
      if (!statement || !transaction) continue;
      report({
        at: site,
        messageId: 'inTransaction',
        suggest: [{ kind: 'leaveTransaction', step: site.step }],
        data: {
          statement,
          cause: CAUSES[transaction.cause],
          ways: waysOutOfTransaction(migration, site.step).join(', '),
        },
      });
    }
  },
});
