/** What an unknown function may do with SQL, or with a way to the database. */
import type { Machine } from '../../js/machine';
import { isStr, plain, Text } from '../../js/text';
import { Host, knownString, Unknown, type Value } from '../../js/values';
import { isSender, sendArgument, sendDeclared, sqlArgument } from './carriers';
import { serverOf } from './server';
import { changesSchema, isStatement, tablesIn } from './sql-shape';

/** Functions that take a connection only to read, or to write rows: an ORM's, and those named so. */
const DATA_FUNCTION =
  /^(?:\$?query|\$relatedQuery|knex|bindKnex|bindTransaction|transacting|\w*Inspector|(?:seed|insert|upsert|backfill|populate|fetch|find|select|count|get|log)(?:[A-Z_]\w*)?)$/;
const SCHEMA_METHOD = /\bschema\.(?:create|alter|drop|rename|table)\w*$/;
const TABLE_NAME = /^[a-z_][\w$]*(?:\.[\w$]+)?$/i;

export const possibleTables = (values: Value[]): string[] =>
  values.flatMap((value) => knownString(value) ?? []).filter((name) => TABLE_NAME.test(name));

function reportEscape(m: Machine, callee: Value, values: Value[], name: string): void {
  const handles = values.flatMap((value) => (value instanceof Host && value.handle?.()) || []);
  const [handle] = handles;
  const method = name.slice(name.lastIndexOf('.') + 1);
  const tables = handles.flatMap((each) => each.subjects);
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

/**
 * It is taken to send each declared SQL string; given a way to change the schema, it is reported.
 * True if the call is a schema builder's, whose callbacks say nothing by themselves.
 */
export function passToUnknown(
  m: Machine,
  callee: Value,
  name: string,
  args: Value[],
  values: Value[],
): boolean {
  const method = name.slice(name.lastIndexOf('.') + 1);
  for (const value of values) if (value instanceof Host) serverOf(m).waiting.delete(value);
  if (SCHEMA_METHOD.test(name)) {
    const reason = `\`${name}\` belongs to a connection that isn't known`;
    m.outbox.unreadable(m.headSpan, reason, possibleTables(args.slice(0, 1)));
    return true;
  }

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
  return false;
}
