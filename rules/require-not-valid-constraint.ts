import { tableName, type ChangeOf, type Table } from '../src/catalog';
import { breakingValues } from '../src/lint/existing-rows';
import { blockingLockDuring, inOneTransaction, lockHeldOn, lockOn } from '../src/lint/locks';
import { byPass } from '../src/lint/passes';
import {
  aLock,
  alreadyHeld,
  alsoLocked,
  blocking,
  holding,
  laterTransaction,
  listed,
  throughRaw,
} from '../src/lint/phrases';
import { isRewritten } from '../src/lint/rewrites';
import { defineRule, type MigrationContext } from '../src/lint/rule';
import type { LockMode } from '../src/simulator';

const COST =
  'Adding {{kind}} `{{name}}` checks every row of `{{table}}` under {{lock}}. That {{blocking}}.';
const FIRST_VERSION_WITH_PARTITIONED_NOT_VALID = 18;

const messages = {
  add: `${COST} Add it NOT VALID{{raw}}, and VALIDATE CONSTRAINT {{later}}.{{others}}`,
  emptyColumn: `${COST} The column is new, so write ADD COLUMN … REFERENCES as one clause{{raw}}, which skips the scan.`,
  partitioned:
    `${COST} A partitioned table doesn't take NOT VALID for it, so add and validate it on each ` +
    'partition first.',
  validate:
    'Constraint `{{name}}` is validated in the transaction that added it, so the scan of ' +
    '`{{table}}` still runs under {{lock}}. That {{blocking}}. Validate it {{later}}.',
  validateUnderLock:
    'Validating `{{name}}` scans `{{table}}` while the transaction holds {{lock}}. That ' +
    '{{blocking}}. Validate it before that lock is taken, or {{later}}.',
  enforce:
    'Enforcing foreign key `{{name}}` checks every row of `{{table}}` under {{lock}}. That ' +
    '{{blocking}}. Drop it, add it again NOT VALID, and VALIDATE CONSTRAINT {{later}}.',
  domain:
    'Constraining domain `{{name}}` checks every row of {{tables}} under a SHARE lock, as validating ' +
    'it later would too. That {{blocking}}. Add the check NOT VALID, and leave old rows to a ' +
    'CHECK on each table.',
};

type Context = MigrationContext<object, keyof typeof messages>;

function costOf({ costs }: Context, table: Table, mode: LockMode, referenced?: Table) {
  return costs.lock(table, mode, () =>
    referenced
      ? { kind: 'foreign-key-validation', referenced: costs.shape(referenced).heap }
      : { kind: 'validation-scan' },
  );
}

function checkAdded(
  context: Context,
  change: ChangeOf<'addForeignKey' | 'addCheck' | 'enforceForeignKey'>,
  others: readonly ChangeOf<'addCheck'>[] = [],
) {
  const { migration, settings, report } = context;
  const { site, table, kind } = change;
  if (kind === 'addForeignKey' && !change.scans) return;
  // A rewrite verifies checks as it goes, but foreign keys are validated after it.
  if (kind === 'addCheck' && isRewritten(migration, site, table)) return;
  const referenced = kind === 'addCheck' ? undefined : change.referenced;
  const isEmpty = kind === 'addForeignKey' && change.onEmptyColumn;
  const mode = lockOn(table, site.step) ?? 'ACCESS EXCLUSIVE';
  const held = lockHeldOn(migration, table, site.step);
  const cost = costOf(context, table, held?.mode ?? mode, isEmpty ? undefined : referenced);
  const other = referenced?.id === table.id ? undefined : referenced;
  const otherMode = lockOn(other, site.step) ?? 'SHARE ROW EXCLUSIVE';
  const alsoOn = mode === otherMode ? 'on it and on' : `on it and ${otherMode} on`;
  const refusesNotValid =
    referenced &&
    table.partitionBy &&
    settings.server.postgresVersion < FIRST_VERSION_WITH_PARTITIONED_NOT_VALID;
  const isInlineable = isEmpty && change.key.columns.length === 1;
  const added = isInlineable ? 'emptyColumn' : refusesNotValid ? 'partitioned' : 'add';
  report({
    at: site,
    messageId: kind === 'enforceForeignKey' ? 'enforce' : added,
    cost,
    suggest: kind === 'enforceForeignKey' || refusesNotValid ? [] : [{ kind: 'notValid', change }],
    data: {
      kind: referenced ? 'foreign key' : 'check',
      name: (kind === 'addCheck' ? change.check : change.key).name,
      table: tableName(table),
      lock:
        aLock(mode) +
        (other ? ` ${alsoOn} \`${tableName(other)}\`` : '') +
        alreadyHeld(migration, mode, held),
      blocking: blocking(cost) + alsoLocked(migration, site.step, table, other),
      raw: throughRaw(migration, site.step),
      later: laterTransaction(migration),
      others:
        others.length > 0
          ? ` The same goes for ${listed(others.map(({ check }) => check.name))}.`
          : '',
    },
  });
}

function checkValidated(context: Context, change: ChangeOf<'validate'>) {
  const { migration, report } = context;
  const { site, table, name, added, referenced } = change;
  const lock = blockingLockDuring(migration, site.step, table);
  if (!lock) return;
  const cost = costOf(context, table, lock.mode, referenced);
  const isOwn = added && inOneTransaction(migration, added.step, site.step);
  report({
    at: site,
    messageId: isOwn ? 'validate' : 'validateUnderLock',
    cost,
    data: {
      name,
      table: tableName(table),
      lock: holding(migration, lock, table),
      blocking: blocking(cost) + alsoLocked(migration, site.step, lock.table),
      later: laterTransaction(migration),
    },
  });
}

export default defineRule({
  description: 'Require NOT VALID on foreign keys and checks added to an existing table',
  preset: 'recommended',
  severity: 'error',
  fixes: { add: 'split', emptyColumn: 'split', validate: 'split', validateUnderLock: 'split' },
  suggests: true,
  messages,
  check(context) {
    const { changes, isBusy, report } = context;
    for (const change of changes('addForeignKey', 'enforceForeignKey', 'validate')) {
      if (!isBusy(change.table, change.site.step)) continue;
      if (change.kind === 'validate') checkValidated(context, change);
      else checkAdded(context, change);
    }
    // A check that a new column breaks is reported by no-conflicting-rows.
    const checks = changes('addCheck').filter(
      (change) => change.check.validated && !breakingValues(context, change),
    );
    for (const [first, ...others] of byPass(checks)) {
      if (isBusy(first.table, first.site.step)) checkAdded(context, first, others);
    }
    for (const { site, domain, tables } of changes('checkDomain')) {
      const busy = tables.filter((table) => isBusy(table, site.step));
      if (!busy[0]) continue;
      const cost = costOf(context, busy[0], 'SHARE');
      const data = { name: domain, tables: listed(busy.map(tableName)), blocking: blocking(cost) };
      report({ at: site, messageId: 'domain', cost, data });
    }
  },
});
