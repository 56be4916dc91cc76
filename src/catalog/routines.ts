/** Creates, alters and drops functions, procedures, aggregates and operators. */
import { functionsIn } from '../sql/expression';
import type { RoutineDefinition, SupportFunction } from '../sql/objects';
import type { Expression, OperationOf } from '../sql/operations';
import type { Catalog } from './catalog';
import { changeColumn } from './change-column';
import { removeColumn } from './column-dependants';
import { doubtRoutineChange } from './doubt-statement';
import { doubtCallers, noteGone, removeWithDependants } from './drop';
import { expressionsOf } from './index-facts';
import { removeIndexes } from './indexes';
import type { Routine } from './model';
import { placeAfter } from './records';
import {
  isIdentified,
  resolveTypes,
  signatureOf,
  supportCandidates,
  useRoutine,
} from './routine-lookups';
import type { Session } from './session';
import { resolveType } from './type-facts';
import { dependingOn, queryDependencies, scopeOf } from './typing/query-dependencies';
import type { ParameterTypes } from './typing/scopes';
import { knownType } from './typing/types';
import { noteCreation } from './unknown-names';

/** The routine with the same name, schema and argument types. */
export function routineInPlaceOf(
  catalog: Catalog,
  { name, schema, signature }: Pick<Routine, 'name' | 'schema' | 'signature'>,
) {
  return catalog
    .overloads(name)
    .find((each) => each.schema === schema && each.signature === signature);
}

/** A definition with its names resolved. */
export function resolveRoutine(
  session: Session,
  { name, resultFrom, ...definition }: RoutineDefinition,
) {
  const { inputs, returns } = definition;
  const types = resolveTypes(session, inputs);
  return {
    ...definition,
    name: name.name,
    schema: session.schemaFor(name),
    schemaIsKnown: session.knowsSchemaOf(name),
    types,
    signature: signatureOf(types),
    resultType: returns
      ? resolveType(session, returns)
      : resultFrom && supportCandidates(session, resultFrom).result?.written,
  };
}

export type ResolvedRoutine = ReturnType<typeof resolveRoutine>;

/** The names that a body in SQL can use beside columns. */
export function parametersOf(
  session: Session,
  { name, outputs, inputNames, types }: ResolvedRoutine,
): ParameterTypes {
  return new Map([
    ...[{ name }, ...outputs].map((each) => [each.name, undefined] as const),
    ...inputNames.map((each, at) => [each, knownType(session, types[at])] as const),
  ]);
}

export function createRoutine(
  session: Session,
  { definition, replace, body }: OperationOf<'createRoutine'>,
): void {
  const { catalog, doubts } = session;
  const routine = resolveRoutine(session, definition);
  const { name, types, resultType, outputs } = routine;
  const id = routineInPlaceOf(catalog, routine)?.id ?? catalog.next();
  const signatureTypes = [
    ...types,
    resultType,
    ...outputs.map(({ type }) => resolveType(session, type)),
  ].flatMap((type) => (type?.id ? { on: type.id } : []));
  const bodyUses = (body && !body.quoted ? body.queries : []).flatMap((references) =>
    queryDependencies(scopeOf(session, references, parametersOf(session, routine)), references),
  );
  // The server looks at a quoted body anew at each call, so the routine doesn't depend on what that uses.
  const uses = body?.quoted
    ? { dependencies: signatureTypes, calls: [] }
    : dependingOn(session, [...signatureTypes, ...bodyUses]);
  noteCreation(session, 'call', name, !replace && session.running.guard === undefined);
  catalog.put({ ...routine, ...uses, id, site: session.site() });
  if (routine.inputs.some((type) => type.name === '%type')) doubts.addName(name, ['functions']);
  // A function in C creates its result's type as a shell.
  if (resultType && !isIdentified(resultType)) doubts.addName(resultType.name, []);
}

export function alterRoutine(session: Session, operation: OperationOf<'alterRoutine'>): void {
  const { renameTo, moveTo, changesVolatility } = operation;
  const old = useRoutine(session, operation);
  if (!old) return doubtRoutineChange(session, operation);
  session.running.used.add(old.id);
  if (changesVolatility) session.catalog.put({ ...old, mutable: false });
  if ((renameTo ?? moveTo) === undefined) return;
  const isSure = session.knows.routine(old);
  const next = { ...old, ...placeAfter(old, operation), site: session.site() };
  session.catalog.put(next);
  noteGone(session, old, renameTo);
  if (!isSure) session.doubts.addName(next.name, ['functions']);
}

/** CASCADE takes the indexes, checks, defaults and generated columns that call a function. */
function removeStoredCalls(session: Session, name: string): void {
  const calls = (expression: Expression | undefined) =>
    expression !== undefined && functionsIn(expression).includes(name);
  for (const table of session.catalog.tablesDependingOn('call', name)) {
    const site = session.site();
    removeIndexes(
      session,
      table,
      table.indexes.filter((index) => expressionsOf(index).some(calls)),
      site,
    );
    if (table.checks.some(({ expression }) => calls(expression)))
      session.update(table, ({ checks }) => ({
        checks: checks.filter(({ expression }) => !calls(expression)),
      }));
    for (const column of table.columns) {
      if (calls(column.generatedFrom)) removeColumn(session, table, column.name, site);
      if (calls(column.default))
        changeColumn(session, [table], column.name, { default: undefined });
    }
  }
}

export function dropRoutine(session: Session, operation: OperationOf<'dropRoutine'>): void {
  const {
    routine: {
      kind,
      name: { name },
    },
    ifExists,
    cascade,
  } = operation;
  const old = useRoutine(session, operation);
  if (old) {
    removeWithDependants(session, old);
    noteGone(session, old);
  }
  if (!cascade) return;
  if (kind === 'function') removeStoredCalls(session, name);
  // Nothing notes where an operator is used.
  if (kind === 'operator') session.doubts.addDropped('views', 'attachments');
  else doubtCallers(session, name);
  if (!old && !(ifExists && session.knows.allOverloads(name)))
    session.doubts.addDropped('functions');
}

export function useFunction(session: Session, support: SupportFunction): void {
  const { found } = supportCandidates(session, support);
  if (found?.own && !support.isLoose) session.running.used.add(found.own.id);
}
