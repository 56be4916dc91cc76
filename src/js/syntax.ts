/** Questions about a syntax tree. */
import type { ArrowFunctionExpression, Node, Function as PlainFunction } from 'oxc-parser';
import { childrenOf } from './children';

export type AnyFunction = ArrowFunctionExpression | PlainFunction;

export const isFunctionNode = (node: Node): node is AnyFunction =>
  /^(ArrowFunctionExpression|Function(Expression|Declaration))$/.test(node.type);

/** A callee as written, such as `this.list.push`. What isn't a plain name is left empty. */
export function dottedName(node: Node): string {
  switch (node.type) {
    case 'Identifier':
    case 'PrivateIdentifier':
      return node.name;
    case 'ThisExpression':
      return 'this';
    case 'MemberExpression':
      return `${dottedName(node.object)}.${node.computed ? '' : dottedName(node.property)}`;
    case 'TSNonNullExpression':
    case 'TSAsExpression':
    case 'TSInstantiationExpression':
    case 'ChainExpression':
      return dottedName(node.expression);
    default:
      return '';
  }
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
  return isFunctionNode(node) ? [] : childrenOf(node).flatMap((child) => findIn(child, matches));
}

/** The calls of a chain such as `a.b().c()`, from the first to the last. */
export function linksOf(call: Node): Node[] {
  let object = memberOf(call)?.object;
  while (object?.type === 'MemberExpression') object = object.object;
  return [...(object?.type === 'CallExpression' ? linksOf(object) : []), call];
}
