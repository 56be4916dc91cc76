/** Tells, from the syntax alone, where what a script does may fail unnoticed or run out of order. */
import type { CallExpression, Node } from 'oxc-parser';
import type { Loop } from '../source/sql-text';

export interface Hazards {
  /** A handler is in place that may swallow the failure of whatever is done now. */
  readonly caught?: boolean;
  /** Other work is under way, whose steps may come between these. */
  readonly racing?: boolean;
  /** The innermost loop that is under way. */
  readonly loop?: Loop;
}

/** Whether a handler's body ends in `throw`, with no way out before that. */
export function passesOn(body: Node | null | undefined): boolean {
  const statements = body?.type === 'BlockStatement' ? body.body : [];
  const isPlain = ({ type }: Node) => /^(ExpressionStatement|VariableDeclaration)$/.test(type);
  return statements.at(-1)?.type === 'ThrowStatement' && statements.slice(0, -1).every(isPlain);
}

/** The hazards that a call puts its receiver and its arguments under, if any. */
export function hazardsOf({ callee, arguments: args }: CallExpression): Hazards | undefined {
  if (callee.type !== 'MemberExpression' || callee.property.type !== 'Identifier') return undefined;
  const { name } = callee.property;
  const [first] = args;
  const handler = name === 'catch' ? args.at(-1) : name === 'then' ? args[1] : undefined;
  if (name === 'allSettled' || (handler && !('params' in handler && passesOn(handler.body)))) {
    return { caught: true };
  }
  const isAlone =
    first?.type === 'ArrayExpression' &&
    first.elements.length === 1 &&
    first.elements[0]?.type !== 'SpreadElement';
  const startsMany = /^(map|flatMap|forEach)$/.test(name) && args.some((arg) => 'params' in arg);
  return startsMany || (name === 'all' && !isAlone) ? { racing: true } : undefined;
}
