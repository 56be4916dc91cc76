/** NOT NULL, which from PostgreSQL 18 is a named constraint that can be added NOT VALID. */
import { notNullColumn } from '../sql/expression';
import type { ConstraintDefinition } from '../sql/operations';
import { changeColumn } from './change-column';
import type { Column, Site, Table } from './model';
import { defaultNotNullName } from './names';
import type { Session } from './session';
import { columnNamed, provenConditions } from './table-facts';

/** The column that the NOT NULL constraint of this name is on. */
export function notNullConstraintNamed(table: Table, name: string): Column | undefined {
  return table.columns.find(
    (column) =>
      (column.notNull || column.notNullAddedAt) &&
      (column.notNullName ?? defaultNotNullName(table, column.name)) === name,
  );
}

export function dropNotNull(session: Session, tables: Table[], column: string): void {
  for (const table of tables) {
    if (columnNamed(table, column)?.notNull) session.madeNullable.add(`${table.id} ${column}`);
  }
  const dropped = {
    notNull: false,
    notNullAlone: undefined,
    notNullName: undefined,
    notNullAddedAt: undefined,
  };
  changeColumn(session, tables, column, dropped);
}

function markValid(session: Session, table: Table, column: string, only = false): void {
  const valid = { notNull: true, notNullAddedAt: undefined };
  changeColumn(session, only ? [table] : session.catalog.family(table), column, valid);
}

export function validateNotNull(session: Session, table: Table, name: string, site: Site): void {
  const column = notNullConstraintNamed(table, name);
  if (!column || column.notNull) return;
  session.record({ kind: 'validate', site, table, name, added: column.notNullAddedAt });
  markValid(session, table, column.name);
}

/** A `newKey` reads the table anyway to build its index, so the scan for nulls isn't recorded. */
export function setNotNull(
  session: Session,
  target: Table,
  column: string,
  site: Site,
  { cause, only }: { cause?: 'newKey' | 'primaryKey'; only?: boolean } = {},
): void {
  const table = session.current(target);
  const known = columnNamed(table, column);
  if (known?.notNull) return;
  const proven = provenConditions(table).some((term) => notNullColumn(term) === column);
  // SET NOT NULL validates a constraint that is NOT VALID, whatever the checks prove.
  if ((!proven || known?.notNullAddedAt) && cause !== 'newKey' && (known?.site || !cause)) {
    const restated = site.step.batch.generated && session.madeNullable.has(`${table.id} ${column}`);
    session.record({ kind: 'setNotNull', site, table, column, byPrimaryKey: !!cause, restated });
  }
  markValid(session, table, column, only);
}

export function addNotNull(
  session: Session,
  table: Table,
  { name, column, notValid, noInherit, origin }: ConstraintDefinition & { kind: 'notNull' },
  withTable = false,
): void {
  const site = session.site(origin);
  if (columnNamed(table, column)?.notNull) return;
  if (withTable) markValid(session, table, column);
  else if (!notValid) setNotNull(session, table, column, site, { only: noInherit });
  const notNullAddedAt = notValid && !withTable ? site : undefined;
  const tables = noInherit ? [table] : session.catalog.family(table);
  changeColumn(session, tables, column, {
    notNullName: name,
    notNullAddedAt,
    notNullAlone: noInherit,
  });
}

/** A virtual column stores nothing, so the server computes it for every row to look for nulls. */
export function noteVirtualColumn(session: Session, table: Table, column: Column, site: Site) {
  if (column.generation === 'virtual' && column.notNull)
    session.record({ kind: 'checkVirtualColumn', site, table, column: column.name });
}
