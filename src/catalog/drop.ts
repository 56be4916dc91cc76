/** A history that works has CASCADE wherever something depends on what it drops, so drops cascade. */
import { functionsIn } from '../sql/expression';
import type { Expression, Name, OperationOf } from '../sql/operations';
import { removeColumn } from './column-dependants';
import { changeColumn } from './columns';
import { removeForeignKeys } from './constraints';
import { expressionsOf } from './index-facts';
import { removeIndexes } from './indexes';
import type { Table, UserType } from './model';
import type { Session } from './session';

export function removeTable(session: Session, table: Table): void {
  const { catalog } = session;
  if (!catalog.table(table.id)) return;
  const dependants = [...catalog.childrenOf(table), ...catalog.viewsReading(table)];
  catalog.remove(table);
  for (const other of catalog.tablesReferencing(table)) {
    session.lock(other, 'ACCESS EXCLUSIVE', false);
    removeForeignKeys(
      session,
      other,
      other.foreignKeys.filter((key) => key.references === table.id),
    );
  }
  for (const dependant of dependants) removeTable(session, dependant);
}

function dropTable(session: Session, table: Table, ifExists: boolean): void {
  if (table.kind === 'table') {
    session.record({ kind: 'dropTable', site: session.site(), table, ifExists });
  }
  // With IF EXISTS, a table that the history never met is most often not there.
  if (!session.catalog.table(table.id)) session.save(table);
  else session.lock(table, 'ACCESS EXCLUSIVE');
  for (const id of [table.partitionOf, ...table.foreignKeys.map((key) => key.references)]) {
    session.lock(session.catalog.table(id), 'ACCESS EXCLUSIVE', false);
  }
  removeTable(session, table);
}

export function dropRelation(session: Session, operation: OperationOf<'dropRelation'>): void {
  const { relation, names, ifExists } = operation;
  const tables = names.map((name) => {
    if (relation !== 'table') return session.findTable(name, !ifExists);
    return ifExists ? session.tableIfExists(name) : session.table(name);
  });
  for (const table of tables) if (table?.kind === relation) dropTable(session, table, ifExists);
}

function removeType(session: Session, { id }: UserType, cascade: boolean): void {
  session.catalog.removeType(id);
  if (!cascade) return;
  for (const type of session.catalog.types()) {
    if (type.kind === 'domain' && type.base.id === id) removeType(session, type, true);
  }
  for (const table of session.catalog.tables()) {
    for (const { name, type } of table.columns) {
      if (type?.id === id) removeColumn(session, table, name, session.site());
    }
  }
}

export function dropType(session: Session, name: Name, cascade: boolean): void {
  const type = session.findType(name);
  if (type) removeType(session, type, cascade);
}

export function dropFunction(session: Session, { name }: Name, cascade: boolean): void {
  session.catalog.setFunction(name, undefined);
  if (!cascade) return;
  const calls = (expression: Expression | undefined) =>
    expression !== undefined && functionsIn(expression).includes(name);
  for (const table of session.catalog.tables()) {
    const site = session.site();
    removeIndexes(
      session,
      table,
      table.indexes.filter((index) => expressionsOf(index).some(calls)),
      site,
    );
    if (table.checks.some(({ expression }) => calls(expression))) {
      session.update(table, ({ checks }) => ({
        checks: checks.filter(({ expression }) => !calls(expression)),
      }));
    }
    for (const column of table.columns) {
      if (calls(column.generatedFrom)) removeColumn(session, table, column.name, site);
      if (calls(column.default))
        changeColumn(session, [table], column.name, { default: undefined });
    }
  }
}

export function dropSchema(session: Session, { name }: Name): void {
  const { catalog } = session;
  for (const table of catalog.tables()) {
    if (table.schema === name && catalog.table(table.id))
      dropTable(session, session.current(table), false);
  }
  for (const type of catalog.types()) if (type.schema === name) removeType(session, type, true);
}
