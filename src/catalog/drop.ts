/**
 * Drops records, and follows the dependencies to all that goes with them. A history that works has
 * CASCADE wherever something depends on what it drops, so views and the like go without it too.
 */
import { columnsIn, walk } from '../sql/expression';
import type { Expression, OperationOf } from '../sql/operations';
import type { Catalog } from './catalog';
import { removeColumn } from './column-dependants';
import { removeForeignKeys } from './constraints';
import { expressionsOf } from './index-facts';
import { noteIndexesGone } from './indexes';
import type { CatalogRecord, Id, Index, Table, User, UserType } from './model';
import { isObject, isRoutine, isTable, placeOf } from './records';
import { noteSequenceGone, removeSequence } from './sequences';
import type { Session } from './session';
import { findOwnType } from './type-facts';

/** Doubts the defaults, checks and indexes that name a function or a type, as the catalog may still have them. */
export function doubtStored(
  { catalog, doubts }: Session,
  kind: 'call' | 'cast',
  name: string,
): void {
  const has = (value: Expression | undefined) =>
    value !== undefined &&
    [...walk(value)].some(
      (part) => part.kind === kind && (part.kind === 'cast' ? part.type : part).name === name,
    );
  for (const table of catalog.tablesDependingOn(kind, name)) {
    const stored = [
      ...table.checks.map(({ expression }) => expression),
      ...table.indexes.flatMap(expressionsOf),
    ];
    if (stored.some(has)) doubts.addKeys(table);
    if (table.partitionBy?.some(has)) doubts.addName(table.name);
    for (const column of table.columns)
      if (has(column.default ?? column.generatedFrom)) doubts.addColumn(table, column.name);
  }
}

/** Doubts the views and objects that call a function of that name, and so may have gone with it. */
export function doubtCallers({ catalog, doubts }: Session, name: string): void {
  for (const caller of catalog.dependantsOf('call', name)) {
    if (!isTable(caller)) doubts.addName(caller.name, ['attachments']);
    else if (caller.calls.includes(name)) doubts.addDropped('views');
  }
}

/** Notes that a record's name is gone. */
export function noteGone(session: Session, record: CatalogRecord, renamedTo?: string): void {
  const { name } = record;
  if (isObject(record))
    session.noteRemoval(record.kind, name, { place: placeOf(record), renamedTo });
  else if (!isRoutine(record))
    session.noteRemoval(
      isTable(record) && record.kind !== 'compositeType' ? 'table' : 'type',
      name,
      { renamedTo },
    );
  else if (!session.catalog.function(name)) session.noteRemoval('function', name, { renamedTo });
}

/** Removes the foreign keys that refer to a table that has gone. */
function detachTable(session: Session, table: Table): void {
  for (const other of session.catalog.tablesReferencing(table)) {
    session.lock(other, 'ACCESS EXCLUSIVE', false);
    removeForeignKeys(
      session,
      other,
      other.foreignKeys.filter((key) => key.references === table.id),
    );
  }
}

/** Removes the columns of a type, and returns the records that can't do without it as a whole. */
function removeUsesOfType(session: Session, id: Id): CatalogRecord[] {
  return session.catalog.dependantsOf('type', id).filter((user) => {
    if (!isTable(user)) return true;
    const names = user.columns.filter(({ type }) => type?.id === id).map(({ name }) => name);
    const isKey = user.partitionBy?.flatMap(columnsIn).some((name) => names.includes(name));
    for (const name of isKey ? [] : names) removeColumn(session, user, name, session.site());
    return isKey;
  });
}

/** Removes a record. Returns those that depend on it, and are still there. */
function removeOne(session: Session, record: CatalogRecord, keepsColumns = false): CatalogRecord[] {
  const { catalog } = session;
  catalog.remove(record);
  if (isTable(record)) detachTable(session, record);
  return [
    ...catalog.dependantsOf('parent', record.id),
    // A publication only loses the table.
    ...catalog.usersOf(record).filter(({ kind }) => kind !== 'publication'),
    ...(keepsColumns ? [] : removeUsesOfType(session, record.id)),
  ];
}

/** Removes records that go along with another, and then those that depend on them. */
export function removeDependants(session: Session, records: readonly CatalogRecord[]): void {
  const { catalog, knows, doubts } = session;
  const queue = new Set(records.map(({ id }) => id));
  for (const id of queue) {
    const record = catalog.record(id);
    if (!record) continue;
    const isSure = session.takesEffect && knows.record(record);
    for (const dependant of removeOne(session, record)) queue.add(dependant.id);
    if (isSure) noteGone(session, record);
    else doubts.addName(record.name, isRoutine(record) ? ['functions'] : ['views', 'attachments']);
    if (!isRoutine(record)) continue;
    doubtStored(session, 'call', record.name);
    doubtCallers(session, record.name);
  }
}

/** Removes a record and all that depends on it. With `keepsColumns`, the columns of a removed type stay. */
export function removeWithDependants(
  session: Session,
  record: CatalogRecord,
  keepsColumns = false,
): void {
  if (session.catalog.record(record.id))
    removeDependants(session, removeOne(session, record, keepsColumns));
}

/** Removes what uses a column that is being dropped. Only statistics go without CASCADE. */
export function removeUsersOfColumn(
  session: Session,
  table: Table,
  column: string,
  cascade: boolean,
): void {
  const { catalog, doubts } = session;
  const users = catalog.usersOf(table, column);
  removeDependants(
    session,
    users.filter(({ kind }) => (cascade ? kind !== 'publication' : kind === 'statistics object')),
  );
  // Those whose use of the column couldn't be traced may have gone too.
  for (const { name, dependencies } of cascade ? catalog.usersOf(table) : [])
    if (dependencies.some(({ on }) => on === table.id))
      doubts.addName(name, ['views', 'attachments']);
}

/** The views that rely on a primary key for their GROUP BY. */
export function usersOfKey(catalog: Catalog, table: Table, { id }: Index): User[] {
  return catalog
    .usersOf(table)
    .filter(({ dependencies }) => dependencies.some(({ key }) => key === id));
}

export function dropTable(session: Session, table: Table, ifExists: boolean): void {
  const { catalog } = session;
  if (table.kind === 'table')
    session.record({ kind: 'dropTable', site: session.site(), table, ifExists });
  // With IF EXISTS, a table that the history never met is most often not there.
  const isMet = catalog.table(table.id) !== undefined;
  if (isMet) session.lock(table, 'ACCESS EXCLUSIVE');
  else session.save(table);
  for (const id of [table.partitionOf, ...table.foreignKeys.map((key) => key.references)])
    session.lock(catalog.table(id), 'ACCESS EXCLUSIVE', false);
  if (isMet) noteGone(session, table);
  noteIndexesGone(session, table.indexes, session.knows.key(table, table));
  for (const column of table.columns) noteSequenceGone(session, table, column);
  removeWithDependants(session, table);
}

export function dropRelation(session: Session, operation: OperationOf<'dropRelation'>): void {
  const { relation, names, ifExists, cascade } = operation;
  const tables = names.map((name) => {
    if (relation !== 'table') return session.findTable(name, !ifExists);
    return ifExists ? session.tableIfExists(name) : session.table(name);
  });
  if (relation === 'sequence') for (const { name } of names) removeSequence(session, name, cascade);
  for (const table of tables) {
    if (table?.kind !== relation) continue;
    // A view may have the row type in a place that isn't followed.
    if (cascade && session.catalog.dependantsOf('type', table.id).length > 0)
      session.doubts.addDropped('views', 'attachments');
    dropTable(session, table, ifExists);
  }
}

/** The type, and the types that contain it at any depth. */
export function typesContaining(
  catalog: Catalog,
  id: Id,
  follows: (outer: CatalogRecord, inner: Id) => boolean = () => true,
): Set<Id> {
  const ids = new Set([id]);
  for (const inner of ids)
    for (const outer of catalog.dependantsOf('type', inner))
      if (follows(outer, inner)) ids.add(outer.id);
  return ids;
}

/** What CASCADE may take with a type, beyond what the dependencies show. */
function doubtUsersOfType(session: Session, type: Table | UserType): void {
  const { catalog, doubts } = session;
  doubts.addDropped('views', 'attachments');
  for (const id of typesContaining(catalog, type.id))
    doubtStored(session, 'cast', catalog.record(id)?.name ?? '');
  if (!findOwnType(session, type) || doubts.timeOf('renamed', type.id)) doubts.addDropped('keys');
}

export function dropTypes(session: Session, { names, cascade }: OperationOf<'dropType'>): void {
  const { catalog, knows, doubts } = session;
  for (const name of names) {
    const [type, anywhere] = [false, true].map(
      (certain) => session.findType(name, certain) ?? session.findComposite(name, certain),
    );
    if (type) {
      if (cascade) doubtUsersOfType(session, type);
      noteGone(session, type);
      // A multirange goes with its range.
      removeWithDependants(session, type, !cascade && type.kind !== 'range' && !isTable(type));
      continue;
    }
    if (anywhere) doubts.addName(name.name);
    const isAbsent = knows.name(name.name) && knows.seesAll() && !catalog.facts.hasOlderSchema;
    if (cascade && !isAbsent) doubts.addDropped('everything');
  }
}
