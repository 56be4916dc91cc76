import { call } from './functions';
import { arrayMember, unknownListMember } from './library/arrays';
import { stringMember } from './library/strings';
import { checkArrayLength } from './limits';
import type { Machine } from './machine';
import { isStr, plain } from './text';
import {
  Closure,
  Getter,
  Host,
  isFunction,
  isNullish,
  isPrimitive,
  isUnknown,
  Native,
  Obj,
  Unknown,
  unknown,
  unwrap,
  type Primitive,
  type Value,
} from './values';

/** The property that a value names, or undefined when that isn't known. */
export function keyOf(value: Value): string | undefined {
  const inner = unwrap(value);
  return isPrimitive(inner) && !isUnknown(inner) ? String(inner) : undefined;
}

/** `call`, `apply` and `bind`. */
function functionMember(target: Value, name: string): Value {
  switch (name) {
    case 'call':
      return new Native(([self, ...args], m) => call(m, target, args, self));
    case 'apply':
      return new Native(([self, args], m) => call(m, target, spread(m, args ?? []), self));
    case 'bind':
      return new Native(([self, ...bound], { site }) => {
        // A library often makes the call, so the place of binding is the best one to point at.
        return new Native((args, m) =>
          m.at(site, () => call(m, target, [...bound, ...args], self)),
        );
      });
    default:
      return undefined;
  }
}

function objectMember(target: Obj, name: string, self: Value): Value {
  let rest: Unknown | undefined;
  for (let link: Obj | undefined = target; link; link = link.proto) {
    const value = link.props.get(name);
    if (value instanceof Getter) return value.read(self);
    if (value !== undefined || link.props.has(name)) return value;
    rest ??= link.rest;
  }
  if (name === 'hasOwnProperty') {
    return new Native(([key], m, object) => hasProperty(m, object, key) ?? unknown);
  }
  if (name === 'prototype' && target instanceof Closure) {
    const prototype = new Obj();
    target.props.set(name, prototype);
    return prototype;
  }
  return (isFunction(target) ? functionMember(target, name) : undefined) ?? rest;
}

const numberFormat = (target: Primitive, method: 'toString' | 'toFixed'): Native =>
  new Native(([digits]) => {
    if (method === 'toString' && digits === undefined) return String(target);
    const [least, most] = method === 'toString' ? [2, 36] : [0, 100];
    const given = digits ?? 0;
    const valid = typeof given === 'number' && given >= least && given <= most;
    return valid && typeof target === 'number' ? target[method](given) : unknown;
  });

export function getMember(
  m: Machine,
  target: Value,
  name: string | undefined,
  self = target,
): Value {
  if (target instanceof Unknown) return unknownListMember(target, name) ?? target.derived;
  // What would be a TypeError is more likely a gap in our model than a broken migration.
  if (name === undefined || isNullish(target)) return unknown;
  if (target instanceof Obj) return objectMember(target, name, self);
  if (target instanceof Host) return target.get(name, m);
  if (Array.isArray(target)) return arrayMember(target, name);
  if (isStr(target)) return stringMember(m, target, name);
  return name === 'toString' || name === 'toFixed' ? numberFormat(target, name) : unknown;
}

export function setMember(target: Value, name: string | undefined, value: Value): void {
  if (target instanceof Obj) {
    if (name === undefined) target.rest = unknown;
    else target.props.set(name, value);
  } else if (Array.isArray(target)) {
    const index = name === 'length' ? value : Number(name);
    if (typeof index !== 'number' || !Number.isInteger(index) || index < 0) return;
    checkArrayLength(index);
    while (target.length < index) target.push(undefined);
    if (name === 'length') target.length = index;
    else target[index] = value;
  }
}

export function hasProperty(m: Machine, target: Value, key: Value): boolean | undefined {
  const name = keyOf(key);
  if (name === undefined) return undefined;
  if (target instanceof Obj && target.props.has(name)) return true;
  const value = getMember(m, target, name);
  return value instanceof Unknown ? undefined : value !== undefined;
}

const isIndex = (key: string): boolean => /^(?:0|[1-9]\d{0,8})$/.test(key);

/** The known own properties, in JavaScript's order. */
export function entriesOf(m: Machine, target: Value): [string, Value][] {
  if (Array.isArray(target)) return spread(m, target).map((item, index) => [String(index), item]);
  if (!(target instanceof Obj)) return [];
  m.spend(target.props.size);
  const keys = [...target.props.keys()];
  const indexes = keys.filter(isIndex).sort((a, b) => Number(a) - Number(b));
  const ordered = indexes.length > 0 ? [...indexes, ...keys.filter((key) => !isIndex(key))] : keys;
  return ordered.map((key) => [key, objectMember(target, key, target)]);
}

/** The value of the properties that aren't known, if there may be any. */
export function restOf(target: Value): Unknown | undefined {
  if (target instanceof Unknown) return target.derived;
  return target instanceof Obj ? target.rest : undefined;
}

export function copyProperties(m: Machine, target: Obj, source: Value): void {
  const { props } = target;
  if (source instanceof Obj) {
    m.spend(source.props.size >> 2);
    source.props.forEach((value, key) =>
      props.set(key, value instanceof Getter ? value.read(source) : value),
    );
  } else {
    for (const [key, value] of entriesOf(m, source)) props.set(key, value);
  }
  target.rest ??= restOf(source);
}

/** Copies lists and plain objects, down to `depth` levels. */
export function copyOf(m: Machine, value: Value, depth = Infinity): Value {
  if (depth === 0) return value;
  const inner = (item: Value): Value => copyOf(m, item, depth - 1);
  if (Array.isArray(value)) return spread(m, value).map(inner);
  if (!(value instanceof Obj) || isFunction(value)) return value;
  const copy = new Obj(entriesOf(m, value).map(([key, item]) => [key, inner(item)]));
  return Object.assign(copy, { rest: value.rest, literal: value.literal });
}

/** What iterating over a value gives. */
export function itemsOf(m: Machine, value: Value): Value[] | Unknown {
  if (value instanceof Unknown) return value.derived;
  let items: Value[] | Unknown = unknown;
  if (Array.isArray(value)) items = value;
  else if (value instanceof Host) items = value.items?.() ?? unknown;
  else if (isStr(value) && !isUnknown(value)) {
    checkArrayLength(plain(value).length);
    items = Array.from(plain(value));
  }
  if (Array.isArray(items)) m.spend(items.length);
  return items;
}

/** The items, with one unknown value standing for an unknown list. */
export function spread(m: Machine, value: Value): Value[] {
  const items = itemsOf(m, value);
  return Array.isArray(items) ? items : [someItem(value)];
}

/** What stands for each item of a list that isn't known. */
export const someItem = (list: Value): Value =>
  list instanceof Unknown ? (list.about.item ?? list.derived) : unknown;
