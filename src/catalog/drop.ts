/** A history that works has CASCADE wherever something depends on what it drops, so drops cascade. */
import { columnsIn, functionsIn } from '../sql/expression';
import type { Expression, Name, OperationOf } from '../sql/operations';
import { removeColumn } from './column-dependants';
import { changeColumn } from './columns';
import { removeForeignKeys } from './constraints';
import { expressionsOf } from './index-facts';
import { removeIndexes } from './indexes';
import type { Id, Table, UserType } from './model';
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
  if (catalog.ledger.rowTypes.get(table.id)) removeUsesOfType(session, table.id);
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

/** Removes the types and the columns that can't do without a type, or a relation's row type. */
function removeUsesOfType(session: Session, id: Id): void {
  const { catalog } = session;
  for (const type of catalog.types()) {
    if ('base' in type && type.base.id === id) removeType(session, type, true);
  }
  for (const table of catalog.tables()) {
    const doomed = table.columns.filter(({ type }) => type?.id === id).map(({ name }) => name);
    const isKey = table.partitionBy?.flatMap(columnsIn).some((name) => doomed.includes(name));
    if (isKey) removeTable(session, table);
    else for (const name of doomed) removeColumn(session, table, name, session.site());
  }
}

function removeType(session: Session, { id, kind }: UserType, cascade: boolean): void {
  session.catalog.removeType(id);
  // A multirange goes with its range.
  if (cascade || kind === 'range') removeUsesOfType(session, id);
}

export function dropType(session: Session, name: Name, cascade: boolean): void {
  const type = session.findType(name);
  const composite = type ? undefined : session.findComposite(name);
  if (type) removeType(session, type, cascade);
  if (composite) removeTable(session, composite);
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
