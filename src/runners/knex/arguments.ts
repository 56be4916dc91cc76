import type { Knex } from 'knex';
import { toJson } from '../../js/library/json';
import type { Machine } from '../../js/machine';
import { entriesOf } from '../../js/members';
import { Host, isFunction, isPrimitive, Obj, unwrap, type Value } from '../../js/values';
import { UNKNOWN } from '../../source/sql-text';

/** One of our objects that has a counterpart in the real Knex. */
export abstract class Replayable extends Host {
  abstract replay(m: Machine, knex: Knex): unknown;
}

/** Keys by which Knex would take plain data for one of its own objects, or that JavaScript reserves. */
const RESERVED_KEY = /^(?:__proto__|toSQL|toString|valueOf|toJSON|isRawInstance)$/;

/**
 * What Knex takes an argument for. A `row` is an object from column names to values, a list of
 * those, or a value where one may stand instead.
 */
type Role = 'name' | 'value' | 'row';

/**
 * Plain data for the real Knex. Where it expects a name, something unknown becomes the marker as
 * a string; elsewhere the marker as raw SQL, so that it isn't taken for a literal.
 */
export function toArgument(m: Machine, knex: Knex, value: Value, role: Role): unknown {
  m.spend(1);
  const inner = unwrap(value);
  if (typeof inner === 'string') m.scan(inner);
  if (isPrimitive(inner) && inner !== UNKNOWN) {
    return typeof inner === 'bigint' ? String(inner) : inner;
  }
  if (inner instanceof Replayable) return inner.replay(m, knex);
  if (Array.isArray(inner)) {
    return role === 'value'
      ? toJson(m, inner)
      : inner.map((item) => toArgument(m, knex, item, role));
  }
  if (!(inner instanceof Obj) || isFunction(inner)) {
    return role === 'name' ? UNKNOWN : knex.raw(UNKNOWN);
  }
  // The driver sends an object as JSON; Knex, asked for text, would leave out the quotes.
  if (role === 'value') return JSON.stringify(toJson(m, inner));
  const entries = entriesOf(m, inner)
    .filter(([key]) => !RESERVED_KEY.test(key))
    .map(([key, item]) => [key, toArgument(m, knex, item, role === 'row' ? 'value' : role)]);
  if (inner.rest && role === 'row') entries.push([UNKNOWN, knex.raw(UNKNOWN)]);
  return Object.fromEntries(entries);
}
