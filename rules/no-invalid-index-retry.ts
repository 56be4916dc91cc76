import { mayHoldRows } from '../src/catalog';
import { defineRule } from '../src/lint/rule';

export default defineRule({
  description: 'Disallow a concurrent build whose retry would keep an invalid index',
  preset: 'recommended',
  severity: 'warn',
  fixes: { keepsInvalid: 'suggestion' },
  suggests: true,
  messages: {
    keepsInvalid:
      'If this build fails it leaves `{{index}}` invalid, and IF NOT EXISTS makes the retry keep it. ' +
      'The migration then passes, with an index that no query can use. {{remedy}}.',
  },
  check({ migration, changes, report }) {
    for (const change of changes('createIndex')) {
      const { site, table, index, concurrently, ifNotExists, builds } = change;
      if (!concurrently || !ifNotExists || !builds || !mayHoldRows(table, migration)) continue;
      const isMended = changes('dropIndex', 'reindex').some(
        (other) =>
          other.name === index.name &&
          (other.kind === 'dropIndex') === other.site.order < site.order,
      );
      if (isMended) continue;
      // Where the file is sent at once, a second statement would make it a transaction.
      const remedy = migration.sentAtOnce
        ? 'Leave out IF NOT EXISTS, so that the retry fails until the invalid index is dropped'
        : 'Run DROP INDEX CONCURRENTLY IF EXISTS before it';
      report({
        at: site,
        messageId: 'keepsInvalid',
        suggest: [{ kind: 'dropBeforeRetry', change }],
        data: { index: index.name, remedy },
      });
    }
  },
});
