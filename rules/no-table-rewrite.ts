import { tableName, type RewriteCause } from '../src/catalog';
import { blocking } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';

const COST = 'rewrites {{table}} under an ACCESS EXCLUSIVE lock{{unless}}. That {{blocking}}.';

function describe(cause: RewriteCause) {
  if (cause.kind === 'column')
    return { messageId: 'column', data: { ...cause, unless: '' } } as const;
  if (cause.kind === 'command') {
    const messageId = cause.command.startsWith('SET') ? 'move' : 'repack';
    return { messageId, data: { ...cause, unless: '' } } as const;
  }
  const { column, from, to, unlessUtc } = cause;
  const unless = unlessUtc
    ? ", unless the session's time zone is UTC"
    : from
      ? ''
      : ', unless that is its type already';
  const data = { column, to, from: from ? ` from ${from}` : '', unless };
  return { messageId: unlessUtc ? 'timeZone' : 'type', data } as const;
}

export default defineRule({
  description: 'Disallow statements that rewrite an existing table',
  preset: 'recommended',
  severity: 'error',
  messages: {
    type: `Changing \`{{column}}\`{{from}} to {{to}} ${COST} Add a column of the new type, fill it in batches, and switch over to it.`,
    timeZone: `Changing \`{{column}}\`{{from}} to {{to}} ${COST} If the values are in UTC, run \`SET timezone = 'UTC'\` first.`,
    column: `Adding \`{{column}}\`, {{because}}, ${COST} Add a plain nullable column, then set its default or a trigger, and fill old rows in batches.`,
    repack: `{{command}} ${COST} Use pg_repack, outside the migration.`,
    move: `{{command}} ${COST} Copy the rows to a new table in batches, or run it in a maintenance window.`,
  },
  check({ changes, costs, isBusy, report }) {
    for (const { site, table, cause } of changes('rewrite')) {
      if (!isBusy(table)) continue;
      // SET TABLESPACE copies the heap's pages as they are, and leaves the indexes alone.
      const movesHeap = cause.kind === 'command' && cause.command === 'SET TABLESPACE';
      const cost = costs.lock(table, 'ACCESS EXCLUSIVE', ({ indexes }) => ({
        kind: 'rewrite',
        indexes: movesHeap ? [] : indexes,
      }));
      const { messageId, data } = describe(cause);
      const name = table ? `\`${tableName(table)}\`` : 'every table';
      report({
        at: site,
        messageId,
        cost,
        data: {
          ...data,
          table: movesHeap ? name : `${name} and its indexes`,
          blocking: blocking(cost),
        },
      });
    }
  },
});
