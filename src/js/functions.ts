import { startStatements } from './branches';
import { ClassValue, instantiate } from './classes';
import { evaluate } from './expressions';
import { FinishedGenerator } from './generators';
import { LimitError, LIMITS } from './limits';
import type { Machine } from './machine';
import { getMember } from './members';
import { declarePattern } from './patterns';
import { Deferred } from './promises';
import { Scope, type Frame } from './scope';
import { runBody } from './statements';
import { callUnknown } from './unknown-calls';
import {
  Closure,
  Host,
  isUnknown,
  Native,
  Obj,
  oneOf,
  unknown,
  unwrap,
  type Value,
} from './values';

/** `name` is the callee as written, for reports. */
export function call(m: Machine, callee: Value, args: Value[], self?: Value, name = ''): Value {
  m.spend(1);
  if (callee instanceof Closure) return callClosure(m, callee, args, { self, earlyReturns: [] });
  if (callee instanceof Native) return callee.code(args, m, self);
  if (callee instanceof Host && callee.call) return callee.call(args, m);
  return callUnknown(m, callee, args, name);
}

export function construct(m: Machine, callee: Value, args: Value[], name = ''): Value {
  if (callee instanceof ClassValue) return instantiate(m, callee, args);
  if (!(callee instanceof Closure)) return call(m, callee, args, undefined, name);
  const self = new Obj();
  const prototype = getMember(m, callee, 'prototype');
  if (prototype instanceof Obj) self.proto = prototype;
  const result = call(m, callee, args, self);
  return result instanceof Obj ? result : self;
}

const MAX_UNCERTAIN_RECURSION = 30;

/** Recursion that only an unknown condition ends, such as working through rows in batches. */
function recursesBlindly(m: Machine, callee: Closure, args: Value[]): boolean {
  const outer = m.calls.findLast((entry) => entry.callee === callee);
  if (!outer || outer.forks === m.forks) return false;
  return (
    args.every((arg, index) => isUnknown(arg) || unwrap(arg) === unwrap(outer.args[index])) ||
    m.calls.filter((entry) => entry.callee === callee).length > MAX_UNCERTAIN_RECURSION
  );
}

function runClosure(m: Machine, callee: Closure, args: Value[], given: Frame): Value {
  const { node, scope: outer } = callee;
  const arrow = node.type === 'ArrowFunctionExpression';
  const frame = arrow ? { ...outer.frame, earlyReturns: [] } : { ...given, home: callee.home };
  const scope = new Scope(outer.source, frame, outer);
  if (!arrow) scope.declare('arguments', args);
  if (node.type === 'FunctionExpression' && node.id) scope.declare(node.id.name, callee);
  let index = 0;
  for (const param of node.params) {
    // TypeScript declares the type of `this` as a parameter.
    if (param.type === 'Identifier' && param.name === 'this') continue;
    declarePattern(
      m,
      param,
      param.type === 'RestElement' ? args.slice(index) : args[index++],
      scope,
    );
  }
  if (!node.body) return undefined;
  if (node.body.type !== 'BlockStatement') return evaluate(m, node.body, scope);
  const completion = runBody(m, node.body.body, scope);
  const result = completion?.kind === 'return' ? completion.value : undefined;
  if (frame.earlyReturns.length === 0) return result;
  return frame.earlyReturns.reduce(oneOf, startStatements(m, result));
}

export function callClosure(m: Machine, callee: Closure, args: Value[], frame: Frame): Value {
  if (recursesBlindly(m, callee, args)) return unknown;
  const depth = m.calls.length;
  if (depth >= LIMITS.callDepth) {
    throw new LimitError(`its calls nest more than ${LIMITS.callDepth} deep`);
  }
  m.calls.push({ callee, args, forks: m.forks });
  try {
    if (callee.node.generator) {
      const yielded: Value[] = [];
      return new FinishedGenerator(yielded, runClosure(m, callee, args, { ...frame, yielded }));
    }
    const run = (): Value => runClosure(m, callee, args, frame);
    return callee.node.async ? Deferred.of(m, run) : run();
  } finally {
    m.calls.length = depth;
  }
}
