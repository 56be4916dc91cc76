/** Dropping and renaming a column, with all that refers to it. */
import type { Expression } from '../sql/operations';
import { removeForeignKeys } from './constraints';
import { usesColumn } from './index-facts';
import { removeIndexes } from './indexes';
import type { Site, Table } from './model';
import { noteSequenceGone } from './sequences';
import type { Session } from './session';
import { columnNamed } from './table-facts';
import { columnsIn, renameColumn as renameIn } from '../sql/expression';

export function removeColumn(session: Session, target: Table, name: string, site: Site): void {
  const mentions = (expression: Expression | undefined) =>
    expression !== undefined && columnsIn(expression).includes(name);
  const old = columnNamed(session.current(target), name);
  if (old) noteSequenceGone(session, target, old);
  const table = session.update(target, ({ columns, checks, formerColumns = [] }) => ({
    formerColumns: [...formerColumns, { name, site }],
    columns: columns.filter((column) => column.name !== name),
    checks: checks.filter(({ expression }) => !mentions(expression)),
  }));
  removeForeignKeys(
    session,
    table,
    table.foreignKeys.filter(({ columns }) => columns.includes(name)),
  );
  removeIndexes(
    session,
    table,
    table.indexes.filter((index) => usesColumn(index, name)),
    site,
  );
  // Where the referenced key is known, the foreign key has gone with its index.
  for (const other of table.site ? [] : session.catalog.tablesReferencing(table)) {
    const dropped = other.foreignKeys.filter(
      (key) => key.references === table.id && key.referencedColumns.includes(name),
    );
    removeForeignKeys(session, other, dropped);
  }
  for (const { name: computed, generatedFrom } of table.columns) {
    if (mentions(generatedFrom)) removeColumn(session, table, computed, site);
  }
}

export function renameColumn(session: Session, table: Table, from: string, to: string): void {
  const renamed = (name: string) => (name === from ? to : name);
  const inside = (expression: Expression) => renameIn(expression, from, to);
  const site = session.site();
  for (const member of session.catalog.family(table)) {
    const unseen = member.moreColumns && !columnNamed(member, from);
    session.update(
      member,
      ({ columns, indexes, foreignKeys, checks, partitionBy, dimensions }) => ({
        formerColumns: [...(member.formerColumns ?? []), { name: from, to, site }],
        columns: columns
          .map((column) => ({
            ...column,
            name: renamed(column.name),
            generatedFrom: column.generatedFrom && inside(column.generatedFrom),
          }))
          .concat(unseen ? { name: to, notNull: false, generatedFrom: undefined } : []),
        indexes: indexes.map((index) => ({
          ...index,
          keys: index.keys.map((key) => ({ ...key, expression: inside(key.expression) })),
          include: index.include.map(renamed),
          predicate: index.predicate && inside(index.predicate),
        })),
        foreignKeys: foreignKeys.map((key) => ({ ...key, columns: key.columns.map(renamed) })),
        checks: checks.map((check) => ({ ...check, expression: inside(check.expression) })),
        partitionBy: partitionBy?.map(inside),
        dimensions: dimensions?.map((each) => ({ ...each, column: renamed(each.column) })),
      }),
    );
    for (const user of session.catalog.usersOf(member, from)) {
      const dependencies = user.dependencies.map((each) =>
        each.on === member.id && each.column === from ? { ...each, column: to } : each,
      );
      session.catalog.put({ ...user, dependencies });
    }
    for (const record of session.catalog.attachmentsOf(member, 'policy')) {
      const { using, withCheck } = record.policy ?? {};
      const policy = record.policy && {
        ...record.policy,
        using: using && inside(using),
        withCheck: withCheck && inside(withCheck),
      };
      session.catalog.put({ ...record, policy });
    }
    if (session.doubts.timeOf('column', member.id, from)) session.doubts.addColumn(member, to);
    for (const other of session.catalog.tablesReferencing(member)) {
      const foreignKeys = other.foreignKeys.map((key) =>
        key.references === member.id
          ? { ...key, referencedColumns: key.referencedColumns.map(renamed) }
          : key,
      );
      session.save({ ...other, foreignKeys });
    }
  }
}
