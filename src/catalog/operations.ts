/** Hands each operation to the function that applies it. */
import { splitQualifiedName } from '../sql/lexer';
import type { Handlers, Name, OperationOf } from '../sql/operations';
import { tablesIn } from '../sql/query';
import { toName } from '../sql/read-nodes';
import { alterTable } from './alter-table';
import { builtInRoutines } from './built-ins';
import { createFromQuery } from './create-from-query';
import { createTable } from './create-table';
import { analyze, insert, modify, rewriteTables, truncate } from './data';
import { dropRelation, dropTypes } from './drop';
import { noteEnumValuesIn } from './enum-values';
import { attachIndex, createIndex, dropIndex, reindex } from './indexes';
import { createSequence } from './new-relations';
import { alterObject, alterPolicy, createObject, dropObject } from './objects';
import { addDimension, createHypertable } from './partitions';
import { publish } from './publications';
import { refreshView, runQuery } from './queries';
import { moveRelation, moveType, renameInTable, renameRelation, renameType } from './rename';
import { alterRoutine, createRoutine, dropRoutine, useFunction } from './routines';
import { dropSchemas, renameSchema, schemaCreation } from './schemas';
import { setSearchPath } from './search-path';
import { alterSequence } from './sequences';
import type { Session } from './session';
import { addEnumValue, alterDomain, createType } from './types';

function markUnreadable(session: Session, reason: string, tables: readonly Name[]): void {
  session.record({ kind: 'unreadable', site: session.site(), reason });
  for (const name of tables) {
    const table = session.findTable(name, true) ?? session.findIndex(name, true)?.table;
    if (table) session.doubts.addUnread(session.save(table));
    // It may have been created here, and later statements then find an older table.
    else session.catalog.learn({ hasOlderSchema: true });
  }
}

function callFunction(session: Session, { name, strings }: OperationOf<'callFunction'>): void {
  const own = session.catalog.function(name);
  const isForeign = !own && !name.startsWith('pg_') && builtInRoutines(name).length === 0;
  if (own ?? isForeign) session.record({ kind: 'callRoutine', site: session.site() });
  // A function from elsewhere that is called for its own sake may create anything, or alter what it is given.
  if (isForeign) {
    session.doubts.add('unseen');
    for (const text of strings)
      session.doubts.addName(text.replace(/^.*\./, '').replaceAll('"', ''));
  }
  const named = own?.definesTables;
  if (!named) return;
  const passed = strings.map((text) => toName(splitQualifiedName(text)));
  const tables = [...named, ...passed].filter((table) => session.findTable(table, true));
  markUnreadable(session, `${name}() changes tables or indexes, and functions aren't run`, tables);
}

/** SET LOCAL ends at either end of a transaction. */
function noteBoundary(session: Session, { kind }: OperationOf<'begin' | 'commit'>): void {
  session.localSearchPath = undefined;
  session.record({ kind, site: session.site() });
}

export const APPLIERS: Handlers<Session> = {
  createTable,
  createFromQuery,
  alterTable,
  dropRelation,
  renameRelation,
  moveRelation,
  renameColumn: renameInTable,
  renameConstraint: renameInTable,
  createIndex,
  attachIndex,
  dropIndex,
  reindex,
  createSequence,
  alterSequence,

  createEnum: createType,
  createDomain: createType,
  createRange: createType,
  createBaseType: createType,
  addEnumValue,
  alterDomain,
  renameType,
  moveType,
  dropType: dropTypes,

  createSchema: (session, operation) => createObject(session, schemaCreation(operation)),
  renameSchema,
  dropSchema: dropSchemas,
  createRoutine,
  alterRoutine,
  dropRoutine,
  useFunction,
  callFunction,
  createObject,
  alterObject,
  alterPolicy,
  dropObject,
  publish,
  createHypertable,
  addDimension: (session, { table, column }) =>
    addDimension(session, session.table(table), column, session.site()),

  query(session, { verb, query, references }) {
    noteEnumValuesIn(session, references);
    if (tablesIn(query).length > 0) runQuery(session, verb, query);
  },
  insert,
  modify,
  truncate,
  analyze,
  refresh: refreshView,
  rewrite: rewriteTables,
  lock: (session, { tables, mode }) =>
    tables.forEach((name) => session.lock(session.table(name), mode)),

  begin: noteBoundary,
  commit: noteBoundary,
  setSearchPath,
  setLockTimeout(session, operation) {
    if (operation.lasts === 'always') session.catalog.learn({ lockTimeout: operation.enabled });
    else session.record({ ...operation, site: session.site() });
  },
  setTimeZone: (session, { utc }) => (session.utc = utc),
  setConstraints(session) {
    session.pendingEvents.clear();
    session.checksAtOnce = true;
  },
  skipBodyChecks: ({ catalog }) => catalog.learn({ skipsBodyChecks: true }),
  unsent: (session) => session.record({ kind: 'unsent', site: session.site() }),
  unreadable(session, { reason, tables, columns }) {
    const { catalog } = session;
    if (columns) catalog.learn({ maybeIndexed: [...catalog.facts.maybeIndexed, ...columns] });
    markUnreadable(session, reason, tables);
  },
};
