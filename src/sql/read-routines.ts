/** CREATE and ALTER of functions and procedures. */
import type { AlterFunctionStmt, CreateFunctionStmt, FunctionParameter, Node } from 'libpg-query';
import { effectsOfCode, wordsIn } from './effects';
import { functionsIn } from './expression';
import { repeatedIn } from './faults';
import { tokensOf, tokenValue } from './lexer';
import { parameterType, routineNamed, typeNamed } from './object-names';
import { altering, type RoutineDefinition } from './objects';
import type { Expression, Operation, TypeReference } from './operations';
import { parseStatement } from './postgres-parser';
import { readSqlBody } from './read-bodies';
import { isOptionOn, nodesOf, readExpression, readName, readOption, unwrap } from './read-nodes';
import { readStoredExpression } from './read-stored-expression';
import type { StatementText } from './statement-text';
import { tablesNamedIn } from './unreadable';
import { isVolatileBuiltIn } from './volatility';

const LONE_RETURN = /^\s*begin\s+return\s([^;]+);\s*end\s*;?\s*$/i;
const MAX_RESULT_LENGTH = 1_000;

function loneExpression(node: Node | undefined): Expression | undefined {
  const select = unwrap(node, 'SelectStmt');
  const [target, ...others] = nodesOf(select?.targetList, 'ResTarget');
  const value =
    unwrap(node, 'ReturnStmt')?.returnval ??
    (select?.fromClause || others.length > 0 ? undefined : target?.val);
  return value && readExpression(value);
}

function resultOf({ sql_body: parsed }: CreateFunctionStmt, body: string): Expression | undefined {
  if (parsed) {
    const [block] = nodesOf(unwrap(parsed, 'List')?.items, 'List');
    return loneExpression(block?.items?.length === 1 ? block.items[0] : parsed);
  }
  const code = body.replace(/--.*/g, '');
  const returned = LONE_RETURN.exec(code)?.[1];
  const sql = returned === undefined ? code : `SELECT ${returned}`;
  if (sql.length > MAX_RESULT_LENGTH || !/^\s*select\b[^;]*;?\s*$/i.test(sql)) return undefined;
  const statement = parseStatement(sql);
  return 'node' in statement ? loneExpression(statement.node) : undefined;
}

const isInput = ({ mode }: FunctionParameter) => !/_(OUT|TABLE)$/.test(mode ?? '');
const isOutput = ({ mode }: FunctionParameter) => /(OUT|TABLE)$/.test(mode ?? '');

export function readParameters(parameters: FunctionParameter[]) {
  const inputs = parameters.filter(isInput);
  return {
    inputs: inputs.map(({ argType }) => parameterType(argType)),
    inputNames: inputs.map(({ name }) => name),
    outputs: parameters
      .filter(isOutput)
      .map(({ name, argType }) => ({ name, type: parameterType(argType) })),
    defaults: inputs.filter(({ defexpr }) => defexpr).length,
    variadic: inputs.some(({ mode }) => mode === 'FUNC_PARAM_VARIADIC'),
  };
}

function validateParameters(
  source: StatementText,
  parameters: FunctionParameter[],
  isProcedure: boolean,
): void {
  const namesOf = (list: FunctionParameter[]) => list.flatMap(({ name }) => name ?? []);
  const twice =
    repeatedIn(namesOf(parameters.filter(isInput))) ??
    repeatedIn(namesOf(parameters.filter(isOutput)));
  if (twice !== undefined) source.reject(`two parameters are called \`${twice}\``);
  if (parameters.some((each) => each.defexpr && !isInput(each)))
    source.reject('only an input parameter can have a default');
  // A procedure's caller passes its OUT parameters too.
  const passed = parameters.filter((each) => isProcedure || isInput(each));
  if (passed.some((each, at) => !each.defexpr && passed[at - 1]?.defexpr))
    source.reject('the parameters after one with a default need defaults too');
  if (passed.slice(0, -1).some(({ mode }) => mode === 'FUNC_PARAM_VARIADIC'))
    source.reject('VARIADIC must be the last parameter');
  if (parameters.some(({ argType }) => argType?.setof)) source.reject("a parameter can't be SETOF");
  for (const { defexpr } of parameters)
    if (defexpr) readStoredExpression(source, defexpr, "a parameter's default", false);
}

/** Whether a call's arguments tell what a polymorphic type stands for, as in check_valid_polymorphic_signature. */
export function isDeducible({ name }: TypeReference, inputs: TypeReference[]): boolean {
  const [, family = '', form = ''] = /^any(compatible)?(.*)$/.exec(name) ?? [];
  if (!family && !form) return true;
  const forms = form.endsWith('range')
    ? '(multi)?range'
    : `(element|(non)?array|enum|(multi)?range)${family ? '?' : ''}`;
  return inputs.some((input) => new RegExp(`^any${family}${forms}$`).test(input.name));
}

const FOR_FUNCTIONS_ONLY = /^(window|volatility|strict|leakproof|cost|rows|support|parallel)$/;

function validateRoutineOptions(
  source: StatementText,
  options: Node[] | undefined,
  isProcedure: boolean,
): void {
  const names = nodesOf(options, 'DefElem').flatMap(({ defname = '' }) =>
    defname === 'set' ? [] : defname,
  );
  const twice = repeatedIn(names);
  if (twice !== undefined) source.reject(`its ${twice.toUpperCase()} is given twice`);
  if (isProcedure && names.some((name) => FOR_FUNCTIONS_ONLY.test(name)))
    source.reject('a procedure takes only LANGUAGE, SECURITY and SET');
}

function validateResult(
  source: StatementText,
  { kind, inputs, outputs, returns }: RoutineDefinition,
  written: TypeReference | undefined,
  language: string,
): void {
  const results = [...outputs.map(({ type }) => type), ...(returns ? [returns] : [])];
  const open = results.find((type) => !isDeducible(type, inputs));
  if (open) source.reject(`no parameter tells which type the result's ${open.name} stands for`);
  if (kind === 'procedure') return;
  if (!returns) return source.reject('a function needs RETURNS, or an OUT parameter');
  const wanted = outputs.length > 1 ? 'record' : outputs[0]?.type.name;
  if (written && wanted && wanted !== written.name && ![wanted, written.name].includes('%type')) {
    source.reject(`its OUT parameters make it return ${wanted}, not ${written.name}`);
  }
  if (!/^(event_)?trigger$/.test(returns.name) || returns.schema) return;
  if (language === 'sql')
    source.reject("a trigger function can't be written in SQL", 'Use LANGUAGE plpgsql.');
  if (language === 'plpgsql' && inputs.length > 0)
    source.reject(
      'a trigger function has no parameters',
      "Read the trigger's arguments from TG_ARGV.",
    );
}

/** The planner inlines a lone SELECT of an expression, and then sees only what that calls. */
function staysMutable(result: Expression | undefined, body: string): boolean {
  if (result) return functionsIn(result).some(isVolatileBuiltIn);
  const parsed = parseStatement(body);
  return 'node' in parsed && unwrap(parsed.node, 'SelectStmt')?.fromClause !== undefined;
}

/** A plain SQL expression is inlined, and then counts as only as volatile as what it calls. */
function isInlined(body: string): boolean {
  const words = [...tokensOf(body)].map((token) => tokenValue(body, token));
  return !words.includes('from') && !words.some(isVolatileBuiltIn);
}

const DEFINES_TABLES = /\b(create\s+(unique\s+)?index|(create|alter|drop)\s+table|drop\s+index)\b/i;

export function* readFunction(
  source: StatementText,
  create: CreateFunctionStmt,
): Generator<Operation> {
  const {
    options,
    returnType,
    replace = false,
    is_procedure: isProcedure = false,
    sql_body: parsed,
  } = create;
  const quoted = readOption(options, 'as');
  const body = quoted ?? source.text.replace(/^[^(]*/, '');
  const language = readOption(options, 'language')?.toLowerCase() ?? (parsed ? 'sql' : '');
  const parameters = nodesOf(create.parameters, 'FunctionParameter');
  const signature = readParameters(parameters);
  const written = returnType && parameterType(returnType);
  const type =
    written ?? (signature.outputs.length > 1 ? typeNamed('record') : signature.outputs[0]?.type);
  const isReadable = language === 'sql' || language === 'plpgsql';
  const volatility = readOption(options, 'volatility') ?? 'volatile';
  const result = isReadable && type?.name !== 'trigger' ? resultOf(create, body) : undefined;
  const definition: RoutineDefinition = {
    kind: isProcedure ? 'procedure' : isOptionOn(options, 'window') ? 'window' : 'function',
    name: readName(create.funcname),
    ...signature,
    returns: type && { ...type, set: returnType?.setof ?? false },
    volatile: volatility === 'volatile' && !(language === 'sql' && isInlined(body)),
    definesTables: DEFINES_TABLES.test(body) ? tablesNamedIn(body.replaceAll("'", ' ')) : undefined,
    mutable: volatility !== 'immutable' && (language !== 'sql' || staysMutable(result, body)),
    effects: effectsOfCode(body),
    words: wordsIn(body),
    result,
  };
  if (!language) source.reject('it needs a LANGUAGE');
  if (!quoted === !parsed && quoted !== '') source.reject('it needs exactly one body');
  if (parsed && language !== 'sql') source.reject('a body outside quotes must be SQL');
  validateRoutineOptions(source, options, isProcedure);
  validateParameters(source, parameters, isProcedure);
  validateResult(source, definition, written, language);
  // A function in C may name a type that is yet to be defined.
  for (const name of isReadable
    ? [...signature.inputs, ...signature.outputs.map((each) => each.type), ...(type ? [type] : [])]
    : [])
    if (name.name !== '%type') yield { kind: 'useType', name, expects: 'defined' };
  if (!isReadable) yield altering('language', language);
  yield {
    kind: 'createRoutine',
    definition,
    replace,
    body: language === 'sql' ? readSqlBody(source, create, definition) : undefined,
  };
}

export function* readFunctionChange(
  source: StatementText,
  { objtype, func, actions }: AlterFunctionStmt,
): Generator<Operation> {
  const routine = routineNamed(objtype, func && { ObjectWithArgs: func });
  const volatility = readOption(actions, 'volatility');
  validateRoutineOptions(source, actions, objtype === 'OBJECT_PROCEDURE');
  if (routine) yield { kind: 'alterRoutine', routine, changesVolatility: volatility !== undefined };
}
