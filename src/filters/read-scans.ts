/** Finds the tables that some SQL reads, and what it asks of each. */
import type * as Ast from 'pgsql-ast-parser';
import { columnNamed, columnsIn, type Catalog, type Table } from '../catalog';
import { UNKNOWN } from '../source/sql-text';
import { walk } from '../sql/expression';
import type { Expression } from '../sql/operations';
import { splitSql } from '../sql/split';
import { hasRespelling, knownTable } from './known-table';
import {
  childrenOf,
  descendantsOf,
  extentOf,
  parseQuery,
  unescaped,
  type Node,
} from './parse-query';
import { readExpression } from './read-expression';
import { INTERPOLATED, type Condition, type Scan } from './scan';

type Query = Ast.SelectFromStatement | Ast.UpdateStatement | Ast.DeleteStatement;

interface Block {
  query: Query;
  /** A query around it may filter, join or sort by its result, and the planner can push that down. */
  isExposed: boolean;
}

function* blocksIn(node: Node, isExposed: boolean): Generator<Block> {
  // FOR UPDATE is a node of type `update` too.
  if (
    node.type === 'select' ||
    node.type === 'delete' ||
    (node.type === 'update' && 'sets' in node)
  )
    yield { query: node, isExposed };
  for (const child of childrenOf(node)) {
    if ('in' in node && child === node.in) yield* blocksIn(child, isExposed);
    else yield* blocksIn(child, !consumesWhole(node));
  }
}

/** Whether a query directly below this node is planned with no regard to what uses its result. */
function consumesWhole(node: Node): boolean {
  if (node.type === 'call') return node.function.name === 'exists';
  if (node.type === 'binary') return !node.op.endsWith('IN');
  return node.type === 'insert' || node.type === 'select' || node.type === 'array select';
}

function sourcesOf(query: Query): Ast.From[] {
  if (query.type === 'select') return query.from ?? [];
  if (query.type === 'delete') return [{ type: 'table', name: query.from }];
  return [{ type: 'table', name: query.table }, ...(query.from ? [query.from] : [])];
}

function operandsOf(node: Ast.Expr, op: 'AND' | 'OR'): Ast.Expr[] {
  if (node.type !== 'binary' || node.op !== op) return [node];
  return [node.left, node.right].flatMap((side) => operandsOf(side, op));
}

/** What a SELECT could read an index in the order of, and stop early. */
function orderingsOf(query: Ast.SelectFromStatement): Node[] {
  const { columns, distinct, groupBy, limit, orderBy } = query;
  const extremes = descendantsOf(columns ?? []).filter(
    (node) => node.type === 'call' && /^(min|max)$/.test(node.function.name),
  );
  if (!limit) return extremes;
  const outputs = (columns ?? []).map(({ expr }) => expr);
  const distinctKeys = distinct === 'distinct' ? outputs : Array.isArray(distinct) ? distinct : [];
  const keys = [orderBy?.[0]?.by ?? [], groupBy ?? [], distinctKeys].flat();
  return extremes.concat(
    keys.flatMap((key) => {
      if (key.type === 'integer')
        return outputs.some(isStar) ? outputs : (outputs[key.value - 1] ?? outputs);
      const named = columns?.find(({ alias }) => key.type === 'ref' && alias?.name === key.name);
      return named ? [key, named.expr] : key;
    }),
  );
}

const isStar = (node: Node): node is Ast.ExprRef => node.type === 'ref' && node.name === '*';

const isInterpolated = (expression: Expression) => [...walk(expression)].includes(INTERPOLATED);

/** Whether interpolated text stands where it could be an indexed column, or a whole term. */
function isOpen({ expression, arms }: Condition): boolean {
  if (arms) return arms.flat().some(isOpen);
  const [subject = expression] = expression.kind === 'operator' ? expression.args : [];
  return isInterpolated(subject) && columnsIn(expression).length === 0;
}

/** Undefined when the query may ask more of the table than can be seen. */
function readScan(
  sql: string,
  { query, isExposed }: Block,
  source: Ast.FromTable,
  table: Table,
): Scan | undefined {
  const sources = sourcesOf(query);
  const alias = source.name.alias ?? source.name.name;
  const mayBeOwn = (reference: Ast.ExprRef) => (reference.table?.name ?? alias) === alias;
  const ownColumn = (reference: Ast.ExprRef) =>
    mayBeOwn(reference) ? columnNamed(table, unescaped(reference.name))?.name : undefined;
  const read = (node: Node) => readExpression(sql, node, ownColumn);
  const conditionsIn = (clause: Ast.Expr): Condition[] =>
    operandsOf(clause, 'AND').map((node) => {
      const arms = operandsOf(node, 'OR');
      return {
        expression: read(node),
        ...extentOf(sql, node),
        arms: arms.length > 1 ? arms.map(conditionsIn) : undefined,
      };
    });

  const conditions = query.where ? conditionsIn(query.where) : [];
  const entries: Node[] = query.type === 'select' ? orderingsOf(query) : [];
  for (const other of sources) {
    const { type, on, using } = other.join ?? {};
    // An outer join keeps the rows of one side whether they match or not.
    const restricts = type === 'INNER JOIN' || (type === 'LEFT JOIN' && other === source);
    if (on && restricts) conditions.push(...conditionsIn(on));
    else if (on) entries.push(on);
    entries.push(...(using ?? []).map(({ name }): Node => ({ type: 'ref', name })));
    if (other.type === 'call') entries.push(...other.args);
    if (other.type === 'statement' && other.lateral) entries.push(other.statement);
  }
  if (query.type === 'select' && isExposed) entries.push(...childrenOf(query.columns ?? []));

  // A column that the history doesn't list, such as ctid, may have a way in that it doesn't either.
  const isUnlisted = (node: Node): boolean => {
    if (node.type !== 'ref') return node.type !== 'select' && childrenOf(node).some(isUnlisted);
    if (!mayBeOwn(node) || ownColumn(node) || read(node) === INTERPOLATED) return false;
    return node.table !== undefined || node.name === 'ctid' || sources.length === 1;
  };
  if (conditions.some(isOpen) || (query.where && isUnlisted(query.where))) return undefined;
  const isRespelled = (node: Node) =>
    node.type === 'ref' && mayBeOwn(node) && !ownColumn(node) && hasRespelling(table, node.name);
  if (descendantsOf(query).some(isRespelled)) return undefined;
  const drivers = entries.flatMap((node) =>
    (isStar(node) && mayBeOwn(node)) || read(node) === INTERPOLATED
      ? table.columns.map(({ name }) => name)
      : columnsIn(read(node)),
  );
  return { table, conditions, drivers };
}

function scansInStatement(sql: string, catalog: Catalog): Scan[] {
  const statement = parseQuery(sql);
  if (!statement) return [];
  const commonTables = descendantsOf([statement]).flatMap((node) => {
    if (node.type === 'with') return node.bind.map(({ alias }) => alias.name);
    return node.type === 'with recursive' ? node.alias.name : [];
  });
  // In brackets, it is written to be part of another query.
  return [...blocksIn(statement, sql.startsWith('('))].flatMap((block) => {
    const tables = sourcesOf(block.query).filter((source) => source.type === 'table');
    // The parser takes interpolated joins for an alias.
    if (tables.some(({ name }) => name.alias?.includes(UNKNOWN))) return [];
    return tables.flatMap((source) => {
      const { schema, name, columnNames } = source.name;
      if (columnNames || (schema === undefined && commonTables.includes(name))) return [];
      const table = knownTable(catalog, unescaped(name), schema && unescaped(schema));
      return (table && readScan(sql, block, source, table)) ?? [];
    });
  });
}

function shifted(condition: Condition, by: number): Condition {
  const { expression, start, end, arms } = condition;
  return {
    expression,
    start: start + by,
    end: end + by,
    arms: arms?.map((arm) => arm.map((each) => shifted(each, by))),
  };
}

/** The scans of tables that the history knows in full. */
export function readScans(sql: string, catalog: Catalog): Scan[] {
  return splitSql(sql).pieces.flatMap(({ start, end }) =>
    scansInStatement(sql.slice(start, end), catalog).map((scan) => ({
      ...scan,
      conditions: scan.conditions.map((condition) => shifted(condition, start)),
    })),
  );
}
