import type { DeleteStmt, FuncCall, InsertStmt, Node, UpdateStmt } from 'libpg-query';
import { bareColumn, bareConstant, isOperator, walk } from './expression';
import { splitQualifiedName } from './lexer';
import type { Expression, LockTimeout, Name, Operation, ValueUse } from './operations';
import { tablesIn, type QueryVerb } from './query';
import {
  findNodes,
  nodesOf,
  readExpression,
  readRelation,
  readStrings,
  toName,
  unwrap,
} from './read-nodes';
import { readQuery } from './read-query';

function stringIn(node: Node | undefined): string | undefined {
  return unwrap(node, 'A_Const')?.sval?.sval;
}

/** The string literals in an expression that a cast or a comparison with a column gives a type. */
export function valuesUsedIn(expression: Expression | undefined, tables: Name[]): ValueUse[] {
  if (!expression) return [];
  const strings = (args: Expression[]) =>
    args.flatMap((arg) =>
      arg.kind === 'constant' && typeof arg.value === 'string' ? arg.value : [],
    );
  return [...walk(expression)].flatMap((part): ValueUse[] => {
    if (part.kind === 'cast')
      return strings(part.args).map((value) => ({ value, type: part.type }));
    if (part.kind !== 'operator' || !/^(=|<>|[<>]=?|(not )?in)$/.test(part.name)) return [];
    const column = part.args.find((arg) => arg.kind === 'column')?.name;
    return column ? strings(part.args).map((value) => ({ value, tables, column })) : [];
  });
}

/** The literals that an assigned value may come to: itself, or the results of a CASE. */
function assigned(node: Node | undefined, table: Name, column: string | number): ValueUse[] {
  const choice = unwrap(node, 'CaseExpr');
  const results = choice
    ? [...nodesOf(choice.args, 'CaseWhen').map(({ result }) => result), choice.defresult]
    : [node];
  return results.flatMap((result) => {
    const value = stringIn(result);
    return value === undefined ? [] : [{ value, tables: [table], column }];
  });
}

function readInsert(insert: InsertStmt, values: ValueUse[]): Operation {
  const table = readRelation(insert.relation);
  const select = unwrap(insert.selectStmt, 'SelectStmt');
  const columns = nodesOf(insert.cols, 'ResTarget');
  const rows = select?.valuesLists
    ? nodesOf(select.valuesLists, 'List').map(({ items }) => items ?? [])
    : [nodesOf(select?.targetList, 'ResTarget').map(({ val }) => val)];
  for (const row of rows) {
    row.forEach((node, at) => values.push(...assigned(node, table, columns[at]?.name ?? at)));
  }
  const computed =
    select &&
    !select.valuesLists &&
    (findNodes(select.fromClause ?? select.larg, 'RangeVar').length > 0 ||
      findNodes(select, 'FuncCall').some((call) => functionName(call) === 'generate_series'));
  return { kind: 'insert', table, literalRows: computed ? undefined : rows.length };
}

function readModify(verb: 'UPDATE' | 'DELETE', statement: UpdateStmt | DeleteStmt): Operation {
  const where = statement.whereClause && readExpression(statement.whereClause);
  const [left, right] = where && isOperator(where, '=') ? where.args.map(bareConstant) : [];
  const always = !where || bareConstant(where) === true || (left !== undefined && left === right);
  const assignments = 'targetList' in statement ? statement.targetList : [];
  return {
    kind: 'modify',
    verb,
    table: readRelation(statement.relation),
    wholeTable: always,
    whereNull: where && isOperator(where, 'is null') ? bareColumn(where.args[0]) : undefined,
    assigns: nodesOf(assignments, 'ResTarget').map(({ name = '' }) => name),
  };
}

function functionName(call: FuncCall): string {
  return readStrings(call.funcname).at(-1) ?? '';
}

function argument(call: FuncCall, position: number, ...names: string[]): Expression | undefined {
  const named = nodesOf(call.args, 'NamedArgExpr').find(({ name = '' }) => names.includes(name));
  const node = named?.arg ?? call.args?.[position];
  return node && !('NamedArgExpr' in node) ? readExpression(node) : undefined;
}

/** The column of a TimescaleDB dimension: `'time'`, `by_range('time')` or `by_hash('id', 4)`. */
function dimensionColumn(dimension: Expression | undefined): string[] {
  const value = bareConstant(dimension?.kind === 'call' ? dimension.args[0] : dimension);
  return typeof value === 'string' ? [value] : [];
}

function readCall(call: FuncCall): Operation[] {
  const name = functionName(call);
  const first = bareConstant(argument(call, 0, 'relation', 'hypertable'));
  if (name === 'set_config' && first === 'search_path') {
    const path = bareConstant(argument(call, 1));
    const lasts = bareConstant(argument(call, 2)) === true ? 'transaction' : 'session';
    if (typeof path !== 'string') return [];
    return [{ kind: 'setSearchPath', schemas: splitQualifiedName(path), lasts }];
  }
  if (name === 'set_config' && first === 'lock_timeout') {
    const lasts = bareConstant(argument(call, 2)) === true ? 'transaction' : 'session';
    return [readLockTimeout(bareConstant(argument(call, 1)), lasts)];
  }
  if ((name === 'create_hypertable' || name === 'add_dimension') && typeof first === 'string') {
    const table = toName(splitQualifiedName(first));
    const dimension = argument(call, 1, 'dimension', 'time_column_name', 'column_name');
    const [column] = dimensionColumn(dimension);
    if (column === undefined) return [];
    if (name === 'add_dimension') return [{ kind: 'addDimension', table, column }];
    const generalized = dimension?.kind === 'call';
    const space = generalized ? [] : dimensionColumn(argument(call, 2, 'partitioning_column'));
    const indexes = argument(call, generalized ? 2 : 7, 'create_default_indexes');
    const defaultIndexes = bareConstant(indexes) !== false;
    return [{ kind: 'createHypertable', table, columns: [column, ...space], defaultIndexes }];
  }
  const strings = findNodes(call.args, 'A_Const').flatMap(({ sval }) => sval?.sval ?? []);
  return [{ kind: 'callFunction', name, strings }];
}

const SECONDS_IN = new Map(
  Object.entries({ us: 1e-6, ms: 0.001, s: 1, min: 60, h: 3600, d: 86_400 }),
);

/** A bare number is in milliseconds, and zero means no timeout. */
export function readLockTimeout(value: unknown, lasts: LockTimeout['lasts']): Operation {
  const [, amount, unit = 'ms'] = /^\s*(\d+(?:\.\d*)?)\s*([a-z]+)?\s*$/.exec(String(value)) ?? [];
  const seconds = amount === undefined ? undefined : Number(amount) * (SECONDS_IN.get(unit) ?? 0);
  return { kind: 'setLockTimeout', enabled: seconds !== 0, seconds, lasts };
}

/** SELECT, INSERT, UPDATE, DELETE, MERGE and CALL, with those nested in WITH. */
export function readDataStatement(node: Node): Operation[] {
  const values: ValueUse[] = [];
  const updates = findNodes(node, 'UpdateStmt');
  const deletes = findNodes(node, 'DeleteStmt');
  const inserts = findNodes(node, 'InsertStmt');
  const tables = [
    ...[...updates, ...deletes].map(({ relation }) => relation),
    ...findNodes(node, 'RangeVar'),
  ].map(readRelation);
  for (const { relation, targetList } of updates) {
    for (const { name = '', val } of nodesOf(targetList, 'ResTarget')) {
      values.push(...assigned(val, readRelation(relation), name));
    }
  }
  const called = [
    ...nodesOf(unwrap(node, 'SelectStmt')?.targetList, 'ResTarget').map(({ val }) => val),
    ...findNodes(unwrap(node, 'SelectStmt')?.fromClause, 'FuncCall').map((FuncCall) => ({
      FuncCall,
    })),
    { FuncCall: unwrap(node, 'CallStmt')?.funccall },
  ].flatMap((candidate) => unwrap(candidate as Node, 'FuncCall') ?? []);
  const operations = [
    ...readQueryStatement(node),
    ...inserts.map((insert) => readInsert(insert, values)),
    ...updates.map((update) => readModify('UPDATE', update)),
    ...deletes.map((deletion) => readModify('DELETE', deletion)),
    ...called.flatMap(readCall),
  ];
  const uses = values.concat(valuesUsedIn(readExpression(node), tables));
  return uses.length > 0 ? [{ kind: 'useValues', values: uses }, ...operations] : operations;
}

function readQueryStatement(node: Node): Operation[] {
  const verb = Object.keys(node)[0]?.replace('Stmt', '').toUpperCase() as QueryVerb;
  const { query } = readQuery(node);
  return tablesIn(query).length > 0 ? [{ kind: 'query', verb, query }] : [];
}
