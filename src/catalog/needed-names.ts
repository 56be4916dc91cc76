/** Which relations, types, functions and columns each kind of operation needs. */
import { columnsIn, functionsIn } from '../sql/expression';
import {
  hasIfExists,
  referencesOf,
  type Name,
  type Operation,
  type Statement,
  type TypeExpectation,
} from '../sql/operations';
import type { References } from '../sql/query';
import { builtInRoutines } from './built-ins';
import { expressionsOf } from './index-facts';
import type { Table } from './model';
import { useRelation, useType } from './name-uses';
import { mayBeSkipped } from './new-relations';
import type { Session } from './session';
import { scopeOf } from './typing/query-dependencies';
import { noteMissing } from './unknown-names';

/** The relations that an operation is about, and whether it fails without them. */
function subjectsOf(operation: Operation): [names: Name[], isNeeded: boolean] {
  const isNeeded = !hasIfExists(operation);
  switch (operation.kind) {
    case 'dropRelation':
    case 'dropIndex':
      return [operation.names, isNeeded];
    case 'renameRelation':
    case 'moveRelation':
    case 'useRelation':
      return [[operation.name], isNeeded];
    case 'alterTable':
      return [operation.relation === 'compositeType' ? [] : [operation.table], isNeeded];
    case 'renameColumn':
    case 'renameConstraint':
      return [operation.attribute ? [] : [operation.table], isNeeded];
    case 'createIndex':
    case 'alterSequence':
    case 'useConstraint':
    case 'dropObject':
    case 'alterObject':
      return [operation.table ? [operation.table] : [], isNeeded];
    case 'lock':
    case 'analyze':
    case 'rewrite':
    case 'truncate':
      return [operation.tables, true];
    case 'attachIndex':
      return [[operation.parent, operation.child], true];
    case 'reindex':
      return [
        operation.name && /^(index|table)$/.test(operation.scope) ? [operation.name] : [],
        true,
      ];
    case 'refresh':
      return [[operation.view], true];
    case 'publish':
      return [operation.tables.map(({ table }) => table), true];
    default:
      return [[], false];
  }
}

/** The queries in an operation that the server looks at. */
function checkedQueries({ catalog }: Session, operation: Operation): References[] {
  const isSkipped =
    operation.kind === 'createRoutine' && operation.body?.quoted && catalog.facts.skipsBodyChecks;
  return isSkipped ? [] : referencesOf(operation);
}

/** The types that an operation is about, each with the kind that it has to be. */
export function typesNeededBy(operation: Operation): { type: Name; expects?: TypeExpectation }[] {
  const expects = 'isDomain' in operation && operation.isDomain ? 'domain' : undefined;
  switch (operation.kind) {
    case 'useType':
      return [{ type: operation.name, expects: operation.expects }];
    case 'renameType':
    case 'moveType':
      return [{ type: operation.name, expects }];
    case 'dropType':
      return operation.ifExists ? [] : operation.names.map((type) => ({ type, expects }));
    case 'addEnumValue':
      return [{ type: operation.type, expects: 'enum' }];
    case 'alterDomain':
      return [{ type: operation.type, expects: 'domain' }];
    case 'createRange':
      return [{ type: operation.base }];
    case 'createTable':
      return operation.ofType ? [{ type: operation.ofType, expects: 'composite' }] : [];
    case 'alterTable':
      if (operation.relation === 'compositeType')
        return [{ type: operation.table, expects: 'composite' }];
      return operation.alterations.flatMap((each) =>
        each.kind === 'setRowType' && each.type ? { type: each.type, expects: 'composite' } : [],
      );
    case 'renameColumn':
      return operation.attribute ? [{ type: operation.table, expects: 'composite' }] : [];
    case 'dropRoutine':
    case 'alterRoutine':
      return hasIfExists(operation)
        ? []
        : (operation.routine.inputs ?? []).map((type) => ({ type }));
    default:
      return [];
  }
}

/** Notes the relations and types that an operation names. Call it before the operation is applied. */
export function noteNamesUsed(session: Session, operation: Operation): void {
  const [names, isNeeded] = subjectsOf(operation);
  const isIndex =
    operation.kind === 'dropIndex' ||
    operation.kind === 'attachIndex' ||
    ('relation' in operation && operation.relation === 'index') ||
    (operation.kind === 'reindex' && operation.scope === 'index') ||
    (operation.kind === 'useRelation' && operation.expects?.[0] === 'index');
  for (const name of names) useRelation(session, name, isIndex ? 'index' : 'table', isNeeded);
  if ('owner' in operation && operation.owner) useRelation(session, operation.owner.table);

  if (mayBeSkipped(session, operation)) return;
  if (operation.kind === 'createTable') {
    const copied = operation.elements.flatMap((each) => ('like' in each ? each.like : []));
    for (const name of operation.inherits.concat(operation.partitionOf ?? [], copied))
      useRelation(session, name);
  }
  for (const name of typesNeededBy(operation)) useType(session, name.type);
  for (const { tables } of checkedQueries(session, operation))
    for (const name of tables) useRelation(session, name);
}

/** Notes the functions that a statement calls, and that neither PostgreSQL nor the history defines. */
export function noteCallsUsed(session: Session, { operations, mentions }: Statement): void {
  const inBodies = operations
    .flatMap((each) => (each.kind === 'createRoutine' ? checkedQueries(session, each) : []))
    .flatMap(({ expressions }) => expressions.flatMap(({ expression }) => functionsIn(expression)));
  for (const call of [...(mentions?.calls ?? []), ...inBodies.map((name) => ({ name }))]) {
    if (builtInRoutines(call.name).length === 0 && !session.catalog.function(call.name))
      noteMissing(session, 'call', call);
  }
}

/** Doubts the columns that a shipped statement names and the catalog lacks. The statement has run, so they were there. */
export function doubtMissingColumns(session: Session, operation: Operation): void {
  const { knows, doubts } = session;
  const doubt = (table: Table | undefined, names: readonly string[]) => {
    for (const name of names)
      if (table && knows.lacksColumn(table, name)) doubts.addColumn(table, name);
  };
  const table =
    'table' in operation && operation.table ? session.findTable(operation.table, true) : undefined;
  if (operation.kind === 'createIndex')
    doubt(table, expressionsOf(operation.index).flatMap(columnsIn));

  if (operation.kind === 'alterTable')
    doubt(
      table,
      operation.alterations.flatMap((each) =>
        'column' in each && each.kind !== 'addColumn' && each.kind !== 'dropColumn'
          ? each.column
          : [],
      ),
    );
  for (const references of session.step.block ? [] : referencesOf(operation)) {
    const scope = scopeOf(session, references);
    for (const { column, scopes } of [...references.columns, ...references.targets])
      if (column && scope.find(column, scopes)?.length === 0)
        for (const each of scope.tablesIn(scopes)) doubt(each, [column]);
  }
}
