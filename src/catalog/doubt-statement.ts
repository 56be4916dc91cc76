/** Puts in doubt what a statement touches, where it fails, may not run, or calls code that isn't followed. */
import type { Effects } from '../sql/effects';
import type { ObjectName } from '../sql/objects';
import type { Alteration, Name, Operation, OperationOf, Statement } from '../sql/operations';
import type { Catalog } from './catalog';
import type { Table } from './model';
import { isTable } from './records';
import type { Session } from './session';

function doubtAlteration(session: Session, table: Table, alteration: Alteration): void {
  const { doubts, catalog } = session;
  const doubtKeys = (andReferences: boolean) => {
    const tables = andReferences ? catalog.tablesReferencing(table) : [];
    for (const each of [table, ...tables]) doubts.addKeys(each);
  };
  if (alteration.kind === 'addColumn') {
    doubts.addColumn(table, alteration.column.name);
    if (alteration.column.constraints.length > 0) doubtKeys(false);
  } else if (alteration.kind === 'addConstraint') {
    const { constraint } = alteration;
    doubtKeys(false);
    const keys = constraint.kind === 'primary' ? constraint.index.keys : [];
    for (const { expression } of keys)
      if (expression.kind === 'column') doubts.addColumn(table, expression.name);
    if (constraint.name !== undefined) doubts.addName(constraint.name, ['keys']);
  } else if (alteration.kind === 'dropConstraint') {
    doubtKeys(true);
    doubts.addName(alteration.name, ['keys']);
  } else if (alteration.kind === 'alterConstraint') {
    doubtKeys(false);
  } else if ('column' in alteration) {
    doubts.addColumn(table, alteration.column);
    if (alteration.kind === 'dropColumn') doubtKeys(true);
  } else if ('partition' in alteration) {
    doubts.addName(alteration.partition.name);
  } else if (
    /^(inherit|noInherit|setLogged|replicaIdentity|setRowType|clusterOn)$/.test(alteration.kind)
  ) {
    doubts.addTable(table);
  }
}

function doubtObject({ doubts }: Session, operation: Operation & ObjectName): void {
  const {
    kind,
    name: { name },
  } = operation;
  const isChanged = kind !== 'alterObject' || (operation.renameTo ?? operation.moveTo);
  if (isChanged) doubts.addName(name, ['attachments']);
  if (kind === 'alterObject' && operation.renameTo)
    doubts.addName(operation.renameTo, ['attachments']);
  if (kind === 'dropObject' && operation.cascade && !operation.table)
    doubts.addDropped('everything');
  if (kind === 'createObject' && bringsUnseenObjects(operation)) doubts.add('unseen');
}

export function doubtRoutineChange(
  { doubts }: Session,
  { routine, renameTo, moveTo, changesVolatility }: OperationOf<'alterRoutine'>,
): void {
  if (!(renameTo ?? moveTo ?? changesVolatility)) return;
  for (const name of [routine.name.name, renameTo ?? []].flat())
    doubts.addName(name, ['functions']);
}

function doubtOperation(session: Session, operation: Operation): void {
  const { doubts, catalog } = session;
  const doubt = (...names: (Name | string | undefined)[]) => {
    for (const name of names) if (name) doubts.addName(typeof name === 'string' ? name : name.name);
  };
  const table =
    'table' in operation && operation.table ? session.findTable(operation.table, true) : undefined;
  if ('object' in operation) return doubtObject(session, operation);
  switch (operation.kind) {
    case 'alterTable':
      return operation.alterations.forEach(
        (each) => table && doubtAlteration(session, table, each),
      );
    case 'createIndex':
      if (table) doubts.addKeys(table);
      return doubt(operation.index.name);
    case 'renameColumn':
      return [operation.name, operation.to].forEach(
        (name) => table && doubts.addColumn(table, name),
      );
    case 'renameConstraint':
      if (table) doubts.addKeys(table);
      return doubt(operation.name, operation.to);
    case 'createTable':
    case 'createFromQuery':
    case 'createSequence':
      return doubt(operation.table);
    case 'dropRelation':
      for (const each of operation.names.flatMap((name) => session.findTable(name, true) ?? [])) {
        for (const other of catalog.tablesReferencing(each)) doubts.addKeys(other);
        for (const other of [...each.indexes, ...catalog.childrenOf(each)]) doubt(other.name);
        if (catalog.usersOf(each).some(isTable)) doubts.addDropped('views');
      }
      return doubt(...operation.names);
    case 'dropIndex':
      return doubt(...operation.names);
    case 'dropType':
    case 'dropSchema':
      return operation.cascade
        ? doubts.addEffects({ groups: ['everything'] })
        : doubt(...operation.names);
    case 'renameRelation':
    case 'renameType':
      return doubt(operation.name, operation.to);
    case 'moveRelation':
    case 'moveType':
      return doubt(operation.name);
    case 'createEnum':
    case 'createDomain':
    case 'createBaseType':
    case 'addEnumValue':
      return doubt(operation.type);
    case 'createRange':
      return doubt(operation.type, operation.multirange);
    case 'attachIndex':
      return doubt(operation.parent, operation.child);
    case 'alterSequence':
      return doubts.addName(operation.table.name, ['sequences']);
    case 'createSchema':
      return doubts.addName(operation.name, ['attachments']);
    case 'publish':
      return doubts.addName(operation.publication, ['attachments']);

    case 'createRoutine':
      return doubts.addName(operation.definition.name.name, ['functions']);
    case 'dropRoutine':
      if (operation.cascade) doubts.addDropped('attachments', 'views', 'keys');
      return doubts.addName(operation.routine.name.name, ['functions']);
    case 'alterRoutine':
      return doubtRoutineChange(session, operation);
    case 'renameSchema':
      return doubts.addEffects({ groups: ['everything'] });
    case 'block':
      return operation.body.forEach((each) => doubtStatement(session, each));
    case 'if':
      return [...operation.then, ...operation.else].forEach((each) =>
        doubtStatement(session, each),
      );
  }
}

export function doubtStatement(session: Session, statement: Statement): void {
  const { operations } = statement;
  const isUnread = operations.some(({ kind }) => kind === 'unreadable');
  for (const effects of statement.effects ??
    (isUnread ? [{ groups: ['everything'] } satisfies Effects] : []))
    session.doubts.addEffects(effects);
  doubtCalls(session, statement);
  for (const operation of operations) doubtOperation(session, operation);
}

/** What the functions, and those that they call in turn, may change. */
export function effectsOfCalls(catalog: Catalog, names: readonly string[]): Effects[] {
  const reached = new Set(names);
  const all: Effects[] = [];
  for (const name of reached) {
    for (const { effects, words } of catalog.overloads(name)) {
      if (effects) all.push(effects);
      for (const word of words) reached.add(word);
    }
  }
  return all;
}

/** Doubts what the functions may change that a statement runs, rather than only stores. */
export function doubtCalls(
  { catalog, doubts }: Session,
  { operations, mentions }: Statement,
): void {
  const runs = (each: Operation) =>
    /^(query|prepare|callFunction)$/.test(each.kind) ||
    (each.kind === 'createFromQuery' && each.relation === 'table');
  if (!operations.some(runs)) return;
  const procedures = operations.filter((each) => each.kind === 'callFunction');
  const names = [...(mentions?.calls ?? []), ...procedures].map(({ name }) => name);
  for (const effects of effectsOfCalls(catalog, names)) doubts.addEffects(effects);
}

/** Extensions that bring no table or view of their own, and only types that are known. */
const KNOWN_EXTENSIONS = new Set(
  `plpgsql pgcrypto uuid-ossp citext hstore ltree pg_trgm btree_gin btree_gist unaccent cube
  earthdistance fuzzystrmatch intarray isn moddatetime pg_stat_statements vector bloom`.split(
    /\s+/,
  ),
);

export const bringsUnseenObjects = ({ object, name }: ObjectName): boolean =>
  object === 'extension' && !KNOWN_EXTENSIONS.has(name.name);
