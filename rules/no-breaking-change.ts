import {
  columnNamed,
  existedBefore,
  fillsItself,
  replicaIndexOf,
  tableName,
  type Catalog,
  type Change,
  type ChangeOf,
  type Table,
} from '../src/catalog';
import type { Migration } from '../src/history/migration';
import { isEmptied, replacementsIn } from '../src/lint/lost-values';
import { listed, subject } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';

const BREAKS = 'breaks any running code that still uses';

/** Whether the migration ends with something else under the table's name, a view included. */
function isReplaced({ tables }: Migration, table: Table): boolean {
  return [...tables.values()].some((other) => tableName(other) === tableName(table));
}

/** Whether running code can know the name that this change takes away. */
function isKnownName(
  migration: Migration,
  change: Change & { table: Table; column?: string },
): boolean {
  const { table, column, site } = change;
  const isRenamed = migration.changes.some(
    (other) =>
      other.site.order < site.order &&
      (column === undefined
        ? other.kind === 'renameTable'
        : other.kind === 'renameColumn' && other.to === column) &&
      'table' in other &&
      other.table?.id === table.id,
  );
  if (isRenamed) return false;
  if (column === undefined) return table.partitionOf === undefined && !isReplaced(migration, table);
  const after = migration.tables.get(table.id);
  const isNew = columnNamed(table, column)?.site?.step.migration === migration.file;
  return !isNew && after !== undefined && !columnNamed(after, column);
}

/** The new column as the migration leaves it, if an insert that doesn't name it then fails. */
function endsRequired(migration: Migration, catalog: Catalog, change: ChangeOf<'addColumn'>) {
  const { table, column, required } = change;
  const after = migration.tables
    .get(table.id)
    ?.columns.find(({ name, site }) => (site ? site === column.site : name === column.name));
  // One that is required from the start fails the migration itself, which has a rule of its own.
  if (!after?.notNull || (required && !isEmptied(migration, change))) return undefined;
  // One that takes the place of an older column is known to running code.
  const isKnown = migration.changes.some(
    (other) =>
      (other.kind === 'dropColumn' || other.kind === 'renameColumn') &&
      other.table.id === table.id &&
      other.column === after.name,
  );
  return isKnown || fillsItself(catalog, after) ? undefined : after;
}

export default defineRule({
  description: 'Disallow changes that break running code or replication',
  preset: 'recommended',
  severity: 'warn',
  fixes: { renameTable: 'steps', renameColumn: 'steps' },
  migrationsOnly: true,
  messages: {
    dropTable: `Dropping \`{{table}}\` ${BREAKS} it, and its rows are gone for good. Deploy code that doesn't use it first.`,
    dropColumn: `Dropping \`{{subject}}\` ${BREAKS} it, and its values are gone for good. Deploy code that doesn't use it first.`,
    renameTable: `Renaming \`{{table}}\` to \`{{to}}\` ${BREAKS} the old name. Leave a view under that name until the code has moved.`,
    renameColumn: `Renaming \`{{subject}}\` to \`{{to}}\` ${BREAKS} the old name. Add the new column, write to both, and drop the old one in a later deploy.`,
    addColumn:
      'New column `{{subject}}` ends up NOT NULL with no default, so inserts from running code ' +
      "that doesn't know it will fail. Keep a default, or leave it nullable, until that code is gone.",
    truncateCascade:
      'TRUNCATE … CASCADE on `{{table}}` also empties {{reaches}}. Name each table that should be emptied, without CASCADE.',
    dropReplicaIdentity:
      'Dropping `{{key}}` leaves `{{table}}` without the key that logical replication identifies rows ' +
      'by. {{since}}, its updates and deletes fail. Add the new key in the same migration, or set ' +
      'another REPLICA IDENTITY first.',
    disableTriggers:
      'DISABLE TRIGGER ALL on `{{table}}` also turns off its foreign-key checks, and rows written ' +
      'meanwhile are never checked. Disable the triggers by name, or with DISABLE TRIGGER USER.',
  },
  check({ migration, catalog, changes, report }) {
    const replaced = new Set<Change>(
      replacementsIn(migration).flatMap(({ drop, add }) => [drop, add]),
    );
    const kinds = [
      'dropTable',
      'dropColumn',
      'renameTable',
      'renameColumn',
      'addColumn',
      'truncateCascade',
      'dropReplicaIdentity',
      'disableTriggers',
    ] as const;
    for (const change of changes(...kinds)) {
      const { kind, site, table } = change;
      if (replaced.has(change)) continue;
      if (table.kind !== 'table' || !existedBefore(table, migration)) continue;
      const objects = (data = {}) =>
        report({ at: site, messageId: kind, data: { table: tableName(table), ...data } });
      if (kind === 'addColumn') {
        const column = endsRequired(migration, catalog, change);
        if (column) objects({ subject: subject(table, [column.name]) });
      } else if (kind === 'truncateCascade') {
        objects({
          reaches: listed(change.reaches.map(tableName)) || 'every table that refers to it',
        });
      } else if (kind === 'dropReplicaIdentity') {
        const after = migration.tables.get(table.id);
        const goesWithColumn = changes('dropColumn').some((other) => other.site === site);
        if (!after || replicaIndexOf(after) || after.replicaIdentity === 'full' || goesWithColumn)
          continue;
        objects({
          key: change.key,
          since: change.published ? 'As it is published' : 'If it is published',
        });
      } else if (kind === 'disableTriggers') {
        objects();
      } else if (isKnownName(migration, change)) {
        objects({
          subject: subject(table, 'column' in change ? [change.column] : []),
          to: 'to' in change ? change.to : '',
        });
      }
    }
  },
});
