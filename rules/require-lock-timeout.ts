import { existedBefore, tableName, type Step } from '../src/catalog';
import { firstWaitsWithoutTimeout, lockOn, lockTimeoutAt, strongest } from '../src/lint/locks';
import { aLock, listed, lockWait } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';
import type { LockMode } from '../src/simulator';
import { isAtLeast } from '../src/simulator';

export default defineRule({
  description: 'Require a lock_timeout before a blocking lock on an existing table',
  preset: 'recommended',
  severity: 'warn',
  fixes: { missing: 'timeout' },
  migrationsOnly: true,
  suggests: true,
  messages: {
    missing:
      'This waits for {{lock}} on {{table}} with no lock_timeout. Meanwhile it {{wait}}. Run ' +
      "`SET {{local}}lock_timeout = '5s'`{{raw}} first, or set it once for all migrations {{once}}.",
  },
  options: {
    setByRunner: {
      type: 'boolean',
      default: false as boolean,
      description:
        'The runner, its role or the database sets lock_timeout in a way that the linter cannot see.',
    },
  },
  check({ migration, changes, costs, isBusy, options, projectTimeout, report }) {
    if (options.setByRunner) return;
    const onUnknownTable = new Set(
      changes('dropIndex', 'reindex')
        .filter(
          (change) =>
            !change.concurrently &&
            (change.kind === 'reindex'
              ? change.tables.length === 0
              : !change.table && !change.ifExists),
        )
        .map(({ site }) => site.step),
    );
    const awaitedBy = (step: Step) =>
      strongest(
        step.locks.filter(
          ({ table, mode }) =>
            existedBefore(table, migration) &&
            isAtLeast(mode, table.kind === 'table' ? 'SHARE' : 'ACCESS EXCLUSIVE') &&
            !costs.isSmall(table),
        ),
      );
    /** "`a` and `b`, and SHARE on `c`": all that the statement keeps writers out of, by the lock that it takes. */
    const lockedTables = (step: Step, first: LockMode) => {
      const byMode = new Map<LockMode, Set<string>>([[first, new Set()]]);
      for (const { table } of step.locks) {
        const mode = lockOn(table, step) ?? first;
        if (isAtLeast(mode, 'SHARE') && existedBefore(table, migration))
          byMode.set(mode, (byMode.get(mode) ?? new Set<string>()).add(tableName(table)));
      }
      return Array.from(
        byMode,
        ([mode, names]) => `${mode === first ? '' : `${mode} on `}${listed([...names])}`,
      ).join(', and ');
    };
    const waits = (step: Step) =>
      !(projectTimeout && !lockTimeoutAt(migration, step)) &&
      (awaitedBy(step) !== undefined || (onUnknownTable.has(step) && isBusy(undefined)));
    for (const step of firstWaitsWithoutTimeout(migration, waits)) {
      const lock = awaitedBy(step);
      const cost = costs.lockWait(lock?.table, lock?.mode ?? 'ACCESS EXCLUSIVE', 'lock-timeout');
      report({
        at: step,
        messageId: 'missing',
        cost,
        suggest: [{ kind: 'lockTimeout', before: step }],
        data: {
          lock: aLock(cost.mode),
          table: lock ? lockedTables(step, lock.mode) : 'an existing table',
          wait: lockWait(cost),
          once: migration.runner.lockTimeout
            ? 'with the line that `pg-migrations-lint init` prints'
            : 'with ALTER ROLE, and turn on `setByRunner`',
          local: migration.wrapped ? 'LOCAL ' : '',
          raw: migration.runner.scripts?.words?.raw ?? '',
        },
      });
    }
  },
});
