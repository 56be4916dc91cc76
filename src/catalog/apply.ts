import { strictest, type Guard } from '../sql/demands/model';
import { splitQualifiedName } from '../sql/lexer';
import type { Name, Operation, OperationOf, Statement } from '../sql/operations';
import { toName } from '../sql/read-nodes';
import { alterTable } from './alter-table';
import { attach, detach } from './attachments';
import { TEMPORARY_SCHEMA } from './catalog';
import { decide } from './conditions';
import { createFromQuery, createTable } from './create-table';
import { addEnumValue, createType } from './create-type';
import { analyze, insert, modify, rewriteTables, truncate } from './data';
import { constrainDomain } from './domain-checks';
import { dropFunction, dropRelation, dropSchema, dropType, removeTable } from './drop';
import { checkValueUses } from './enum-values';
import { attachIndex, createIndex, dropIndex, reindex } from './indexes';
import type { Batch, Id, Step, Table } from './model';
import { addDimension, createHypertable } from './partitions';
import { refreshView, runQuery } from './queries';
import { doubt, hear } from './refusals';
import { Knowledge } from './refusals/knowledge';
import {
  moveRelation,
  renameDefinition,
  renameInTable,
  renameRelation,
  renameSchema,
} from './rename';
import type { Session } from './session';

function markUnreadable(session: Session, reason: string, tables: readonly Name[]): void {
  session.record({ kind: 'unreadable', site: session.site(), reason });
  for (const name of tables) {
    const table = session.findTable(name, true) ?? session.findIndex(name, true)?.table;
    if (table) session.save({ ...table, doubtful: true });
    // It may have been created here, and later statements then find an older table.
    else session.catalog.learn({ hasOlderSchema: true });
  }
}

function callFunction(session: Session, { name, strings }: OperationOf<'callFunction'>): void {
  const named = session.catalog.function(name)?.definesTables;
  if (!named) return;
  const passed = strings.map((text) => toName(splitQualifiedName(text)));
  const tables = [...named, ...passed].filter((table) => session.findTable(table, true));
  markUnreadable(session, `${name}() changes tables or indexes, and functions aren't run`, tables);
}

function setSearchPath(session: Session, { schemas, lasts }: OperationOf<'setSearchPath'>): void {
  const searchPath = schemas ?? session.catalog.facts.searchPath;
  // ALTER DATABASE reaches only later connections, and one deploy may run several migrations on one.
  if (lasts === 'always') session.catalog.learn({ searchPath });
  else if (lasts === 'session') session.searchPath = searchPath;
  if (lasts !== 'always')
    session.localSearchPath = lasts === 'transaction' ? searchPath : undefined;
}

function apply(session: Session, operation: Operation): void {
  const { catalog } = session;
  switch (operation.kind) {
    case 'createTable':
      return createTable(session, operation);
    case 'createFromQuery':
      return createFromQuery(session, operation);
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
      return operation.names.forEach((name) => dropType(session, name, operation.cascade));
    case 'dropFunction':
      return operation.names.forEach((name) => dropFunction(session, name, operation.cascade));
    case 'dropSchema':
      return operation.names.forEach((name) => dropSchema(session, name));
    case 'renameRelation':
      return renameRelation(session, operation);
    case 'renameColumn':
    case 'renameConstraint':
      return renameInTable(session, operation);
    case 'renameType':
    case 'renameFunction':
      return renameDefinition(session, operation);
    case 'renameSchema':
      return renameSchema(session, operation);
    case 'moveRelation':
    case 'moveType':
      return moveRelation(session, operation);
    case 'createEnum':
    case 'createDomain':
    case 'createRange':
    case 'createBaseType':
      return createType(session, operation);
    case 'addEnumValue':
      return addEnumValue(session, operation);
    case 'constrainDomain':
      return constrainDomain(session, operation);
    case 'setDomainDefault': {
      const type = session.findType(operation.type, true);
      if (type?.kind === 'domain') catalog.putType({ ...type, default: operation.default });
      return;
    }
    case 'unsent':
      return session.record({ kind: 'unsent', site: session.site() });
    case 'createExtension':
      return catalog.learn({
        extensions: [...new Set(catalog.facts.extensions).add(operation.name)],
      });
    case 'createOperatorClass':
      return catalog.learn({ hasOwnOperatorClasses: true });
    case 'createFunction':
      return catalog.setFunction(operation.name, operation);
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
      if (operation.tables === 'all') return catalog.learn({ publishesAllTables: true });
      return operation.tables.forEach((name) =>
        session.save({ ...session.table(name), published: true }),
      );
    case 'rewrite':
      return rewriteTables(session, operation);
    case 'analyze':
      return analyze(session, operation);
    case 'truncate':
      return truncate(session, operation);
    case 'lock':
      return operation.tables.forEach((name) => session.lock(session.table(name), operation.mode));
    case 'attach':
      return attach(session, operation);
    case 'detach':
      return detach(session, operation);
    case 'query':
      return runQuery(session, operation.verb, operation.query);
    case 'refresh':
      return refreshView(session, operation);
    case 'insert':
      return insert(session, operation);
    case 'modify':
      return modify(session, operation);
    case 'useValues':
      return checkValueUses(session, operation.values, session.site());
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

/** The parts of a CREATE SCHEMA are all one step. */
function fillSchema(
  session: Session,
  { name, elements }: OperationOf<'createSchema'>,
  guard?: Guard,
): void {
  const outer = session.localSearchPath;
  session.localSearchPath = [name, ...(outer ?? session.searchPath)];
  for (const element of elements)
    hear(session, element, guard, (operation) => apply(session, operation));
  session.localSearchPath = outer;
}

/** Where some statements stand: in what piece of SQL, in what DO block, and behind what guard. */
interface Frame {
  batch: Batch;
  block?: Step;
  guard?: Guard;
}

/** Returns false when a RETURN was reached, and undefined when one may have been. */
function runBranch(session: Session, operation: OperationOf<'if'>, frame: Frame) {
  // A guard that can't be answered is taken to let its statements run, and not to end the block.
  const answer = decide(session, operation.condition);
  const idle = operation.then.every((each) =>
    each.operations.every(({ kind }) => kind === 'return'),
  );
  const [branch, other] =
    (answer ?? !idle) ? [operation.then, operation.else] : [operation.else, operation.then];
  if (answer !== undefined) {
    // Such a test is there to avoid a duplicate, and may do so in a way that isn't followed.
    const guard =
      decide(session, operation.condition, new Knowledge(session)) === answer
        ? 'duplicates'
        : 'incomplete';
    return run(session, branch, { ...frame, guard: strictest(frame.guard, guard) });
  }
  doubt(session, other);
  run(session, branch, { ...frame, guard: 'uncertain' });
  return mayReturn([...branch, ...other]) ? undefined : true;
}

function mayReturn(statements: Statement[]): boolean {
  return statements
    .flatMap(({ operations }) => operations)
    .some(
      (each) =>
        each.kind === 'return' || (each.kind === 'if' && mayReturn([...each.then, ...each.else])),
    );
}

/** Returns as `runBranch` does. */
function run(session: Session, statements: Statement[], frame: Frame): boolean | undefined {
  const { batch, block } = frame;
  let goesOn: true | undefined = true;
  for (const statement of statements) {
    const {
      operations: [first],
      origin,
      redefinition,
      loop = block?.loop,
    } = statement;
    const step: Step = {
      origin,
      migration: session.migration,
      batch,
      block,
      loop,
      redefinition,
      locks: [],
    };
    const guard: Guard | undefined = goesOn ? strictest(frame.guard, statement.guard) : 'uncertain';
    session.steps.push(step);
    if (first?.kind === 'return') return false;
    if (first?.kind === 'block') {
      if (statement.demands)
        hear(session, { ...statement, operations: [] }, guard, () => undefined);
      run(session, first.body, { batch, block: block ?? step, guard });
    } else if (first?.kind === 'if') {
      const outcome = runBranch(session, first, { batch, block, guard });
      if (outcome === false) return false;
      goesOn &&= outcome;
    } else {
      hear(session, statement, guard, (operation) => apply(session, operation));
      if (first?.kind === 'createSchema') fillSchema(session, first, guard);
    }
  }
  return goesOn;
}

/** Applies what the server would get in one piece. */
export function applyBatch(
  session: Session,
  statements: Statement[],
  batch: Omit<Batch, 'statements'>,
): void {
  run(session, statements, { batch: { statements: statements.length, ...batch } });
}

/** Drops the temporary tables, and returns the others that the session changed. */
export function endSession(session: Session): Map<Id, Table> {
  const tables = new Map<Id, Table>();
  for (const id of session.touched) {
    const table = session.catalog.table(id);
    if (table?.schema === TEMPORARY_SCHEMA) removeTable(session, table);
    else if (table) tables.set(id, table);
  }
  return tables;
}
