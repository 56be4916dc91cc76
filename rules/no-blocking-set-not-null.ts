import { columnNamed, type ChangeOf } from '../src/catalog';
import { byPass } from '../src/lint/passes';
import { alsoLocked, blocking, laterTransaction, subject } from '../src/lint/phrases';
import { isRewritten } from '../src/lint/rewrites';
import { defineRule } from '../src/lint/rule';
import { quoteIdentifier } from '../src/sql/quote';

const COST = 'scans the table for nulls under an ACCESS EXCLUSIVE lock. That {{blocking}}.';
const RECIPE = 'Add `{{proof}} NOT VALID` instead, then validate it and SET NOT NULL {{later}}.';
const FIRST_VERSION_WITH_NOT_NULL_NOT_VALID = 18;

function messageFor(change: ChangeOf<'setNotNull' | 'checkVirtualColumn'>) {
  if (change.kind === 'checkVirtualColumn') return 'virtual';
  if (columnNamed(change.table, change.column)?.notNullAddedAt) return 'unvalidated';
  return change.byPrimaryKey ? 'primaryKey' : change.restated ? 'restated' : 'scan';
}

export default defineRule({
  description: 'Disallow SET NOT NULL that has to scan an existing table',
  preset: 'recommended',
  severity: 'error',
  fixes: { scan: 'split', restated: 'split' },
  messages: {
    scan: `SET NOT NULL on \`{{subject}}\` ${COST} ${RECIPE}`,
    primaryKey: `Making nullable \`{{subject}}\` a primary key ${COST} ${RECIPE}`,
    virtual:
      `Virtual column \`{{subject}}\` is NOT NULL, so this ${COST} Leave it nullable here, then add ` +
      '`{{proof}} NOT VALID` and validate it {{later}}.',
    unvalidated: `SET NOT NULL on \`{{subject}}\` ${COST} Use VALIDATE CONSTRAINT on its NOT VALID constraint instead.`,
    restated:
      `Column \`{{subject}}\` is NOT NULL already, but this drops that and sets it again, which ${COST} ` +
      'Change only what differs{{how}}.',
  },
  check({ migration, changes, costs, settings, isBusy, report }) {
    const hasOwnForm = settings.server.postgresVersion >= FIRST_VERSION_WITH_NOT_NULL_NOT_VALID;
    for (const pass of byPass(changes('setNotNull', 'checkVirtualColumn'))) {
      const [change] = pass;
      const { site, table } = change;
      if (!isBusy(table, site.step) || isRewritten(migration, site, table)) continue;
      const columns = [...new Set(pass.map(({ column }) => column))];
      const quoted = columns.map(quoteIdentifier);
      const check = `CHECK (${quoted.map((name) => `${name} IS NOT NULL`).join(' AND ')})`;
      const cost = costs.lock(table, 'ACCESS EXCLUSIVE', () => ({ kind: 'validation-scan' }));
      report({
        at: site,
        messageId: messageFor(change),
        cost,
        data: {
          subject: subject(table, columns),
          proof: hasOwnForm && quoted.length === 1 ? `NOT NULL ${quoted.join()}` : check,
          blocking: blocking(cost) + alsoLocked(migration, site.step, table),
          later: laterTransaction(migration),
          how:
            (site.step.batch.generated && migration.runner.scripts?.words?.keepNullability) || '',
        },
      });
    }
  },
});
