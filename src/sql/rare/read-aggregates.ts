/** Aggregates and operators, which are built on functions. */
import type { AlterOperatorStmt, DefineStmt, Node } from 'libpg-query';
import { readSignature, typeNamed } from '../object-names';
import type { RoutineDefinition } from '../objects';
import type { Operation } from '../operations';
import {
  findOption,
  isOptionOn,
  nodesOf,
  readName,
  readObjectName,
  readOption,
  unwrap,
} from '../read-nodes';
import { isDeducible, readParameters } from '../read-routines';
import type { StatementText } from '../statement-text';
import { supportFunction, typeOption } from './definition-lists';

const NO_BODY = {
  outputs: [],
  defaults: 0,
  mutable: false,
  volatile: false,
  words: [],
} satisfies Partial<RoutineDefinition>;
const [INTERNAL, BYTEA, OID] = [typeNamed('internal'), typeNamed('bytea'), typeNamed('oid')];

export function* readAggregate(
  source: StatementText,
  { defnames, args = [], definition: list, oldstyle, replace = false }: DefineStmt,
): Generator<Operation> {
  const [parameters, direct] = args;
  const signature = readParameters(nodesOf(unwrap(parameters, 'List')?.items, 'FunctionParameter'));
  const base = typeOption(list, 'basetype');
  const inputs = oldstyle && base && base.name.toLowerCase() !== 'any' ? [base] : signature.inputs;
  const [state, moving] = [typeOption(list, 'stype', 'stype1'), typeOption(list, 'mstype')];
  if (!state || !findOption(list, 'sfunc', 'sfunc1'))
    return source.reject('an aggregate needs SFUNC and STYPE');
  if (oldstyle && !base) source.reject('an aggregate needs its argument types');
  if (!isDeducible(state, inputs))
    source.reject(`no argument tells which type the state's ${state.name} stands for`);
  if (!findOption(list, 'serialfunc') !== !findOption(list, 'deserialfunc'))
    source.reject('SERIALFUNC and DESERIALFUNC go together');
  if (!/^(safe|restricted|unsafe)$/.test(readOption(list, 'parallel') ?? 'safe'))
    source.reject('PARALLEL must be SAFE, RESTRICTED or UNSAFE');
  // The functions of an ordered-set aggregate take only some of its arguments.
  const isOrdered = (unwrap(direct, 'Integer')?.ival ?? (direct ? 0 : -1)) >= 0;
  const extra = isOptionOn(list, 'finalfunc_extra') ? inputs : [];
  const final = isOrdered ? [] : supportFunction(list, ['finalfunc'], [state, ...extra]);
  if (!isOrdered) {
    yield* supportFunction(list, ['sfunc', 'sfunc1'], [state, ...inputs], state);
    yield* final;
  }
  yield* supportFunction(list, ['combinefunc'], [state, state], state);
  yield* supportFunction(list, ['serialfunc'], [INTERNAL], BYTEA);
  yield* supportFunction(list, ['deserialfunc'], [BYTEA, INTERNAL], INTERNAL);
  for (const name of moving ? ['msfunc', 'minvfunc'] : [])
    yield* supportFunction(list, [name], [moving ?? state, ...inputs], moving);
  const returns = findOption(list, 'finalfunc') ? undefined : { ...state, set: false };
  const name = readName(defnames);
  yield {
    kind: 'createRoutine',
    replace,
    definition: {
      ...signature,
      ...NO_BODY,
      kind: 'aggregate',
      name,
      inputs,
      returns,
      resultFrom: final[0],
    },
  };
}

function estimators(list: Node[] | undefined): Operation[] {
  return supportFunction(list, ['restrict'], [INTERNAL, OID, INTERNAL, typeNamed('int4')]);
}

export function* readOperator(
  source: StatementText,
  { defnames, definition: list }: DefineStmt,
): Generator<Operation> {
  const [left, right] = [typeOption(list, 'leftarg'), typeOption(list, 'rightarg')];
  const inputs = [left, right].filter((each) => each !== undefined);
  const name = readName(defnames);
  if (findOption(list, 'negator') && readObjectName(findOption(list, 'negator')).name === name.name)
    source.rejectOn({ refusedFrom: 17 }, "an operator can't be its own negator");
  if (!findOption(list, 'function', 'procedure')) source.reject('an operator needs FUNCTION');
  if (!right)
    source.rejectOn(
      { refusedFrom: left && 14 },
      left ? 'postfix operators went in version 14' : 'an operator needs RIGHTARG',
    );
  if (['leftarg', 'rightarg'].some((side) => unwrap(findOption(list, side), 'TypeName')?.setof))
    source.reject("an operator's argument can't be SETOF");
  for (const each of inputs) yield { kind: 'useType', name: each };
  const [resultFrom] = supportFunction(list, ['function', 'procedure'], inputs);
  if (resultFrom) yield resultFrom;
  yield* estimators(list);
  yield {
    kind: 'createRoutine',
    replace: false,
    definition: {
      ...NO_BODY,
      kind: 'operator',
      name,
      inputs,
      inputNames: [],
      variadic: false,
      resultFrom,
    },
  };
  // These are created as empty shells, where they aren't there.
  const partners = ['commutator', 'negator'].flatMap((each) =>
    findOption(list, each) ? readObjectName(findOption(list, each)).name : [],
  );
  source.mayChange(
    'functions',
    partners.filter((each) => each !== name.name),
  );
}

export function* readOperatorChange(
  source: StatementText,
  { opername, options }: AlterOperatorStmt,
): Generator<Operation> {
  for (const { defname = '' } of nodesOf(options, 'DefElem')) {
    if (/^(commutator|negator|hashes|merges)$/.test(defname))
      source.needsVersion(17, `changing ${defname.toUpperCase()}`);
    else if (!/^(restrict|join)$/.test(defname))
      source.reject(`an operator has no attribute \`${defname}\` to change`);
  }
  yield { kind: 'alterRoutine', routine: readSignature('operator', opername) };
  yield* estimators(options);
}
