/** Applies RENAME and SET SCHEMA to relations, their parts, and types. */
import type { Name, OperationOf } from '../sql/operations';
import { renameColumn } from './column-dependants';
import { renameConstraint } from './constraints';
import { isPartlyUnread } from './doubts';
import { noteGone } from './drop';
import { noteIndexesGone, updateIndex } from './indexes';
import { renameSequence } from './sequences';
import type { Session } from './session';

export function renameRelation(session: Session, operation: OperationOf<'renameRelation'>): void {
  const { relation, name, to, ifExists } = operation;
  const { knows, doubts } = session;
  const mayBeOlder = relation === 'table' && !ifExists;
  renameSequence(session, name.name, to);
  // ALTER TABLE and ALTER INDEX each rename the other kind too.
  const table = session.findTable(name);
  const found = table ? undefined : session.findIndex(name, relation !== 'table' && !ifExists);
  if (found) {
    noteIndexesGone(session, [found.index], true, to);
    if (found.index.constraint)
      session.noteRemoval('constraint', name.name, { place: found.table.id, renamedTo: to });
    updateIndex(session, found.table, found.index, { name: to });
    return;
  }
  const known = session.findTable(name, true);
  const target = table ?? (mayBeOlder ? session.table(name) : undefined);
  const isAbsent = ifExists && knows.name(name.name) && knows.seesAll('keys', 'views', 'sequences');
  const isSure = known && target && knows.name(known.name, known.site);
  if (target) {
    session.lock(target, 'ACCESS EXCLUSIVE');
    session.record({ kind: 'renameTable', site: session.site(), table: target, to });
    session.save({ ...target, name: to });
    if (known) noteGone(session, known, to);
  }
  session.catalog.setRemoval('table', to, undefined);
  if (!isSure && (known ?? !isAbsent)) doubts.addName(to, known && target ? ['everything'] : []);
}

export function renameInTable(
  session: Session,
  operation: OperationOf<'renameColumn' | 'renameConstraint'>,
): void {
  const { kind, name, to, ifExists } = operation;
  const table =
    ifExists || operation.attribute
      ? session.findTable(operation.table)
      : session.table(operation.table);
  if (!table) return;
  session.lock(table, 'ACCESS EXCLUSIVE');
  if (kind === 'renameConstraint') return renameConstraint(session, table, name, to);
  const has = (wanted: string) => table.columns.some((column) => column.name === wanted);
  // It can only have been run behind a guard that wasn't followed.
  if (has(to) || (!has(name) && !table.moreColumns && !isPartlyUnread(session.catalog, table)))
    return;
  session.record({ kind: 'renameColumn', site: session.site(), table, column: name, to });
  renameColumn(session, table, name, to);
}

export function moveRelation(
  session: Session,
  { name, schema, ifExists }: OperationOf<'moveRelation'>,
): void {
  const table = session.findTable(name, !ifExists);
  // If it seems to be there already, it was created under a search path that the runner set.
  if (table?.schema === schema && !table.schemaIsKnown) session.doubts.addName(name.name, []);
  if (table && table.schema !== schema) {
    session.lock(table, 'ACCESS EXCLUSIVE');
    session.record({
      kind: 'renameTable',
      site: session.site(),
      table,
      to: `${schema}.${table.name}`,
    });
  }
  if (table) session.save({ ...table, schema, schemaIsKnown: table.site && true });
  if (!table?.site) session.doubts.addName(name.name);
}

/** ALTER TYPE also takes a composite type, which is a relation. */
export const findAnyType = (session: Session, name: Name) =>
  session.findType(name, true) ?? session.findComposite(name, true);

export function moveType(session: Session, { name, schema }: OperationOf<'moveType'>): void {
  const type = findAnyType(session, name);
  if (type) session.catalog.put({ ...type, schema, schemaIsKnown: true });
  else session.doubts.addName(name.name);
}

export function renameType(session: Session, { name, to }: OperationOf<'renameType'>): void {
  const { catalog, knows, doubts } = session;
  const type = findAnyType(session, name);
  catalog.setRemoval('type', to, undefined);
  if (type) {
    catalog.put({ ...type, name: to });
    doubts.add('renamed', type.id);
    noteGone(session, type, to);
  }
  if (!type || !knows.name(name.name, { order: type.id }))
    for (const each of [name.name, to]) doubts.addName(each);
}
