/** Finding the way through the syntax tree of the linted script. */
import type { ArrowFunctionExpression, Function as PlainFunction, Node } from 'oxc-parser';
import { childrenOf } from '../js/children';
import { parseScript } from '../js/parse';
import type { Analysis } from '../lint/analysis';
import type { Span } from '../source/sql-text';

export type AnyFunction = ArrowFunctionExpression | PlainFunction;

const programs = new WeakMap<Analysis, Node>();

export const isFunction = (node: Node): node is AnyFunction =>
  /^(ArrowFunctionExpression|Function(Expression|Declaration))$/.test(node.type);

/** The nodes that hold the span, outermost first. */
export function pathTo(analysis: Analysis, { start, end }: Omit<Span, 'file'>): Node[] {
  const program = programs.get(analysis) ?? parseScript(analysis.file, analysis.text).program;
  programs.set(analysis, program);
  const path: Node[] = [];
  for (
    let node: Node | undefined = program;
    node;
    node = childrenOf(node).find((child) => child.start <= start && end <= child.end)
  ) {
    path.push(node);
  }
  return path;
}

/** The parts of `object.name` or `object.name(…)`. */
export function memberOf(node: Node | undefined): { object: Node; name: string } | undefined {
  const member = node?.type === 'CallExpression' ? node.callee : node;
  return member?.type === 'MemberExpression' &&
    !member.computed &&
    member.property.type === 'Identifier'
    ? { object: member.object, name: member.property.name }
    : undefined;
}

/** What matches in a function's own code, leaving out the functions inside it. */
export function findIn(node: Node, matches: (node: Node) => boolean): Node[] {
  if (matches(node)) return [node];
  return isFunction(node) ? [] : childrenOf(node).flatMap((child) => findIn(child, matches));
}
