import { tableName } from '../src/catalog';
import { heldOn, inOneTransaction, lockOn } from '../src/lint/locks';
import { aLock, alreadyHeld, blocking, laterTransaction, throughRaw } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';

const COST =
  'Adding {{kind}} `{{name}}` checks every row of `{{table}}` under {{lock}}. That {{blocking}}.';
const FIRST_VERSION_WITH_PARTITIONED_NOT_VALID = 18;

export default defineRule({
  description: 'Require NOT VALID on foreign keys and checks added to an existing table',
  preset: 'recommended',
  severity: 'error',
  suggests: true,
  messages: {
    add: `${COST} Add it NOT VALID{{raw}}, and VALIDATE CONSTRAINT {{later}}.`,
    partitioned:
      `${COST} A partitioned table doesn't take NOT VALID for it, so add and validate it on each ` +
      'partition first.',
    validate:
      'Constraint `{{name}}` is validated in the transaction that added it, so the scan of ' +
      '`{{table}}` still runs under {{lock}}. That {{blocking}}. Validate it {{later}}.',
  },
  check({ migration, changes, costs, settings, isBusy, report }) {
    for (const change of changes('addForeignKey', 'addCheck', 'validate')) {
      const { site, table, kind } = change;
      const added = kind === 'validate' ? change.added : site;
      const scans =
        kind === 'addCheck' ? change.check.validated : kind === 'validate' || change.scans;
      if (!scans || !added || !inOneTransaction(migration, added.step, site.step) || !isBusy(table))
        continue;

      const referenced = kind === 'addCheck' ? undefined : change.referenced;
      const mode = lockOn(table, added.step) ?? 'ACCESS EXCLUSIVE';
      const cost = costs.lock(table, heldOn(migration, table, site.step) ?? mode, () =>
        referenced
          ? { kind: 'foreign-key-validation', referenced: costs.shape(referenced).heap }
          : { kind: 'validation-scan' },
      );
      const other = referenced?.id === table.id ? undefined : referenced;
      const alsoOn =
        mode === 'SHARE ROW EXCLUSIVE' ? 'on it and on' : 'on it and SHARE ROW EXCLUSIVE on';
      const refusesNotValid =
        referenced &&
        table.partitionBy &&
        settings.server.postgresVersion < FIRST_VERSION_WITH_PARTITIONED_NOT_VALID;
      report({
        at: site,
        messageId: kind === 'validate' ? 'validate' : refusesNotValid ? 'partitioned' : 'add',
        cost,
        suggest: kind === 'validate' || refusesNotValid ? [] : [{ kind: 'notValid', change }],
        data: {
          kind: referenced ? 'foreign key' : 'check',
          name:
            kind === 'validate'
              ? change.name
              : (kind === 'addCheck' ? change.check : change.key).name,
          table: tableName(table),
          lock:
            aLock(mode) +
            (other ? ` ${alsoOn} \`${tableName(other)}\`` : '') +
            alreadyHeld(mode, cost.mode),
          blocking: blocking(cost),
          raw: throughRaw(migration, site.step),
          later: laterTransaction(migration),
        },
      });
    }
  },
});
