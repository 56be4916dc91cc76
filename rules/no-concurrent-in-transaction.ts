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

export default defineRule({
  description: 'Disallow CONCURRENTLY where the statement runs in a transaction',
  preset: 'recommended',
  severity: 'error',
  suggests: true,
  messages: {
    inTransaction:
      "{{statement}} can't run in a transaction, and {{cause}}. The migration will fail. Run it {{ways}}.",
  },
  check({ migration, changes, report }) {
    for (const { kind, site, concurrently } of changes(
      'createIndex',
      'dropIndex',
      'reindex',
      'detachPartition',
    )) {
      const transaction = migration.transactions.get(site.step);
      if (!concurrently || !transaction) continue;
      report({
        at: site,
        messageId: 'inTransaction',
        suggest: [{ kind: 'leaveTransaction', step: site.step }],
        data: {
          statement: STATEMENTS[kind],
          cause: CAUSES[transaction.cause],
          ways: waysOutOfTransaction(migration, site.step).join(', '),
        },
      });
    }
  },
});
