import { call } from '../../js/functions';
import type { Machine } from '../../js/machine';
import { getMember } from '../../js/members';
import { Deferred, toPromise } from '../../js/promises';
import { isStr, plain, splice, type Str } from '../../js/text';
import {
  isFunction,
  isPrimitive,
  isUnknown,
  unknown,
  unwrap,
  type NativeCode,
  type Value,
} from '../../js/values';
import { UNKNOWN } from '../../source/sql-text';
import { sendArgument } from './carriers';
import { isDataStatement, quoteLiteral } from './sql-shape';

/** Calls a trailing callback in Node's style, and gives a promise as well. */
export function finished(m: Machine, args: Value[]): Value {
  const callback = args.at(-1);
  if (isFunction(callback)) call(m, callback, [null, unknown]);
  return toPromise(m, unknown);
}

export function literalOf(value: Value): string {
  const inner = unwrap(value);
  if (!isPrimitive(inner) || isUnknown(inner)) return UNKNOWN;
  return typeof inner === 'string' ? quoteLiteral(inner) : String(inner ?? 'NULL');
}

/** Fills the `?` and `:name` placeholders that db-migrate and Sequelize replace before sending. */
export function replacePlaceholders(m: Machine, sql: Str, values: Value): Str {
  let position = 0;
  const positional = Array.isArray(values) || (isUnknown(values) && isDataStatement(plain(sql)));
  const placeholder = positional ? /'[^']*'|(\?)/g : /'[^']*'|::|:([a-z_]\w*)/gi;
  const edits = [...plain(sql).matchAll(placeholder)].flatMap(({ 0: written, 1: name, index }) => {
    const value = name && getMember(m, values, positional ? String(position++) : name);
    if (value === undefined) return [];
    const text = [value].flat().map(literalOf).join(', ');
    m.spend(1 + (text.length >> 8));
    return [{ start: index, end: index + written.length, text }];
  });
  return splice(sql, edits);
}

/** A driver's `query(sql, parameters?, callback?)`. */
export function query(args: Value[], m: Machine): Value {
  sendArgument(m, args[0]);
  return finished(m, args.slice(1));
}

export function queryWith(m: Machine, [sql, ...rest]: Value[], values: Value): Value {
  const filled =
    isStr(sql) && values && !isFunction(values) ? replacePlaceholders(m, sql, values) : sql;
  return query([filled, ...rest], m);
}

/** `transaction(callback)` in any tool: the callback runs with `handle`. */
export const inTransaction =
  (handle: () => Value): NativeCode =>
  (args, m) => {
    const callback = args.find(isFunction);
    return Deferred.of(m, () => (callback ? call(m, callback, [handle()]) : handle()));
  };
