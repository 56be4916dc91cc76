import { maybe, startStatements } from './branches';
import { call } from './functions';
import { mapUnknown } from './library/arrays';
import type { Machine } from './machine';
import { awaitValue, toPromise } from './promises';
import { Closure, Getter, Host, isFunction, Obj, Unknown, unknown, type Value } from './values';

const NEVER_CALLS_BACK = /^(?:catch|fail|tapCatch)$/;
const LOGGING = /(?:^|\.)(?:log|debug|info|warn|error|trace)$/;
/** The arguments, and what lies directly inside them. */
function reachable(m: Machine, args: Value[]): Value[] {
  const values = args.flatMap((arg) => {
    if (Array.isArray(arg)) return arg;
    if (!(arg instanceof Obj) || isFunction(arg)) return [arg];
    return [...arg.props.values()].filter((value): value is Value => !(value instanceof Getter));
  });
  m.spend(values.length);
  return values;
}

function callBack(m: Machine, callback: Closure, args: Value[]): Value {
  const given = callback.node.params.map((param, index) =>
    // A callback in Node's style is called without an error.
    index === 0 && param.type === 'Identifier' && /^err(?:or)?$/.test(param.name) ? null : unknown,
  );
  return maybe(m, () => {
    const result = startStatements(
      m,
      call(m, callback, given, args.length > 0 ? unknown : undefined),
    );
    return callback.node.async ? awaitValue(m, result) : result;
  });
}

/**
 * A call of something we don't know. It is taken to call each callback once and to await each lazy
 * builder. What else it may do is for the world to say.
 */
export function callUnknown(m: Machine, callee: Value, args: Value[], name: string): Value {
  const known = m.world.result(m, name, args);
  if (known !== undefined) return known;
  const result = callee instanceof Unknown ? callee.derived : unknown;
  const method = name.slice(name.lastIndexOf('.') + 1);
  if (LOGGING.test(name) || NEVER_CALLS_BACK.test(method)) return result;
  if (method === 'then' && isFunction(args[0])) {
    return toPromise(m, result).andThen(m, (value) => call(m, args[0], [value]));
  }
  if (/\.(?:map|flatMap)$/.test(name) && args[0] instanceof Closure) {
    return mapUnknown(m, method, args[0], [result, unknown, unknown]);
  }
  const values = reachable(m, args);
  if (m.world.escaped(m, callee, name, args, values)) return result;
  for (const value of values) {
    // What a module hands to a library while it loads, such as a request handler, runs only later.
    if (value instanceof Closure && m.importing && value.node.async) continue;
    if (value instanceof Closure) callBack(m, value, args);
    else if (value instanceof Host) startStatements(m, value);
  }
  return result;
}
