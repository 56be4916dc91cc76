/** Reads what a data statement writes, and the calls in it that change the schema or a setting. */
import type {
  DeleteStmt,
  FuncCall,
  InsertStmt,
  Node,
  ResTarget,
  UpdateStmt,
  WithClause,
} from 'libpg-query';
import { UNKNOWN } from '../source/sql-text';
import { bareColumn, bareConstant, isOperator } from './expression';
import { splitQualifiedName } from './lexer';
import type { Expression, Operation, Target } from './operations';
import type { QueryVerb } from './query';
import { readLockTimeout } from './read-commands';
import {
  findNodes,
  nodesOf,
  readExpression,
  readRelation,
  readStrings,
  toName,
  unwrap,
} from './read-nodes';
import { readQuery, rowsOf } from './read-query';
import { expands } from './result-names';
import type { StatementText } from './statement-text';

/** `valuesAt` gives the values that the column at some place gets. */
function readTargets(
  source: StatementText,
  list: ResTarget[],
  valuesAt: (at: number) => (Node | undefined)[],
): Target[] {
  source.rejectRepeat(
    list.flatMap(({ name = '', indirection }) => (indirection ? [] : name)),
    (twice) => `the column \`${twice}\` is given two values`,
  );
  const isGiven = (value: Node | undefined) =>
    value && !('SetToDefault' in value || 'MultiAssignRef' in value);
  return list.map(({ name = '' }, at) => ({ name, given: valuesAt(at).some(isGiven) }));
}

function readInsert(source: StatementText, insert: InsertStmt): Operation {
  const select = unwrap(insert.selectStmt, 'SelectStmt');
  const columns = nodesOf(insert.cols, 'ResTarget');
  const rows = select?.valuesLists
    ? rowsOf(select)
    : [nodesOf(select?.targetList, 'ResTarget').map(({ val }) => val)];
  const counted = rows.filter((row) => row.length > 0 && !row.some(expands));
  const odd = counted.find((row) => row.length !== columns.length);
  if (odd && columns.length > 0)
    source.reject(`the INSERT lists ${columns.length} columns, and gives values for ${odd.length}`);
  const isComputed =
    select &&
    !select.valuesLists &&
    (findNodes(select.fromClause ?? select.larg, 'RangeVar').length > 0 ||
      findNodes(select, 'FuncCall').some((call) => functionName(call) === 'generate_series'));
  const computed = (counted[0] ?? []).flatMap((node, at) => {
    const value = node && readExpression(node);
    const written = bareConstant(value);
    const isWritten = written !== undefined && !String(written).includes(UNKNOWN);
    return value && !isWritten ? { column: columns[at]?.name ?? at, value } : [];
  });
  const elements = nodesOf(insert.onConflictClause?.infer?.indexElems, 'IndexElem');
  const arbiter = elements.flatMap(({ name }) => name ?? []);
  return {
    kind: 'insert',
    table: readRelation(insert.relation),
    literalRows: isComputed ? undefined : rows.length,
    targets: insert.cols && readTargets(source, columns, (at) => counted.map((row) => row[at])),
    computed: computed.length > 0 ? computed : undefined,
    selectsNull: select?.valuesLists
      ? undefined
      : counted[0]?.map((value) => !!value && bareConstant(readExpression(value)) === null),
    arbiter: arbiter.length > 0 && arbiter.length === elements.length ? arbiter : undefined,
  };
}

function readModify(
  source: StatementText,
  verb: 'UPDATE' | 'DELETE',
  statement: UpdateStmt | DeleteStmt,
): Operation {
  const where = statement.whereClause && readExpression(statement.whereClause);
  const [left, right] = where && isOperator(where, '=') ? where.args.map(bareConstant) : [];
  const always = !where || bareConstant(where) === true || (left !== undefined && left === right);
  const assignments = nodesOf('targetList' in statement ? statement.targetList : [], 'ResTarget');
  return {
    kind: 'modify',
    verb,
    table: readRelation(statement.relation),
    wholeTable: always,
    whereNull: where && isOperator(where, 'is null') ? bareColumn(where.args[0]) : undefined,
    targets: readTargets(source, assignments, (at) => [assignments[at]?.val]),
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

export function readCall(call: FuncCall): Operation[] {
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

/** The statement itself, and those in its WITH. Only there can one write. */
function withNested(node: Node): Node[] {
  const { withClause } = Object.values(node)[0] as { withClause?: WithClause };
  return [
    node,
    ...nodesOf(withClause?.ctes, 'CommonTableExpr').flatMap(({ ctequery }) => ctequery ?? []),
  ];
}

/** SELECT, INSERT, UPDATE, DELETE and MERGE. */
export function readDataStatement(source: StatementText, node: Node): Operation[] {
  const verb = Object.keys(node)[0]?.replace('Stmt', '').toUpperCase() as QueryVerb;
  const select = unwrap(node, 'SelectStmt');
  const statements = withNested(node);
  const writes = [
    ...nodesOf(statements, 'InsertStmt').map((insert) => readInsert(source, insert)),
    ...nodesOf(statements, 'UpdateStmt').map((update) => readModify(source, 'UPDATE', update)),
    ...nodesOf(statements, 'DeleteStmt').map((deletion) => readModify(source, 'DELETE', deletion)),
  ];
  // Old histories edit the system catalogs, to take a label out of an enum, say.
  for (const write of writes) {
    const edited = 'table' in write ? write.table?.name : undefined;
    if (edited?.startsWith('pg_')) source.mayChange(edited === 'pg_index' ? 'keys' : 'everything');
  }
  const calls = [
    ...nodesOf(select?.targetList, 'ResTarget').flatMap(({ val }) => unwrap(val, 'FuncCall') ?? []),
    ...findNodes(select?.fromClause, 'FuncCall'),
  ];
  return [{ kind: 'query', verb, ...readQuery(node) }, ...writes, ...calls.flatMap(readCall)];
}
