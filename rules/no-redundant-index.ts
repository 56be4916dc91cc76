import { blame, coveringIndex, isBooleanIndex, keyNames, type Index } from '../src/catalog';
import { subject, upkeep } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';

const COST = '`{{index}}` {{upkeep}}. {{remedy}}.';

function kindOf({ constraint, unique }: Index): string {
  if (constraint === 'primary') return 'the primary key';
  return constraint === 'unique'
    ? 'the unique constraint'
    : unique
      ? 'the unique index'
      : 'the index';
}

export default defineRule({
  description: 'Disallow an index that another one makes unnecessary',
  preset: 'recommended',
  severity: 'warn',
  suggests: true,
  messages: {
    copy: `Index \`{{subject}}\` repeats {{kind}} \`{{cover}}\`. ${COST}`,
    prefix: `Index \`{{subject}}\` is a prefix of {{kind}} \`{{cover}}\` on ({{coverKeys}}), which serves the same searches. ${COST}`,
  },
  check({ migration, catalog, tables, costs, report }) {
    for (const table of tables) {
      for (const index of table.indexes) {
        const cover = coveringIndex(catalog, table, index);
        if (!cover || isBooleanIndex(table, index) || costs.isSmall(table)) continue;
        const cost = costs.upkeep(table, [index]);
        const drop = index.constraint ? 'Drop the constraint' : 'Drop it';
        const concurrently =
          index.constraint || table.partitionBy ? '' : ' with DROP INDEX CONCURRENTLY';
        report({
          at: blame(index.site, cover.site),
          messageId: cover.keys.length > index.keys.length ? 'prefix' : 'copy',
          standing: { table, mend: { kind: 'dropRedundant', index } },
          cost,
          suggest: [{ kind: 'removeIndex', table, index, cover }],
          data: {
            subject: subject(table, index),
            index: index.name,
            kind: kindOf(cover),
            cover: cover.name,
            coverKeys: keyNames(cover).join(', '),
            upkeep: upkeep(cost),
            remedy:
              index.site.step.migration === migration.file ? 'Leave it out' : drop + concurrently,
          },
        });
      }
    }
  },
});
