import { createRequire } from 'node:module';
import type * as Ast from 'pgsql-ast-parser';
import { UNKNOWN } from '../source/sql-text';
import { tokensOf } from '../sql/lexer';
import type { ColumnReference, Comparison, Filter, Term } from './filter';

/** The parser's time grows faster than its input. */
const MAX_LENGTH = 4000;
const FILTERED_QUERY = /\b(select|update|delete)\b[^]*\bwhere\b/i;
const RANGES = new Set(['<', '<=', '>', '>=', 'BETWEEN']);

function* nodesIn(tree: unknown): Generator<Ast.Expr | Ast.Statement> {
  if (typeof tree !== 'object' || tree === null) return;
  if ('type' in tree) yield tree as Ast.Expr;
  for (const child of Object.values(tree)) yield* nodesIn(child);
}

const isColumn = (node: Ast.Expr | Ast.Statement): node is Ast.ExprRef =>
  node.type === 'ref' && !node.name.includes(UNKNOWN);

function columnsIn(tree: unknown): ColumnReference[] {
  return [...nodesIn(tree)]
    .filter(isColumn)
    .map(({ table, name }) => ({ table: table?.name, name }));
}

function likeComparison(operator: string, pattern: Ast.Expr): Comparison | undefined {
  if (pattern.type === 'binary' && pattern.op === '||')
    return likeComparison(operator, pattern.left);
  if (pattern.type !== 'string' || pattern.value.startsWith(UNKNOWN)) return undefined;
  return operator === 'ILIKE' || /^[%_]/.test(pattern.value) ? 'infix' : 'prefix';
}

function readTest(operator: string, subject: Ast.Expr, value: Ast.Expr): Term['test'] {
  let comparison: Comparison | undefined = RANGES.has(operator) ? 'range' : undefined;
  if (operator === '=' || operator === 'IN') comparison = 'equal';
  if (operator === '@@') comparison = 'search';
  if (operator === 'LIKE' || operator === 'ILIKE') comparison = likeComparison(operator, value);
  const args =
    subject.type === 'call' ? subject.args : [subject.type === 'cast' ? subject.operand : subject];
  const inner = args.at(-1);
  const wrapperArguments = args
    .slice(0, -1)
    .flatMap((arg) => (arg.type === 'string' ? arg.value : []));
  if (!comparison || !inner || !isColumn(inner) || wrapperArguments.length < args.length - 1)
    return undefined;
  if (columnsIn(value).length > 0) return undefined;
  const cast =
    subject.type === 'cast' ? `::${'name' in subject.to ? subject.to.name : ''}` : undefined;
  return {
    column: { table: inner.table?.name, name: inner.name },
    comparison,
    wrapper: subject.type === 'call' ? subject.function.name : cast,
    wrapperArguments,
    constant: value.type === 'string' && !value.value.includes(UNKNOWN) ? value.value : undefined,
  };
}

/** Undefined when a whole term is only known at run time, as it may be one that an index serves. */
function readTerms(node: Ast.Expr): (Term | undefined)[] {
  if (node.type === 'binary' && node.op === 'AND')
    return [node.left, node.right].flatMap(readTerms);
  const { start = 0, end = 0 } = node._location ?? {};
  const term: Term = { start, end, columns: columnsIn(node) };
  if (node.type === 'binary' && node.op === 'OR') {
    const arms = [node.left, node.right].map(readTerms);
    if (arms.flat().includes(undefined)) return [undefined];
    term.arms = arms as Term[][];
  } else if (node.type === 'binary') {
    const isSymmetric = !/LIKE|IN/.test(node.op);
    term.test =
      readTest(node.op, node.left, node.right) ??
      (isSymmetric ? readTest(node.op, node.right, node.left) : undefined);
  } else if (node.type === 'ternary') {
    term.test = readTest(node.op, node.value, { type: 'list', expressions: [node.lo, node.hi] });
  }
  const isOpen =
    term.columns.length === 0 &&
    [...nodesIn(node)].some(({ type }) => type === 'ref' || type === 'parameter');
  return [isOpen ? undefined : term];
}

function readFilter(
  node: Ast.Expr | Ast.Statement,
  shadowed: Set<string>,
  isOutermost: boolean,
): Filter | [] {
  if (node.type !== 'select' && node.type !== 'update' && node.type !== 'delete') return [];
  if (!node.where) return [];
  const from = node.type === 'delete' ? [] : [node.from ?? []].flat();
  const target = node.type === 'select' ? [] : [node.type === 'update' ? node.table : node.from];
  const names = [...target, ...from.flatMap((each) => (each.type === 'table' ? each.name : []))];
  const terms = [node.where, ...from.flatMap(({ join }) => join?.on ?? [])].flatMap(readTerms);
  if (!terms.every((term) => term !== undefined)) return [];
  return {
    tables: names
      .filter(({ schema, name }) => schema !== undefined || !shadowed.has(name))
      .map(({ schema, name, alias }) => ({ schema, name, alias: alias ?? name })),
    terms,
    drivers: [
      ...from.flatMap(({ join }) => join?.using ?? []),
      ...(node.type === 'select' ? columnsIn([node.limit && node.orderBy?.[0]]) : []),
      // A subquery in FROM or IN gives its columns to the query around it, which may filter them.
      ...(node.type === 'select' && !isOutermost ? columnsIn(node.columns) : []),
    ],
  };
}

/** Makes `?` and `:name` parameters that the parser takes, without moving anything. */
function withPlainParameters(sql: string): string {
  const characters = sql.split('');
  for (const { start, end, kind } of tokensOf(sql)) {
    if (sql[start] === '?') characters[start] = '0';
    const isNamed = kind === 'word' && sql[start - 1] === ':' && sql[start - 2] !== ':';
    if (isNamed) characters.fill('1', start, end)[start - 1] = '$';
  }
  return characters.join('');
}

/** The filters in some SQL. What doesn't parse has none: this reader only ever adds advice. */
export function readFilters(sql: string): Filter[] {
  if (sql.length > MAX_LENGTH || !FILTERED_QUERY.test(sql)) return [];
  const { parse } = createRequire(__filename)('pgsql-ast-parser') as typeof Ast;
  try {
    const statements = parse(withPlainParameters(sql), { locationTracking: true });
    const nodes = [
      ...nodesIn(statements.filter(({ type }) => /^(select|update|delete|with|union)/.test(type))),
    ];
    const shadowed = new Set(
      nodes.flatMap((node) =>
        node.type === 'with'
          ? node.bind.map(({ alias }) => alias.name)
          : node.type === 'with recursive'
            ? node.alias.name
            : [],
      ),
    );
    const outermost = new Set<unknown>(statements.map((each) => ('in' in each ? each.in : each)));
    return nodes.flatMap((node) => readFilter(node, shadowed, outermost.has(node)));
  } catch {
    return [];
  }
}

/** The parser leaves the brackets at a term's edges out of its location. This takes them in. */
export function extentOf(sql: string, { start, end }: Term): [number, number] {
  let depth = 0;
  let lowest = 0;
  const inner = sql.slice(start, end);
  for (const token of tokensOf(inner)) {
    if (inner[token.start] === '(') depth++;
    if (inner[token.start] === ')') lowest = Math.min(lowest, --depth);
  }
  let [from, to] = [start, end];
  for (let open = lowest; open < 0; open++) from = Math.max(0, sql.lastIndexOf('(', from - 1));
  for (let open = depth - lowest; open > 0; open--) to = sql.indexOf(')', to) + 1 || to;
  return [from, to];
}
