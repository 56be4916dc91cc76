import { maybe, startStatements } from './branches';
import { isSender, sendArgument, sendDeclared, sqlArgument, sqlFragment } from './carriers';
import { call } from './functions';
import { mapUnknown } from './library/arrays';
import type { Machine } from './machine';
import { awaitValue, toPromise } from './promises';
import { changesSchema, isStatement, tablesIn } from './sql-shape';
import { isStr, plain, Text } from './text';
import {
  Closure,
  Getter,
  Host,
  isFunction,
  knownString,
  Obj,
  Unknown,
  unknown,
  type Value,
} from './values';

/** Functions that take a connection only to read, or to write rows: an ORM's, and those named so. */
const DATA_FUNCTION =
  /^(?:\$?query|\$relatedQuery|knex|bindKnex|bindTransaction|transacting|\w*Inspector|(?:seed|insert|upsert|backfill|populate|fetch|find|select|count|get|log)(?:[A-Z_]\w*)?)$/;
const NEVER_CALLS_BACK = /^(?:catch|fail|tapCatch)$/;
const LOGGING = /(?:^|\.)(?:log|debug|info|warn|error|trace)$/;
const SCHEMA_METHOD = /\bschema\.(?:create|alter|drop|rename|table)\w*$/;
const TABLE_NAME = /^[a-z_][\w$]*(?:\.[\w$]+)?$/i;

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

export const possibleTables = (values: Value[]): string[] =>
  values.flatMap((value) => knownString(value) ?? []).filter((name) => TABLE_NAME.test(name));

function reportEscape(m: Machine, callee: Value, values: Value[], name: string): void {
  const handles = values.flatMap((value) => (value instanceof Host && value.handle?.()) || []);
  const [handle] = handles;
  const method = name.slice(name.lastIndexOf('.') + 1);
  const tables = handles.flatMap((each) => each.tables);
  if (!handle || (tables.length === 0 && DATA_FUNCTION.test(method))) return;
  const subject = /^[\w$]+(?:\.[\w$]+)*$/.test(name) ? `\`${name}\`` : 'a function';
  const problem = callee instanceof Unknown ? callee.about.problem : undefined;
  const sql = values.flatMap((value) => (isStr(value) ? tablesIn(plain(value)) : []));
  m.outbox.unreadable(
    m.span,
    `${handle.name} is passed to ${subject}, ${problem ? `and ${problem}` : "whose code isn't known"}`,
    tables.length > 0 ? tables : [...possibleTables(values), ...sql],
  );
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
 * A call of something we don't know. It is taken to call each callback once, to await each lazy
 * statement and to send each declared SQL string; given a way to change the schema, it is reported.
 */
export function callUnknown(m: Machine, callee: Value, args: Value[], name: string): Value {
  const fragment = sqlFragment(m, name, args);
  if (fragment !== undefined) return fragment;
  const result = callee instanceof Unknown ? callee.derived : unknown;
  const method = name.slice(name.lastIndexOf('.') + 1);
  if (LOGGING.test(name) || NEVER_CALLS_BACK.test(method)) return result;
  if (method === 'then' && isFunction(args[0])) {
    return toPromise(m, result).andThen(m, (value) => call(m, args[0], [value]));
  }
  if (/\.(?:map|flatMap)$/.test(name) && args[0] instanceof Closure) {
    return mapUnknown(m, method, args[0], [result, unknown, unknown]);
  }
  if (SCHEMA_METHOD.test(name)) {
    const reason = `\`${name}\` belongs to a connection that isn't known`;
    m.outbox.unreadable(m.headSpan, reason, possibleTables(args.slice(0, 1)));
    return result;
  }

  const values = reachable(m, args);
  const sql = sqlArgument(m, args[0]);
  const isDdl = isStr(sql) && isStatement(plain(sql)) && changesSchema(plain(sql));
  if (isSender(m, name) && !(sql instanceof Host)) {
    // `knex.raw` also makes expressions.
    if (method !== 'raw' || (isStr(sql) && isStatement(plain(sql)))) sendArgument(m, sql);
  } else if (
    isDdl &&
    /^(?:query|execute|exec|run|none|any|raw|unsafe|\$executeRawUnsafe)$/.test(method)
  ) {
    sendArgument(m, sql);
  } else if (
    !values.map((value) => value instanceof Text && sendDeclared(m, value)).includes(true)
  ) {
    reportEscape(m, callee, values, name);
  }
  for (const value of values) {
    if (value instanceof Closure) callBack(m, value, args);
    else if (value instanceof Host) startStatements(m, value);
  }
  return result;
}
