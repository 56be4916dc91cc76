/** Tells, from the syntax alone, where a script goes on after something that it waits for has failed. */
import type { CallExpression, Node } from 'oxc-parser';

/** Whether a handler's body ends in `throw`, with no way out before that. */
export function passesOn(body: Node | null | undefined): boolean {
  const statements = body?.type === 'BlockStatement' ? body.body : [];
  const isPlain = ({ type }: Node) => /^(ExpressionStatement|VariableDeclaration)$/.test(type);
  return statements.at(-1)?.type === 'ThrowStatement' && statements.slice(0, -1).every(isPlain);
}

/** Whether the call is `.catch(…)`, `.then(…, …)` or the like, with a handler that may swallow. */
export function catches({ callee, arguments: args }: CallExpression): boolean {
  if (callee.type !== 'MemberExpression' || callee.property.type !== 'Identifier') return false;
  const { name } = callee.property;
  if (name === 'allSettled') return true;
  const handler = name === 'catch' ? args.at(-1) : name === 'then' ? args[1] : undefined;
  return handler !== undefined && !('params' in handler && passesOn(handler.body));
}
