/** Finds the function, procedure, aggregate or operator that a statement names. */
import type { RoutineKind, RoutineName, SupportFunction } from '../sql/objects';
import {
  hasIfExists,
  type Name,
  type Operation,
  type OperationOf,
  type TypeReference,
} from '../sql/operations';
import { builtInRoutines, builtInType } from './built-ins';
import type { ColumnType, Routine, UnknownKind } from './model';
import type { Session } from './session';
import { resolveType } from './type-facts';
import { candidatesFor, choose, resultOf } from './typing/overloads';
import { writtenType } from './typing/types';
import { noteMissing, noteRecurrence } from './unknown-names';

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
export function useRoutine(session: Session, operation: RoutineChange): Routine | undefined {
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
