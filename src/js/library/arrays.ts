import { maybe, startStatements } from '../branches';
import { call } from '../functions';
import { checkArrayLength } from '../limits';
import type { Machine } from '../machine';
import { equals, toNumber } from '../operators';
import { join } from '../text';
import {
  isNullish,
  isUnknown,
  Native,
  toPlain,
  toStr,
  truthOf,
  Unknown,
  unknown,
  type Value,
} from '../values';

type Method = (list: Value[], args: Value[], m: Machine) => Value;

/** Numeric arguments for `use`; the result is unknown if one of them is. */
export function withNumbers(
  args: Value[],
  use: (...numbers: (number | undefined)[]) => Value,
): Value {
  const numbers = args.map((arg) => (arg === undefined ? arg : toNumber(arg)));
  return numbers.every((number) => typeof number !== 'object') ? use(...numbers) : unknown;
}

const map = (list: Value[], [callback, self]: Value[], m: Machine): Value[] =>
  list.map((item, index) => call(m, callback, [item, index, list], self));

export function flatten(m: Machine, list: Value[], depth: number): Value[] {
  m.spend(list.length);
  const flat: Value[] = [];
  for (const item of list) {
    for (const inner of Array.isArray(item) && depth > 0 ? flatten(m, item, depth - 1) : [item]) {
      flat.push(inner);
    }
    checkArrayLength(flat.length);
  }
  return flat;
}

/** The index of the first item that passes, -1 for none, undefined when that can't be known. */
function search(list: Value[], test: (item: Value, index: number) => boolean | undefined) {
  for (const [index, item] of list.entries()) {
    const passes = test(item, index);
    if (passes !== false) return passes ? index : undefined;
  }
  return -1;
}

function some(truths: (boolean | undefined)[]): Value {
  return truths.includes(true) || (truths.includes(undefined) ? unknown : false);
}

const findIndex = (list: Value[], [callback]: Value[], m: Machine): number | undefined =>
  search(list, (item, index) => truthOf(call(m, callback, [item, index, list])));

const find: Method = (list, args, m) => {
  const index = findIndex(list, args, m);
  return index === undefined ? unknown : list[index];
};

const reduce: Method = (list, args, m) => {
  const [callback] = args;
  const seeded = args.length > 1;
  return list.reduce<Value>(
    (sum, item, index) =>
      index === 0 && !seeded ? item : call(m, callback, [sum, item, index, list]),
    args[1],
  );
};

function sorted(list: Value[], [compare]: Value[], m: Machine): Value[] {
  return list.toSorted((a, b) => {
    m.spend(1);
    if (compare === undefined) {
      const [left, right] = [toPlain(a, m), toPlain(b, m)];
      return Number(left > right) - Number(left < right);
    }
    const order = call(m, compare, [a, b]);
    return typeof order === 'number' ? order : 0;
  });
}

function replaceItems(list: Value[], items: Value[]): Value[] {
  checkArrayLength(items.length);
  list.length = 0;
  for (const item of items) list.push(item);
  return list;
}

/** An item that may or may not pass is kept: like a branch, it is taken to happen. */
const filter: Method = (list, args, m) => {
  const results = map(list, args, m);
  return list.filter((_, index) => truthOf(results[index]) !== false);
};

export const ARRAY_METHODS = new Map<string, Method>(
  Object.entries({
    map,
    filter,
    find,
    reduce,
    forEach: (list, args, m) => void map(list, args, m),
    flatMap: (list, args, m) => flatten(m, map(list, args, m), 1),
    flat: (list, args, m) => withNumbers(args, (depth = 1) => flatten(m, list, depth)),
    findIndex: (list, args, m) => findIndex(list, args, m) ?? unknown,
    findLast: (list, args, m) => find(list.toReversed(), args, m),
    reduceRight: (list, args, m) => reduce(list.toReversed(), args, m),
    some: (list, args, m) => some(map(list, args, m).map(truthOf)),
    every: (list, args, m) => {
      const truths = map(list, args, m).map(truthOf);
      return !truths.includes(false) && (truths.includes(undefined) ? unknown : true);
    },
    includes: (list, [wanted], m) => some(list.map((item) => equals(m, item, wanted))),
    indexOf: (list, [wanted], m) => search(list, (item) => equals(m, item, wanted)) ?? unknown,
    join: (list, [separator = ','], m) =>
      join(
        list.map((item) => (isNullish(item) ? '' : toStr(item, m))),
        toStr(separator, m),
      ),
    toString: (list: Value[], _: Value[], m: Machine) => toStr(list, m),
    concat: (list, args, m) => flatten(m, [list, ...args], 1),
    slice: (list, args) => withNumbers(args, (start, end) => list.slice(start, end)),
    at: (list, args) => withNumbers(args, (index = 0) => list.at(index)),
    push: (list, args) => {
      checkArrayLength(list.length + args.length);
      for (const item of args) list.push(item);
      return list.length;
    },
    unshift: (list, args) => replaceItems(list, [...args, ...list]).length,
    pop: (list) => list.pop(),
    shift: (list) => list.shift(),
    splice: (list, args) =>
      withNumbers(args.slice(0, 2), (start = 0, count = Infinity) =>
        list.splice(start, count, ...args.slice(2)),
      ),
    fill: (list, [value, ...range]) => withNumbers(range, (from, to) => list.fill(value, from, to)),
    reverse: (list) => list.reverse(),
    toReversed: (list) => list.toReversed(),
    sort: (list, args, m) => replaceItems(list, sorted(list, args, m)),
    toSorted: sorted,
    keys: (list) => [...list.keys()],
    values: (list) => list,
    entries: (list) => [...list.entries()],
  } satisfies Record<string, Method>),
);

const CONSTANT_TIME = new Set(['push', 'pop', 'at']);

export function arrayMember(list: Value[], name: string): Value {
  if (name === 'length') return list.length;
  // Only the strings given to a template's tag have this, and they rarely hold escapes.
  if (name === 'raw') return list;
  if (/^\d+$/.test(name)) return list[Number(name)];
  const method = ARRAY_METHODS.get(name);
  if (!method) return undefined;
  return new Native((args, m) => {
    if (!CONSTANT_TIME.has(name)) m.spend(list.length >> 2);
    // A lone unknown item usually stands for a list of unknown length.
    const vague = list.length === 1 && isUnknown(list[0]) && name === 'forEach';
    return vague ? maybe(m, () => method(list, args, m)) : method(list, args, m);
  });
}

const KEEPS_ITEMS = /^(?:filter|slice|flat|sort|toSorted|reverse|toReversed)$/;

/** The methods of a list of unknown length that can go on from what its items are like. */
export function unknownListMember(list: Unknown, name = ''): Native | undefined {
  const { item } = list.about;
  if (item === undefined) return undefined;
  if (KEEPS_ITEMS.test(name)) return new Native(() => list);
  if (name === 'join') return new Native((_, m) => toStr(item, m));
  if (!/^(?:map|flatMap|forEach)$/.test(name)) return undefined;
  return new Native(([callback], m) => mapUnknown(m, name, callback, [item, unknown, list]));
}

/** Calls the callback of `map`, `flatMap` or `forEach` once, for any number of items. */
export function mapUnknown(m: Machine, method: string, callback: Value, args: Value[]): Unknown {
  let item: Value;
  m.looping(Infinity, true, () =>
    maybe(m, () => (item = startStatements(m, call(m, callback, args)))),
  );
  if (method === 'flatMap' && Array.isArray(item)) item = item.length === 1 ? item[0] : undefined;
  return new Unknown({ item, truthy: true });
}
