/** From the evaluator's values to real ones, for a tool's own compiler. */
import type { Machine } from '../../js/machine';
import { entriesOf, restOf } from '../../js/members';
import { isFunction, isPrimitive, Obj, unwrap, type Value } from '../../js/values';
import { UNKNOWN } from '../../source/sql-text';

/** Keys that JavaScript reserves, or by which a tool would take plain data for code. */
const RESERVED_KEY = /^(?:__proto__|constructor|prototype|toString|valueOf|toJSON|toSql|then)$/;

/** What differs by tool. `value` gives undefined for whatever is plain data. */
export interface Conversion {
  value?(value: Value): unknown;
  key?(key: string): string | symbol;
}

/** Plain data. Something unknown becomes the marker for that, which the SQL reader knows. */
export function toReal(m: Machine, value: Value, conversion: Conversion = {}): unknown {
  m.spend(1);
  const special = conversion.value?.(value);
  if (special !== undefined) return special;
  const inner = unwrap(value);
  if (typeof inner === 'string') m.scan(inner);
  if (isPrimitive(inner)) return inner;
  if (Array.isArray(inner)) return inner.map((item) => toReal(m, item, conversion));
  if (!(inner instanceof Obj) || isFunction(inner)) return UNKNOWN;
  return Object.fromEntries(
    entriesOf(m, inner)
      .filter(([key]) => !RESERVED_KEY.test(key))
      .map(([key, item]) => [conversion.key?.(key) ?? key, toReal(m, item, conversion)]),
  );
}

/** Reports a set of definitions that may have more in it than is known, or a value that decides one. */
export function reportIfPartial(m: Machine, definitions: Value, tables: string[]): void {
  const isOpen = (value: Value) => restOf(value) !== undefined;
  const open = [definitions, ...entriesOf(m, definitions).map(([, value]) => value)].find(isOpen);
  if (open === undefined) return;
  const reason =
    restOf(open)?.about.problem ?? "part of its definition isn't known without running the code";
  m.outbox.unreadable(m.headSpan, reason, tables);
}
