import { tableName } from '../src/catalog';
import { alsoLocked, blocking, listed } from '../src/lint/phrases';
import { isRewritten, rewritesBy } from '../src/lint/rewrites';
import { defineRule } from '../src/lint/rule';

export default defineRule({
  description: 'Require a UTC session for a change between timestamp and timestamptz',
  preset: 'recommended',
  severity: 'warn',
  messages: {
    timeZone:
      "Unless the session's time zone is UTC, changing {{columns}} to {{to}} rewrites `{{table}}` and " +
      'its indexes under an ACCESS EXCLUSIVE lock. That {{blocking}}. If the values are in UTC, run ' +
      "`SET timezone = 'UTC'` first.",
  },
  check({ migration, changes, costs, isBusy, report }) {
    // What these do in any zone is an error, which comes first.
    const redone = new Set(changes('redoDependants').map(({ site }) => site.step));
    for (const change of changes('rewrite')) {
      const { site, table, cause } = change;
      const all = rewritesBy(migration, site, table);
      if (!table || cause.kind !== 'type' || change !== all[0] || redone.has(site.step)) continue;
      if (isRewritten(migration, site, table) || !isBusy(table, site.step)) continue;
      const cost = costs.lock(table, 'ACCESS EXCLUSIVE', ({ indexes }) => ({
        kind: 'rewrite',
        indexes,
      }));
      const columns = listed(
        all.flatMap((each) => ('column' in each.cause ? each.cause.column : [])),
      );
      report({
        at: site,
        messageId: 'timeZone',
        cost,
        data: {
          columns,
          to: cause.to,
          table: tableName(table),
          blocking: blocking(cost) + alsoLocked(migration, site.step, table),
        },
      });
    }
  },
});
