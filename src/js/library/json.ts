import { UNKNOWN } from '../../source/sql-text';
import type { Machine } from '../machine';
import { entriesOf } from '../members';
import {
  fromJson,
  isFunction,
  isPrimitive,
  knownString,
  Obj,
  unknown,
  unwrap,
  type Value,
} from '../values';

/** Plain data for a value, with the marker as a string wherever it isn't known. */
export function toJson(m: Machine, value: Value): unknown {
  m.spend(1);
  const inner = unwrap(value);
  if (typeof inner === 'string') m.scan(inner);
  if (isPrimitive(inner)) return typeof inner === 'bigint' ? String(inner) : inner;
  if (Array.isArray(inner)) return inner.map((item) => toJson(m, item));
  if (isFunction(inner)) return undefined;
  if (!(inner instanceof Obj) || inner.rest) return UNKNOWN;
  return Object.fromEntries(entriesOf(m, inner).map(([key, item]) => [key, toJson(m, item)]));
}

export function parseJson(m: Machine, value: Value): Value {
  const text = knownString(value) ?? '';
  m.spend(text.length >> 4);
  try {
    return fromJson(JSON.parse(text));
  } catch {
    return unknown;
  }
}
