import { tableName, type ChangeOf, type RewriteCause } from '../src/catalog';
import { alsoLocked, blocking, listed } from '../src/lint/phrases';
import { dependsOnTimeZone, isRewritten, rewritesBy } from '../src/lint/rewrites';
import { defineRule } from '../src/lint/rule';
import { quoteLiteral } from '../src/sql/quote';

const COST = 'rewrites {{table}} under an ACCESS EXCLUSIVE lock{{unless}}. That {{blocking}}.';
const TYPE = `Changing \`{{column}}\`{{from}} to {{to}}{{others}} ${COST}`;

function describe(cause: RewriteCause) {
  if (cause.kind === 'column')
    return { messageId: 'column', data: { ...cause, unless: '' } } as const;
  if (cause.kind === 'command') {
    const messageId = cause.command.startsWith('SET') ? 'move' : 'repack';
    return { messageId, data: { ...cause, unless: '' } } as const;
  }
  const { column, from, to, addedLabels } = cause;
  const data = { column, to, from: from ? ` from ${from}` : '', unless: '' };
  if (addedLabels) {
    const labels = listed(addedLabels.map(quoteLiteral));
    return { messageId: 'enumSwap', data: { ...data, labels } } as const;
  }
  if (cause.readsAsUtc) return { messageId: 'fromUtc', data } as const;
  if (!from) data.unless = ', unless that is its type already';
  return { messageId: 'type', data } as const;
}

export default defineRule({
  description: 'Disallow statements that rewrite an existing table or rebuild its indexes',
  preset: 'recommended',
  severity: 'error',
  fixes: { type: 'steps', column: 'steps' },
  messages: {
    type: `${TYPE} Add a column of the new type, fill it in batches, and switch over to it.`,
    fromUtc: `${TYPE} Run \`SET timezone = 'UTC'\` first and leave out USING, which gives the same values with no rewrite.`,
    enumSwap: `Moving \`{{column}}\` to a new enum{{others}} ${COST} The new one only adds {{labels}}, so use ALTER TYPE … ADD VALUE on the old one.`,
    column: `Adding \`{{column}}\`, {{because}},{{others}} ${COST} Add a plain nullable column, then set its default or a trigger, and fill old rows in batches.`,
    repack: `{{command}} ${COST} Use pg_repack, outside the migration.`,
    move: `{{command}} ${COST} Copy the rows to a new table in batches, or run it in a maintenance window.`,
    dependants:
      'Setting the type of {{columns}} spares the rows of `{{table}}`, but {{work}} under an ACCESS ' +
      'EXCLUSIVE lock. That {{blocking}}. {{remedy}}.',
  },
  check({ migration, changes, costs, isBusy, report }) {
    const redone = changes('redoDependants');
    const redoneWith = ({ site, table }: ChangeOf<'redoDependants'>) =>
      redone.filter((each) => each.site.step === site.step && each.table.id === table?.id);

    for (const change of changes('rewrite')) {
      const { site, table, cause } = change;
      const all = rewritesBy(migration, site, table);
      const main = all.find((each) => !dependsOnTimeZone(each));
      if (change !== main || !isBusy(table, site.step)) continue;
      // SET TABLESPACE copies the heap's pages as they are, and leaves the indexes alone.
      const movesHeap =
        all.length === 1 && cause.kind === 'command' && cause.command === 'SET TABLESPACE';
      const cost = costs.lock(table, 'ACCESS EXCLUSIVE', ({ indexes }) => ({
        kind: 'rewrite',
        indexes: movesHeap ? [] : indexes,
      }));
      const { messageId, data } = describe(cause);
      const name = table ? `\`${tableName(table)}\`` : 'every table';
      const others = all.flatMap((each) =>
        each !== main && 'column' in each.cause ? each.cause.column : [],
      );
      report({
        at: site,
        messageId,
        cost,
        data: {
          ...data,
          others: others.length > 0 ? ` (and likewise ${listed(others)})` : '',
          table: movesHeap ? name : `${name} and its indexes`,
          blocking: blocking(cost) + alsoLocked(migration, site.step, table),
        },
      });
    }

    for (const change of redone) {
      const { site, table } = change;
      const all = redoneWith(change);
      if (change !== all[0] || isRewritten(migration, site, table)) continue;
      if (!isBusy(table, site.step)) continue;
      const indexes = [...new Set(all.flatMap((each) => each.indexes))];
      const constraints = [
        ...new Set(all.flatMap((each) => [...each.checks, ...each.foreignKeys])),
      ];
      const cost = costs.lock(table, 'ACCESS EXCLUSIVE', (shape) => ({
        kind: 'index-rebuild',
        indexes: indexes.map((index) => shape.index(index)),
        verifies: constraints.length > 0,
      }));
      const keepType = site.step.batch.generated ? migration.runner.scripts?.words?.keepType : '';
      const parts = [
        { verb: 'rebuilds', back: 'build the index CONCURRENTLY', objects: indexes },
        { verb: 'verifies', back: 'add the constraint NOT VALID', objects: constraints },
      ].flatMap(({ objects, ...part }) =>
        objects.length > 0 ? { ...part, names: listed(objects.map(({ name }) => name)) } : [],
      );
      report({
        at: site,
        messageId: 'dependants',
        cost,
        data: {
          columns: listed(all.map(({ column }) => column)),
          table: tableName(table),
          work: parts.map(({ verb, names }) => `${verb} ${names}`).join(' and '),
          blocking: blocking(cost) + alsoLocked(migration, site.step, table),
          remedy: all.every(({ sameType }) => sameType)
            ? `The type stays the same, so change only what differs${keepType ?? ''}`
            : `Drop ${indexes.length + constraints.length > 1 ? 'them' : 'it'} first, and afterwards ` +
              parts.map(({ back }) => back).join(' and '),
        },
      });
    }
  },
});
