/** Aggregates and operators, which are built on functions. */
import type { AlterOperatorStmt, DefineStmt, Node } from 'libpg-query';
import type { TypeReference } from '../operations';
import {
  isOptionOn,
  nodesOf,
  readObjectName,
  readOption,
  readStrings,
  readType,
  toName,
  unwrap,
} from '../read-nodes';
import { fault, faultOn, type Demand, type DemandOf } from './model';
import { readSignature, typeNamed } from './object-names';
import { isDeducible, readParameters } from './read-routines';
import type { RoutineDefinition } from './routine-model';

/** The `name = value` list of a definition. */
export function definitionOf(list: Node[] | undefined) {
  const find = (names: string[]) =>
    nodesOf(list, 'DefElem').findLast(({ defname = '' }) => names.includes(defname))?.arg;
  return {
    find: (...names: string[]) => find(names),
    type(...names: string[]): TypeReference | undefined {
      const value = find(names);
      return (
        value &&
        ('TypeName' in value ? readType(value.TypeName) : typeNamed(readObjectName(value).name))
      );
    },
    /** That the function under this name takes these types, where one is given. */
    support(
      names: string[],
      inputs: TypeReference[],
      more?: Partial<DemandOf<'support'>>,
    ): Demand[] {
      const value = find(names);
      return value ? [{ kind: 'support', name: readObjectName(value), inputs, ...more }] : [];
    },
  };
}

const NO_BODY = {
  outputs: [],
  defaults: 0,
  mutable: false,
  words: [],
} satisfies Partial<RoutineDefinition>;
const [INTERNAL, BYTEA, OID] = [typeNamed('internal'), typeNamed('bytea'), typeNamed('oid')];

export function* readAggregate({
  defnames,
  args = [],
  definition: list,
  oldstyle,
  replace = false,
}: DefineStmt): Generator<Demand> {
  const { find, type, support } = definitionOf(list);
  const [parameters, direct] = args;
  const signature = readParameters(nodesOf(unwrap(parameters, 'List')?.items, 'FunctionParameter'));
  const base = type('basetype');
  const inputs = oldstyle && base && base.name.toLowerCase() !== 'any' ? [base] : signature.inputs;
  const [state, moving] = [type('stype', 'stype1'), type('mstype')];
  if (!state || !find('sfunc', 'sfunc1')) return yield fault('an aggregate needs SFUNC and STYPE');
  if (oldstyle && !base) yield fault('an aggregate needs its argument types');
  if (!isDeducible(state, inputs))
    yield fault(`no argument tells which type the state's ${state.name} stands for`);
  if (!find('serialfunc') !== !find('deserialfunc'))
    yield fault('SERIALFUNC and DESERIALFUNC go together');
  if (!/^(safe|restricted|unsafe)$/.test(readOption(list, 'parallel') ?? 'safe'))
    yield fault('PARALLEL must be SAFE, RESTRICTED or UNSAFE');
  // The functions of an ordered-set aggregate take only some of its arguments.
  const isOrdered = (unwrap(direct, 'Integer')?.ival ?? (direct ? 0 : -1)) >= 0;
  if (!isOrdered) {
    yield* support(['sfunc', 'sfunc1'], [state, ...inputs], { returns: state });
    yield* support(['finalfunc'], [state, ...(isOptionOn(list, 'finalfunc_extra') ? inputs : [])], {
      givesResult: true,
    });
  }
  yield* support(['combinefunc'], [state, state], { returns: state });
  yield* support(['serialfunc'], [INTERNAL], { returns: BYTEA });
  yield* support(['deserialfunc'], [BYTEA, INTERNAL], { returns: INTERNAL });
  for (const name of moving ? ['msfunc', 'minvfunc'] : [])
    yield* support([name], [moving ?? state, ...inputs], { returns: moving });
  const returns = find('finalfunc') ? undefined : { ...state, set: false };
  const name = toName(readStrings(defnames));
  yield {
    kind: 'createRoutine',
    replace,
    definition: { ...signature, ...NO_BODY, kind: 'aggregate', name, inputs, returns },
  };
}

function estimators(list: Node[] | undefined): Demand[] {
  return definitionOf(list).support(['restrict'], [INTERNAL, OID, INTERNAL, typeNamed('int4')]);
}

export function* readOperator({ defnames, definition: list }: DefineStmt): Generator<Demand> {
  const { find, type, support } = definitionOf(list);
  const [left, right] = [type('leftarg'), type('rightarg')];
  const inputs = [left, right].filter((each) => each !== undefined);
  const name = toName(readStrings(defnames));
  if (find('negator') && readObjectName(find('negator')).name === name.name)
    yield faultOn({ refusedFrom: 17 }, "an operator can't be its own negator");
  if (!find('function', 'procedure')) yield fault('an operator needs FUNCTION');
  if (!right)
    yield left
      ? faultOn({ refusedFrom: 14 }, 'postfix operators went in version 14')
      : fault('an operator needs RIGHTARG');
  if (['leftarg', 'rightarg'].some((side) => unwrap(find(side), 'TypeName')?.setof))
    yield fault("an operator's argument can't be SETOF");
  for (const each of inputs) yield { kind: 'type', name: each };
  yield* support(['function', 'procedure'], inputs, { givesResult: true });
  yield* estimators(list);
  yield {
    kind: 'createRoutine',
    replace: false,
    definition: { ...NO_BODY, kind: 'operator', name, inputs, inputNames: [], variadic: false },
  };
  // These are created as empty shells, where they aren't there.
  const partners = ['commutator', 'negator'].flatMap((each) =>
    find(each) ? readObjectName(find(each)).name : [],
  );
  yield {
    kind: 'obscure',
    aspects: ['functions'],
    names: partners.filter((each) => each !== name.name),
  };
}

export function* readOperatorChange({ opername, options }: AlterOperatorStmt): Generator<Demand> {
  for (const { defname = '' } of nodesOf(options, 'DefElem')) {
    if (/^(commutator|negator|hashes|merges)$/.test(defname))
      yield faultOn({ acceptedFrom: 17 }, `changing ${defname.toUpperCase()} needs version 17`);
    else if (!/^(restrict|join)$/.test(defname))
      yield fault(`an operator has no attribute \`${defname}\` to change`);
  }
  yield { kind: 'alterRoutine', routine: readSignature('operator', opername) };
  yield* estimators(options);
}
