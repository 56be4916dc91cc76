import type { Knex } from 'knex';
import type { Machine } from '../js/machine';
import { entriesOf } from '../js/members';
import { Host, isFunction, isPrimitive, Obj, unwrap, type Value } from '../js/values';
import { UNKNOWN } from '../source/sql-text';

/** One of our objects that has a counterpart in the real Knex. */
export abstract class Replayable extends Host {
  abstract replay(m: Machine, knex: Knex): unknown;
}

/** Keys by which Knex would take plain data for one of its own objects, or that JavaScript reserves. */
const RESERVED_KEY = /^(?:__proto__|toSQL|toString|valueOf|toJSON|isRawInstance|client)$/;

/**
 * Plain data for the real Knex. Where it expects a name, something unknown becomes the marker as
 * a string; where it expects a value, the marker as raw SQL, so that it isn't taken for a literal.
 */
export function toArgument(m: Machine, knex: Knex, value: Value, role: 'name' | 'value'): unknown {
  m.spend(1);
  const inner = unwrap(value);
  if (typeof inner === 'string') m.scan(inner);
  if (isPrimitive(inner) && inner !== UNKNOWN)
    return typeof inner === 'bigint' ? String(inner) : inner;
  if (Array.isArray(inner)) return inner.map((item) => toArgument(m, knex, item, role));
  if (inner instanceof Replayable) return inner.replay(m, knex);
  if (inner instanceof Obj && !isFunction(inner)) {
    const entries = entriesOf(m, inner)
      .filter(
        ([key, item]) => !RESERVED_KEY.test(key) || (key === 'client' && !(item instanceof Obj)),
      )
      .map(([key, item]) => [key, toArgument(m, knex, item, role)]);
    if (inner.rest && role === 'value') entries.push([UNKNOWN, knex.raw(UNKNOWN)]);
    return Object.fromEntries(entries);
  }
  return role === 'name' ? UNKNOWN : knex.raw(UNKNOWN);
}
