import { call } from '../functions';
import { checkArrayLength } from '../limits';
import type { Machine } from '../machine';
import {
  copyOf,
  entriesOf,
  getMember,
  hasProperty,
  keyOf,
  restOf,
  setMember,
  spread,
} from '../members';
import { isStr, plain } from '../text';
import {
  isFunction,
  isNullish,
  isUnknown,
  Native,
  Obj,
  toPlain,
  toStr,
  truthOf,
  Unknown,
  unknown,
  unwrap,
  withFunctions,
  type NativeCode,
  type Value,
} from '../values';
import { ARRAY_METHODS, flatten, withNumbers } from './arrays';
import { OBJECT_FUNCTIONS } from './globals';
import { recase } from './strings';

const words = (text: string): string[] =>
  (text.match(/[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+/g) ?? []).map((word) => word.toLowerCase());

const upperFirst = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);

const casing =
  (change: (text: string) => string): NativeCode =>
  ([text], m) => {
    m.spend(toPlain(text, m).length >> 3);
    return recase(toStr(text, m), change);
  };

/** Lodash also takes a property's name, or properties to match, for a callback. */
function iteratee(given: Value): Value {
  if (isFunction(given) || given instanceof Unknown) return given;
  return new Native(([item], m) => {
    if (!(given instanceof Obj))
      return given === undefined ? item : getMember(m, item, keyOf(given));
    return entriesOf(m, given).every(
      ([key, value]) => unwrap(getMember(m, item, key)) === unwrap(value),
    );
  });
}

/** An array method, on the values of an array or an object. */
const over =
  (method: string): NativeCode =>
  ([collection, given, ...rest], m) => {
    const callback = iteratee(given);
    if (collection instanceof Unknown) {
      return call(m, getMember(m, collection, method), [callback], collection, `_.${method}`);
    }
    const entries = entriesOf(m, collection);
    const keyAt = method === 'reduce' ? 2 : 1;
    const keyed = new Native((args) => {
      const index = args[keyAt];
      const key = Array.isArray(collection) ? index : entries[Number(index)]?.[0];
      return call(m, callback, args.with(keyAt, key));
    });
    return ARRAY_METHODS.get(method)?.(
      entries.map(([, value]) => value),
      [keyed, ...rest],
      m,
    );
  };

const onList =
  (compute: (list: Value[], args: Value[], m: Machine) => Value): NativeCode =>
  ([list, ...args], m) =>
    Array.isArray(list) ? compute([...spread(m, list)], args, m) : unknown;

const onObject =
  (
    compute: (entries: [string, Value][], args: Value[], m: Machine) => [string, Value][],
  ): NativeCode =>
  ([object, ...args], m) =>
    object instanceof Obj && !object.rest
      ? new Obj(compute(entriesOf(m, object), args, m))
      : unknown;

const named = (args: Value[], m: Machine): Set<Value> => new Set(flatten(m, args, 1).map(unwrap));

const without = onList((list, args, m) => {
  const excluded = named(args, m);
  return list.filter((item) => !excluded.has(unwrap(item)));
});

function range(m: Machine, from: number, to: number, step: number): number[] {
  const length = Math.max(0, Math.ceil((to - from) / step)) || 0;
  checkArrayLength(length);
  m.spend(length);
  return Array.from({ length }, (_, index) => from + index * step);
}

const testing =
  (test: (value: Value, m: Machine) => boolean): NativeCode =>
  ([value], m) =>
    value instanceof Unknown ? unknown : test(value, m);

/** Functions that do what the method of the same name on their first argument does. */
const OWN_METHODS =
  'includes join padStart padEnd split replace repeat startsWith endsWith reverse slice'.split(' ');

const asMethod =
  (name: string): NativeCode =>
  ([target, ...args], m) =>
    call(m, getMember(m, typeof target === 'number' ? String(target) : target, name), args);

function functions(): Record<string, NativeCode> {
  const { keys, values, entries, assign, fromEntries } = OBJECT_FUNCTIONS;
  const arrayLike = ['map', 'flatMap', 'filter', 'find', 'some', 'every', 'reduce', 'forEach'];
  return {
    ...Object.fromEntries(arrayLike.map((name) => [name, over(name)])),
    ...Object.fromEntries(OWN_METHODS.map((name) => [name, asMethod(name)])),
    each: over('forEach'),
    forOwn: over('forEach'),
    forIn: over('forEach'),
    keys,
    values,
    entries,
    assign,
    toPairs: entries,
    fromPairs: fromEntries,
    extend: assign,
    snakeCase: casing((text) => words(text).join('_')),
    kebabCase: casing((text) => words(text).join('-')),
    camelCase: casing((text) =>
      words(text)
        .map((word, i) => (i > 0 ? upperFirst(word) : word))
        .join(''),
    ),
    upperFirst: casing(upperFirst),
    capitalize: casing((text) => upperFirst(text.toLowerCase())),
    toLower: casing((text) => text.toLowerCase()),
    toUpper: casing((text) => text.toUpperCase()),
    memoize: ([target]) => target,
    identity: ([value]) => value,
    noop: () => undefined,
    castArray: ([value]) => (Array.isArray(value) ? value : [value]),
    isArray: testing(Array.isArray),
    isString: testing(isStr),
    isNil: testing(isNullish),
    isEmpty: testing(
      (value, m) => (isStr(value) ? plain(value) : entriesOf(m, value)).length === 0,
    ),
    has: ([object, key], m) => hasProperty(m, object, key) ?? unknown,
    clone: ([value], m) => copyOf(m, value, 1),
    cloneDeep: ([value], m) => copyOf(m, value),
    defaults: ([target, ...sources], m) => {
      if (!(target instanceof Obj) || sources.some(restOf)) return unknown;
      for (const [key, value] of sources.flatMap((source) => entriesOf(m, source))) {
        if (target.props.get(key) === undefined) target.props.set(key, value);
      }
      return target;
    },
    first: onList((list) => list[0]),
    head: onList((list) => list[0]),
    last: onList((list) => list.at(-1)),
    flatten: onList((list, _, m) => flatten(m, list, 1)),
    flattenDeep: onList((list, _, m) => flatten(m, list, Infinity)),
    concat: (args, m) => flatten(m, args, 1),
    compact: onList((list) => list.filter((item) => truthOf(item) !== false)),
    uniq: onList((list) => [...new Map(list.map((item) => [unwrap(item), item])).values()]),
    without,
    difference: without,
    chunk: onList((list, args, m) =>
      withNumbers(args, (size = 1) =>
        range(m, 0, list.length, size).map((at) => list.slice(at, at + size)),
      ),
    ),
    range: (args, m) =>
      withNumbers(args, (a = 0, b, step = 1) =>
        b === undefined ? range(m, 0, a, 1) : range(m, a, b, step),
      ),
    times: ([count, callback], m) =>
      over('map')([withNumbers([count], (n = 0) => range(m, 0, n, 1)), callback], m, undefined),
    pick: onObject((all, args, m) => all.filter(([key]) => named(args, m).has(key))),
    omit: onObject((all, args, m) => all.filter(([key]) => !named(args, m).has(key))),
    mapValues: onObject((all, [callback], m) =>
      all.map(([key, value]) => [key, call(m, iteratee(callback), [value, key])]),
    ),
    keyBy: onList((list, [callback], m) => {
      const object = new Obj();
      for (const item of list) setMember(object, keyOf(call(m, iteratee(callback), [item])), item);
      return object;
    }),
    get: ([object, route, fallback], m) => {
      if (isUnknown(route)) return unknown;
      const steps = toPlain(route, m)
        .split(/[.,[\]]+/)
        .filter(Boolean);
      return (
        steps.reduce<Value>((at, key) => (isNullish(at) ? at : getMember(m, at, key)), object) ??
        fallback
      );
    },
  };
}

export const lodash = (): Native => withFunctions(new Native(() => unknown), functions());
