/** Which function or operator a call means, as in func_select_candidate. */
import type { RoutineKind } from '../../sql/objects';
import type { Name } from '../../sql/operations';
import { builtInCast, builtInRoutines, builtInType } from '../built-ins';
import type { Routine } from '../model';
import type { Session } from '../session';
import {
  builtIn,
  categoryOf,
  convertsImplicitly,
  isPseudo,
  isSame,
  isString,
  knownType,
  withArray,
  type KnownType,
} from './types';

/** A string or NULL, which takes the type that is wanted. */
export const LITERAL = 'literal';
export type Argument = KnownType | typeof LITERAL | undefined;

export interface Candidate {
  kind: RoutineKind;
  inputs: readonly (KnownType | undefined)[];
  result: KnownType | undefined;
  mutable: boolean;
  returnsSet: boolean;
  variadic: boolean;
  defaults: number;
  own?: Routine;
}

export const typeIn = (argument: Argument) => (argument === LITERAL ? undefined : argument);

const builtIns = new Map<string, Candidate[]>();

export function candidatesFor(session: Session, { schema, name }: Name): Candidate[] {
  const fixed =
    builtIns.get(name) ??
    builtInRoutines(name).map((each) => ({
      ...each,
      inputs: each.inputs.map(builtIn),
      result: builtIn(each.result),
    }));
  if (fixed.length > 0) builtIns.set(name, fixed);
  const visible = (schema ?? 'pg_catalog') === 'pg_catalog' ? fixed : [];
  const own = session.catalog.overloads(name);
  if (own.length === 0) return visible;
  const added = own
    .filter((each) => schema === undefined || each.schema === schema)
    .map((each) => ({
      ...each,
      inputs: each.types.map((type) => knownType(session, type)),
      result: knownType(session, each.resultType),
      returnsSet: each.returns?.set ?? false,
      own: each,
    }));
  return [...visible, ...added];
}

/** The candidate with one input for each argument, if it takes that many. */
function forArity(candidate: Candidate, count: number): Candidate | undefined {
  const { inputs, variadic, defaults } = candidate;
  if (count < inputs.length - defaults || (count > inputs.length && !variadic)) return undefined;
  if (count < inputs.length) return { ...candidate, inputs: inputs.slice(0, count) };
  if (!variadic) return candidate;
  const last = inputs.at(-1);
  const element = last && (isPseudo(last) ? builtIn('any') : withArray(last, false));
  return {
    ...candidate,
    inputs: Array.from({ length: count }, (_, at) =>
      at < inputs.length - 1 ? inputs[at] : element,
    ),
  };
}

function fits(argument: Argument, wanted: KnownType | undefined): boolean {
  const type = typeIn(argument);
  if (!type || !wanted || isSame(type, wanted)) return true;
  if (type.name === 'record') return wanted.category === 'C' || isPseudo(wanted);
  if (!isPseudo(wanted)) return !isPseudo(type) && convertsImplicitly(type, wanted);
  if (wanted.name === 'record') return type.category === 'C';
  if (!wanted.name.startsWith('any')) return false;
  if (isPseudo(type)) return type.name !== 'anyelement' || wanted.name !== 'anyarray';
  if (wanted.name.endsWith('nonarray')) return !type.array;
  if (wanted.name.endsWith('array')) return type.array || type.category === 'A';
  if (wanted.name.endsWith('range'))
    return (
      !type.array &&
      type.category === 'R' &&
      (type.name.startsWith('#') || type.name.includes('multi') === wanted.name.includes('multi'))
    );
  return wanted.name !== 'anyenum' || (!type.array && type.labels !== undefined);
}

/** The element types that the arguments give to the polymorphic inputs of one family. */
function bindings({ inputs }: Candidate, args: readonly Argument[], family: RegExp): Argument[] {
  return inputs.flatMap((wanted, at) => {
    const argument = args[at];
    if (!wanted || !family.test(wanted.name) || argument === LITERAL) return [];
    if (!argument || isPseudo(argument) || argument.category === 'A') return [undefined];
    if (wanted.name.endsWith('range')) {
      const subtype = builtInType(argument.name)?.subtype;
      return [subtype === undefined ? undefined : builtIn(subtype)];
    }
    return [/(?<!non)array$/.test(wanted.name) ? withArray(argument, false) : argument];
  });
}

const STRICT_FAMILY = /^any(element|(non)?array|enum|(multi)?range)$/;
const COMPATIBLE_FAMILY = /^anycompatible/;

function accepts(candidate: Candidate, args: readonly Argument[]): boolean {
  if (!args.every((argument, at) => fits(argument, candidate.inputs[at]))) return false;
  const [first, ...others] = bindings(candidate, args, STRICT_FAMILY).flatMap(
    (each) => typeIn(each) ?? [],
  );
  const categories = bindings(candidate, args, COMPATIBLE_FAMILY).flatMap((each) => {
    const type = typeIn(each);
    return type ? categoryOf(type) : [];
  });
  return new Set(categories).size < 2 && (!first || others.every((other) => isSame(first, other)));
}

function best(
  candidates: Candidate[],
  score: (wanted: KnownType, at: number) => boolean,
): Candidate[] {
  const scores = candidates.map(
    ({ inputs }) => inputs.filter((wanted, at) => wanted && score(wanted, at)).length,
  );
  const top = Math.max(...scores);
  return candidates.filter((_, at) => scores[at] === top);
}

/** The candidates that the call may mean. More than one is left where that can't be told. */
export function choose(
  all: readonly Candidate[],
  args: readonly Argument[],
  isOperator = false,
): Candidate[] {
  const sized = all.flatMap((each) => forArity(each, args.length) ?? []);
  // Beside an operator, a literal is first tried as the other side's type.
  const assumed = args.map((each, at) =>
    typeIn(each === LITERAL && isOperator ? args[1 - at] : each),
  );
  const exact = sized.filter(({ inputs }) =>
    assumed.every((type, at) => type && inputs[at] && isSame(type, inputs[at])),
  );
  // A domain's own overload would come first.
  if (exact.length > 0 && !sized.some(({ own }) => own)) return exact;
  let left = sized.filter((each) => accepts(each, args));
  if (left.length < 2 || args.includes(undefined) || left.some(({ own }) => own)) return left;
  const given = args.map(typeIn);
  left = best(left, (wanted, at) => !!given[at] && isSame(given[at], wanted));
  left = best(left, (wanted, at) => {
    const type = given[at];
    return (
      !!type &&
      (isSame(type, wanted) ||
        (!type.array && type.category === wanted.category && !!builtInType(wanted.name)?.preferred))
    );
  });
  const takesStrings = best(left, (wanted, at) => args[at] === LITERAL && isString(wanted));
  // Literals lean to a preferred type only where their category is settled.
  const isSettled = args.every(
    (each, at) =>
      each !== LITERAL ||
      new Set(takesStrings.map(({ inputs }) => inputs[at] && categoryOf(inputs[at]))).size === 1,
  );
  return best(
    takesStrings,
    (wanted, at) =>
      isSettled && args[at] === LITERAL && !wanted.array && !!builtInType(wanted.name)?.preferred,
  );
}

/** What the call returns, with a polymorphic result worked out from the arguments. */
export function resultOf(candidate: Candidate, args: readonly Argument[]): KnownType | undefined {
  const { result } = candidate;
  if (!result || !isPseudo(result)) return result;
  if (!/^any(element|enum|(non)?array|compatible(array)?)$/.test(result.name) || candidate.variadic)
    return undefined;
  const family = COMPATIBLE_FAMILY.test(result.name) ? COMPATIBLE_FAMILY : STRICT_FAMILY;
  const [first, ...others] = bindings(candidate, args, family).map(typeIn);
  if (!first || !others.every((other) => other && isSame(first, other))) return undefined;
  if (!/(?<!non)array$/.test(result.name)) return first;
  // An array of a domain isn't followed.
  return first.array || (first.written.id !== undefined && first.name !== `#${first.written.id}`)
    ? undefined
    : withArray(first, true);
}

/** `type(value)` may be a cast through text or a range's constructor, and `field(row)` a field. */
export function mayBeNoCall(session: Session, name: string, args: readonly Argument[]): boolean {
  const { catalog, knows } = session;
  const type = typeIn(args[0]);
  const row = type?.category === 'C' ? catalog.table(Number(type.name.slice(1))) : undefined;
  if (session.findType({ name }, true)) return true;
  if (args.length !== 1) return false;
  if (row && !knows.lacksColumn(row, name)) return true;
  if (!builtInType(name)) return type?.name === 'record';
  return (
    !type ||
    isString(type) ||
    isString(builtIn(name)) ||
    type.name === name ||
    builtInCast(type.name, name) !== undefined
  );
}
