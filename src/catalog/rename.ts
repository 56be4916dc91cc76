import type { OperationOf } from '../sql/operations';
import { renameColumn } from './column-dependants';
import { renameConstraint } from './constraints';
import { updateIndex } from './indexes';
import type { Session } from './session';

export function renameRelation(session: Session, operation: OperationOf<'renameRelation'>): void {
  const { name, to, ifExists, isTable } = operation;
  const table = session.findTable(name);
  // ALTER TABLE and ALTER INDEX each rename the other kind too.
  const found = table ? undefined : session.findIndex(name, !isTable && !ifExists);
  if (found) updateIndex(session, found.table, found.index, { name: to });
  const target = table ?? (!found && isTable && !ifExists ? session.table(name) : undefined);
  if (!target) return;
  session.lock(target, 'ACCESS EXCLUSIVE');
  session.record({ kind: 'renameTable', site: session.site(), table: target, to });
  session.save({ ...target, name: to });
}

export function renameInTable(
  session: Session,
  operation: OperationOf<'renameColumn' | 'renameConstraint'>,
): void {
  const { kind, name, to, ifExists } = operation;
  const table = ifExists ? session.findTable(operation.table) : session.table(operation.table);
  if (!table) return;
  session.lock(table, 'ACCESS EXCLUSIVE');
  if (kind === 'renameConstraint') return renameConstraint(session, table, name, to);
  const has = (wanted: string) => table.columns.some((column) => column.name === wanted);
  // It can only have been run behind a guard that wasn't followed.
  if (has(to) || (!has(name) && !table.moreColumns && !table.doubtful)) return;
  session.record({ kind: 'renameColumn', site: session.site(), table, column: name, to });
  renameColumn(session, table, name, to);
}

export function moveRelation(
  session: Session,
  operation: OperationOf<'moveRelation' | 'moveType'>,
): void {
  const { name, schema, ifExists, kind } = operation;
  if (kind === 'moveType') {
    const type = session.findType(name, true);
    const composite = type ? undefined : session.findComposite(name, true);
    if (type) session.catalog.putType({ ...type, schema });
    if (composite) session.save({ ...composite, schema });
    return;
  }
  const table = session.findTable(name, !ifExists);
  if (!table || table.schema === schema) return;
  session.lock(table, 'ACCESS EXCLUSIVE');
  const to = `${schema}.${table.name}`;
  session.record({ kind: 'renameTable', site: session.site(), table, to });
  session.save({ ...table, schema });
}

export function renameSchema(session: Session, { name, to }: OperationOf<'renameSchema'>): void {
  const { catalog } = session;
  for (const table of catalog.tables()) {
    if (table.schema !== name) continue;
    session.record({ kind: 'renameTable', site: session.site(), table, to: `${to}.${table.name}` });
    session.save({ ...table, schema: to });
  }
  for (const type of catalog.types()) {
    if (type.schema === name) catalog.putType({ ...type, schema: to });
  }
}

export function renameDefinition(
  session: Session,
  operation: OperationOf<'renameType' | 'renameFunction'>,
): void {
  const { catalog } = session;
  const { kind, name, to } = operation;
  if (kind === 'renameFunction') {
    catalog.setFunction(to, catalog.function(name.name));
    catalog.setFunction(name.name, undefined);
    return;
  }
  const type = session.findType(name, true);
  // ALTER TYPE also takes a composite one, which is a relation.
  const composite = type ? undefined : session.findComposite(name, true);
  if (type) catalog.putType({ ...type, name: to });
  if (composite) session.save({ ...composite, name: to });
}
