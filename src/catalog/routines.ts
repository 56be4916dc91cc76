/** Finds, creates, alters and drops functions, procedures, aggregates and operators. */
import { functionsIn } from '../sql/expression';
import type { RoutineDefinition, RoutineKind, RoutineName, SupportFunction } from '../sql/objects';
import {
  hasIfExists,
  type Expression,
  type Name,
  type Operation,
  type OperationOf,
  type TypeReference,
} from '../sql/operations';
import { builtInRoutines, builtInType } from './built-ins';
import type { Catalog } from './catalog';
import { changeColumn } from './change-column';
import { removeColumn } from './column-dependants';
import { doubtRoutineChange } from './doubt-statement';
import { doubtCallers, noteGone, removeWithDependants } from './drop';
import { expressionsOf } from './index-facts';
import { removeIndexes } from './indexes';
import type { ColumnType, Routine, UnknownKind } from './model';
import { placeAfter } from './records';
import type { Session } from './session';
import { resolveType } from './type-facts';
import { candidatesFor, choose, resultOf } from './typing/overloads';
import { dependingOn, queryDependencies, scopeOf } from './typing/query-dependencies';
import type { ParameterTypes } from './typing/scopes';
import { knownType, writtenType } from './typing/types';
import { noteCreation, noteMissing, noteRecurrence } from './unknown-names';

/** Trigger functions of PostgreSQL's contrib extensions. */
const CONTRIB_TRIGGERS =
  /^(moddatetime|autoinc|insert_username|check_(primary|foreign)_key|lo_manage|triggered_change_notification)$/;

export const signatureOf = (types: readonly ColumnType[]): string =>
  types.map(({ id, name, array }) => `${id ?? name}${array ? '[]' : ''}`).join();

/** A type from elsewhere goes by its name, which may not be the same from one statement to the next. */
export const isIdentified = ({ id, name }: ColumnType): boolean =>
  id !== undefined || builtInType(name) !== undefined;

export const resolveTypes = (session: Session, types: readonly TypeReference[]) =>
  types.map((type) => resolveType(session, type));

/** A window function is named as a function. */
export const routineNoun = (kind: RoutineKind | 'routine'): string =>
  kind === 'window' ? 'function' : kind;

/** What a routine's name and argument types lead to. */
type RoutineSearch =
  | { result: 'found' | 'otherKind'; routine: Routine }
  | { result: 'several'; routines: Routine[] }
  /** Routines of the name exist. `elsewhere` takes those types, but is off the search path. */
  | { result: 'noMatch'; elsewhere?: Routine }
  | { result: 'missing' | 'builtIn' | 'unclear' };

/** Only DROP FUNCTION doesn't take an aggregate. */
export function searchForRoutine(
  session: Session,
  { kind, name, inputs }: RoutineName,
  isDrop: boolean,
): RoutineSearch {
  const all = session.catalog.overloads(name.name);
  const types = inputs && resolveTypes(session, inputs);
  const signature = types && signatureOf(types);
  const matches = all.filter((each) => !inputs || each.signature === signature);
  const builtIns = (name.schema ?? 'pg_catalog') === 'pg_catalog' ? builtInRoutines(name.name) : [];
  if (builtIns.some((each) => !inputs || each.inputs.join() === signature))
    return { result: matches.length > 0 ? 'unclear' : 'builtIn' };
  if (all.length + builtIns.length === 0) return { result: 'missing' };

  const inSchema = (schema: string) => {
    const here = matches.filter((each) => each.schema === schema);
    return here.length > 0 ? here : undefined;
  };
  const [routine, other] = session.find(name, false, inSchema) ?? [];
  // Under the runner's search path, the name may lead elsewhere.
  const isSettled = (each: Routine) =>
    (each.schemaIsKnown
      ? session.knowsSchemaOf(name)
      : !session.knowsSchemaOf(name) || each === routine) ||
    (each === routine && matches.length === 1);
  if (!matches.every(isSettled)) return { result: 'unclear' };
  if (routine && other)
    return kind !== 'routine' && routine.kind !== other.kind
      ? { result: 'unclear' }
      : { result: 'several', routines: [routine, other] };
  if (routine) {
    const isKind =
      kind === 'routine' ||
      routineNoun(routine.kind) === kind ||
      (kind === 'function' && routine.kind === 'aggregate' && !isDrop);
    return { result: isKind ? 'found' : 'otherKind', routine };
  }
  // A procedure may also be named with its OUT parameters.
  const isLong = (each: Routine) =>
    each.kind === 'procedure' &&
    each.outputs.length > 0 &&
    each.types.length < (inputs?.length ?? 0);
  const isPlain =
    [...(types ?? []), ...all.flatMap((each) => each.types)].every(isIdentified) &&
    !all.some(isLong);
  if (isPlain) return { result: 'noMatch', elsewhere: matches[0] };
  return { result: all.length > 0 ? 'unclear' : 'builtIn' };
}

export type RoutineChange = OperationOf<'alterRoutine' | 'dropRoutine'>;

/** How a routine that the history lacks counts. Migrations grant and alter the functions of extensions. */
export const unknownKindFor = (operation: RoutineChange): UnknownKind =>
  operation.kind === 'alterRoutine' && !operation.isComment ? 'call' : 'function';

/** The history's routine, if that is sure to be meant. */
function useRoutine(session: Session, operation: RoutineChange): Routine | undefined {
  const { name } = operation.routine;
  const search = searchForRoutine(session, operation.routine, operation.kind === 'dropRoutine');
  if (search.result === 'found') return search.routine;
  if (/^(otherKind|several|unclear)$/.test(search.result))
    session.doubts.addName(name.name, ['functions']);

  return undefined;
}

/** The overloads that may be meant by a function that something is built on. */
export function supportCandidates(session: Session, { name, inputs }: SupportFunction) {
  const all = candidatesFor(session, name);
  const types = inputs.map((type) => writtenType(session, type));
  const signature = signatureOf(resolveTypes(session, inputs));
  const exact = all.filter(({ own }) => own?.signature === signature);
  const [found, other] = exact.length > 0 ? exact : choose(all, types);
  const isSure = !other && session.knows.allOverloads(name.name);
  const result =
    found &&
    (resultOf(found, types) ?? (found.result?.name.startsWith('any') ? undefined : found.result));
  return {
    exists: all.length > 0,
    types,
    found: other ? undefined : found,
    isSure,
    result: isSure ? result : undefined,
  };
}

export function useFunction(session: Session, support: SupportFunction): void {
  const { found } = supportCandidates(session, support);
  if (found?.own && !support.isLoose) session.running.used.add(found.own.id);
}

/** Whether PostgreSQL or one of its extensions has a trigger function of that name. */
export function isProvidedTrigger(name: string): boolean {
  return (
    CONTRIB_TRIGGERS.test(name) || builtInRoutines(name).some(({ result }) => result === 'trigger')
  );
}

export function useTriggerFunction(session: Session, name: Name): void {
  const all = session.catalog.overloads(name.name);
  const [found, other] = all.filter(
    (each) => each.types.length === 0 && (name.schema ?? each.schema) === each.schema,
  );
  if (found && !other) session.running.used.add(found.id);
}

/** Notes the routine that an operation needs, if neither PostgreSQL nor the history has one of its name. */
export function noteMissingRoutine(session: Session, operation: Operation): void {
  const isMissing = (name: Name) =>
    !session.catalog.function(name.name) && candidatesFor(session, name).length === 0;
  const trigger =
    operation.kind === 'createObject' ? operation.details?.trigger?.function : undefined;
  if (trigger && isMissing(trigger) && !isProvidedTrigger(trigger.name)) {
    noteRecurrence(session, 'function', trigger.name);
    noteMissing(session, 'function', trigger);
  }
  if (operation.kind === 'useFunction' && isMissing(operation.name))
    noteMissing(session, 'call', operation.name);
  if (!('routine' in operation) || hasIfExists(operation)) return;
  if (isMissing(operation.routine.name))
    noteMissing(session, unknownKindFor(operation), operation.routine.name);
}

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
