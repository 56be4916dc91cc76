/** Adds columns, and changes their defaults, types and expressions. */
import type { AlterationOf, ColumnDefinition } from '../sql/operations';
import { changeColumn } from './change-column';
import { noteEnumUse } from './enum-values';
import type { Column, Table } from './model';
import { noteVirtualColumn } from './not-null';
import { newColumnRewrite, typeChangeRewrite } from './rewrites';
import { noteSerial } from './sequences';
import type { Session } from './session';
import { columnNamed } from './table-facts';
import { redoneByTypeChange } from './type-dependants';
import { fillsItself, resolveType } from './type-facts';

/** DEFAULT NULL gives a row nothing, so it counts as no default. */
function storedDefault({ default: value }: Pick<ColumnDefinition, 'default'>) {
  const nullDefault = value?.kind === 'constant' && value.value === null;
  return { default: nullDefault ? undefined : value, nullDefault };
}

export function defineColumn(session: Session, definition: ColumnDefinition): Column {
  const { name, type, collation, notNull, generation, generatedFrom, origin } = definition;
  return {
    name,
    type: type && resolveType(session, type),
    collation,
    notNull,
    notNullName: definition.notNullName,
    notNullAlone: definition.notNullAlone,
    ...storedDefault(definition),
    generation,
    generatedFrom,
    site: session.site(origin),
  };
}

/** Returns whether the column is new. */
export function addColumn(session: Session, table: Table, alteration: AlterationOf<'addColumn'>) {
  if (columnNamed(table, alteration.column.name)) return false;
  const { catalog } = session;
  const site = session.site(alteration.origin);
  const defined = defineColumn(session, alteration.column);
  // IF NOT EXISTS may have found an older column, and indexes on it that the history never saw.
  const column = alteration.ifNotExists && !table.site ? { ...defined, site: undefined } : defined;
  const filled = fillsItself(catalog, column);
  const notNull =
    column.notNull || alteration.column.constraints.some(({ kind }) => kind === 'primary');
  session.record({ kind: 'addColumn', site, table, column, required: notNull && !filled });
  const cause = newColumnRewrite(catalog, column);
  if (cause) session.record({ kind: 'rewrite', site, table, cause });
  noteVirtualColumn(session, table, column, site);
  for (const member of session.catalog.family(table)) {
    if (!columnNamed(member, column.name)) {
      const notNull = column.notNull && !column.notNullAlone;
      const own = member.id === table.id ? column : { ...column, notNull, inherited: true };
      session.save({ ...member, columns: [...member.columns, own] });
    }
  }
  noteEnumUse(session, session.current(table), column.default, site, column.name);
  noteSerial(session, table, column);
  return true;
}

export function setDefault(
  session: Session,
  tables: Table[],
  alteration: AlterationOf<'setDefault'>,
) {
  const site = session.site(alteration.origin);
  const [table] = tables;
  if (!table) return;
  const { column: name } = alteration;
  // A serial column is an integer with a default, and no more than that once the default goes.
  const { generation } = columnNamed(table, name) ?? {};
  changeColumn(session, tables, name, {
    ...storedDefault(alteration),
    defaultSite: site,
    generation: generation === 'serial' ? undefined : generation,
  });
  noteEnumUse(session, table, alteration.default, site, name);
}

export function setType(session: Session, table: Table, alteration: AlterationOf<'setType'>): void {
  const { column: name, collation, using } = alteration;
  const site = session.site(alteration.origin);
  const type = resolveType(session, alteration.type);
  const old = columnNamed(table, name);
  const isStored = old?.generation !== 'virtual';
  const cause = isStored && typeChangeRewrite(session, name, old?.type, type, using);
  if (cause) session.record({ kind: 'rewrite', site, table, cause });
  const redone =
    old &&
    (!cause || (cause.kind === 'type' && cause.unlessUtc)) &&
    redoneByTypeChange(session.catalog, table, old, { type, collation });
  if (redone) session.record({ kind: 'redoDependants', site, table, column: name, ...redone });
  noteEnumUse(session, table, using, site);
  // The foreign keys on either side of the column are dropped and added again.
  for (const key of table.foreignKeys) {
    if (key.columns.includes(name))
      session.lock(session.catalog.table(key.references), 'ACCESS EXCLUSIVE', false);
  }
  for (const other of session.catalog.tablesReferencing(table)) {
    if (
      other.foreignKeys.some(
        (key) => key.references === table.id && key.referencedColumns.includes(name),
      )
    ) {
      session.lock(other, 'ACCESS EXCLUSIVE', false);
    }
  }
  // Builders restate the type whenever they alter anything about a column.
  const typeSite = old?.type?.name === type.name ? old.typeSite : site;
  changeColumn(session, session.catalog.family(table), name, { type, collation, typeSite });
}

export function setExpression(
  session: Session,
  table: Table,
  { column: name, expression, origin }: AlterationOf<'setExpression'>,
): void {
  const site = session.site(origin);
  const column = columnNamed(table, name);
  const cause = { kind: 'command', command: 'SET EXPRESSION' } as const;
  if (column?.generation === 'virtual') noteVirtualColumn(session, table, column, site);
  else session.record({ kind: 'rewrite', site, table, cause });
  changeColumn(session, session.catalog.family(table), name, { generatedFrom: expression });
}
