/** Hands each operation to the function that applies it. */
import { splitQualifiedName } from '../sql/lexer';
import type { Name, Operation, OperationOf } from '../sql/operations';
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
  // A function from elsewhere that is called for its own sake may create anything, or alter what it is given.
  if (!own && !name.startsWith('pg_') && builtInRoutines(name).length === 0) {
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

export function applyOperation(session: Session, operation: Operation): void {
  const { catalog } = session;
  switch (operation.kind) {
    case 'createTable':
      return createTable(session, operation);
    case 'createFromQuery':
      return createFromQuery(session, operation);
    case 'createSequence':
      return createSequence(session, operation);
    case 'alterSequence':
      return alterSequence(session, operation);
    case 'alterTable':
      return alterTable(session, operation);
    case 'createIndex':
      return createIndex(session, operation);
    case 'attachIndex':
      return attachIndex(session, operation.parent, operation.child);
    case 'dropIndex':
      return dropIndex(session, operation);
    case 'reindex':
      return reindex(session, operation);
    case 'dropRelation':
      return dropRelation(session, operation);
    case 'dropType':
      return dropTypes(session, operation);
    case 'createSchema':
      return createObject(session, schemaCreation(operation));
    case 'dropSchema':
      return dropSchemas(session, operation);
    case 'renameRelation':
      return renameRelation(session, operation);
    case 'renameColumn':
    case 'renameConstraint':
      return renameInTable(session, operation);
    case 'renameType':
      return renameType(session, operation);
    case 'renameSchema':
      return renameSchema(session, operation);
    case 'moveRelation':
      return moveRelation(session, operation);
    case 'moveType':
      return moveType(session, operation);
    case 'createEnum':
    case 'createDomain':
    case 'createRange':
    case 'createBaseType':
      return createType(session, operation);
    case 'addEnumValue':
      return addEnumValue(session, operation);
    case 'alterDomain':
      return alterDomain(session, operation);
    case 'createObject':
      return createObject(session, operation);
    case 'alterObject':
      return alterObject(session, operation);
    case 'alterPolicy':
      return alterPolicy(session, operation);
    case 'dropObject':
      return dropObject(session, operation);
    case 'createRoutine':
      return createRoutine(session, operation);
    case 'alterRoutine':
      return alterRoutine(session, operation);
    case 'dropRoutine':
      return dropRoutine(session, operation);
    case 'useFunction':
      return useFunction(session, operation);
    case 'skipBodyChecks':
      return catalog.learn({ skipsBodyChecks: true });
    case 'setConstraints':
      session.pendingEvents.clear();
      session.checksAtOnce = true;
      return;
    case 'unsent':
      return session.record({ kind: 'unsent', site: session.site() });
    case 'callFunction':
      return callFunction(session, operation);
    case 'createHypertable':
      return createHypertable(session, operation);
    case 'addDimension':
      return addDimension(
        session,
        session.table(operation.table),
        operation.column,
        session.site(),
      );
    case 'publish':
      return publish(session, operation);
    case 'rewrite':
      return rewriteTables(session, operation);
    case 'analyze':
      return analyze(session, operation);
    case 'truncate':
      return truncate(session, operation);
    case 'lock':
      return operation.tables.forEach((name) => session.lock(session.table(name), operation.mode));
    case 'query':
      noteEnumValuesIn(session, operation.references);
      return tablesIn(operation.query).length > 0
        ? runQuery(session, operation.verb, operation.query)
        : undefined;
    case 'refresh':
      return refreshView(session, operation);
    case 'insert':
      return insert(session, operation);
    case 'modify':
      return modify(session, operation);

    case 'begin':
    case 'commit':
      session.localSearchPath = undefined;
      return session.record({ kind: operation.kind, site: session.site() });
    case 'setSearchPath':
      return setSearchPath(session, operation);
    case 'setLockTimeout':
      if (operation.lasts === 'always') return catalog.learn({ lockTimeout: operation.enabled });
      return session.record({ ...operation, site: session.site() });
    case 'setTimeZone':
      session.utc = operation.utc;
      return;
    case 'unreadable':
      if (operation.columns) {
        catalog.learn({ maybeIndexed: [...catalog.facts.maybeIndexed, ...operation.columns] });
      }
      return markUnreadable(session, operation.reason, operation.tables);
  }
}
