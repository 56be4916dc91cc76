import { blocking, laterTransaction, subject } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';
import { quoteIdentifier } from '../src/sql/quote';

const COST = 'scans the table for nulls under an ACCESS EXCLUSIVE lock. That {{blocking}}.';
const RECIPE =
  'Add `CHECK ({{column}} IS NOT NULL) NOT VALID` and validate it {{later}}; after that no scan is needed.';

export default defineRule({
  description: 'Disallow SET NOT NULL that has to scan an existing table',
  preset: 'recommended',
  severity: 'error',
  messages: {
    scan: `SET NOT NULL on \`{{subject}}\` ${COST} ${RECIPE}`,
    primaryKey: `Making nullable \`{{subject}}\` a primary key ${COST} ${RECIPE}`,
    restated:
      `Column \`{{subject}}\` is NOT NULL already, but this drops that and sets it again, which ${COST} ` +
      'Change only what differs{{how}}.',
  },
  check({ migration, changes, costs, isBusy, report }) {
    for (const { site, table, column, byPrimaryKey, restated } of changes('setNotNull')) {
      if (!isBusy(table)) continue;
      const cost = costs.lock(table, 'ACCESS EXCLUSIVE', () => ({ kind: 'validation-scan' }));
      report({
        at: site,
        messageId: byPrimaryKey ? 'primaryKey' : restated ? 'restated' : 'scan',
        cost,
        data: {
          subject: subject(table, [column]),
          column: quoteIdentifier(column),
          blocking: blocking(cost),
          later: laterTransaction(migration),
          how:
            (site.step.batch.generated && migration.runner.scripts?.words?.keepNullability) || '',
        },
      });
    }
  },
});
