/** The way into pgsql-ast-parser, and around its quirks. */
import { createRequire } from 'node:module';
import type * as Ast from 'pgsql-ast-parser';
import { tokensOf } from '../sql/lexer';

export type Node = Ast.Expr | Ast.Statement;

/** The parser's time grows faster than its input. */
const MAX_LENGTH = 4000;
const QUERY = /^(\(|select|update|delete|insert|with)$/i;

/** Makes `?` and `:name` something that the parser takes, without moving anything. */
export function withPlainParameters(sql: string): string {
  const characters = sql.split('');
  for (const { start, end, kind } of tokensOf(sql)) {
    if (sql[start] === '?') characters[start] = '0';
    const isNamed = kind === 'word' && sql[start - 1] === ':' && sql[start - 2] !== ':';
    if (isNamed) characters.fill('1', start, end)[start - 1] = '$';
  }
  return characters.join('');
}

/** A `?` has no room for a parameter's number, so the parser saw a digit there. */
export function wasQuestionMark(sql: string, node: Ast.ExprInteger): boolean {
  return sql.slice(node._location?.start, node._location?.end).includes('?');
}

/** Undefined for a statement that has no filter or doesn't parse: neither is worth a report. */
export function parseQuery(sql: string): Ast.Statement | undefined {
  if (sql.length > MAX_LENGTH || !/\b(where|join)\b/i.test(sql)) return undefined;
  const [first] = tokensOf(sql);
  if (!first || !QUERY.test(sql.slice(first.start, first.end))) return undefined;
  const { parse } = createRequire(__filename)('pgsql-ast-parser') as typeof Ast;
  try {
    return parse(withPlainParameters(sql), { locationTracking: true })[0];
  } catch {
    return undefined;
  }
}

/** The nearest nodes below a node, or in a list. */
export function childrenOf(tree: object): Node[] {
  return Object.values(tree).flatMap((child: unknown) => {
    if (typeof child !== 'object' || child === null) return [];
    return 'type' in child ? (child as Node) : childrenOf(child);
  });
}

export function descendantsOf(tree: object): Node[] {
  const nodes = childrenOf(tree);
  for (const node of nodes) nodes.push(...childrenOf(node));
  return nodes;
}

/** The parser leaves the quotes in a quoted name doubled. */
export function unescaped(name: string): string {
  return name.replaceAll('""', '"');
}

/** The parser leaves the brackets at a node's edges out of its location. This takes them in. */
export function extentOf(sql: string, node: Node): { start: number; end: number } {
  let { start, end } = node._location ?? { start: 0, end: sql.length };
  let depth = 0;
  let lowest = 0;
  for (const token of tokensOf(sql.slice(0, end), start)) {
    if (sql[token.start] === '(') depth++;
    if (sql[token.start] === ')') lowest = Math.min(lowest, --depth);
  }
  for (let open = lowest; open < 0; open++) start = Math.max(0, sql.lastIndexOf('(', start - 1));
  for (let open = depth - lowest; open > 0; open--) end = sql.indexOf(')', end) + 1 || end;
  return { start, end };
}
