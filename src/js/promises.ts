import { call } from './functions';
import { Thrown, type Machine } from './machine';
import { Host, isFunction, Native, unknown, type Value } from './values';

type Result = { value: Value } | Thrown;

/**
 * A promise. Callbacks wait in a queue as they really do, so that in `Promise.all([a.then(c), b])`
 * b is sent before c. An `await` doesn't suspend; it works off the queue until its value is there.
 */
export class Deferred extends Host {
  result?: Result;
  private waiting: ((result: Result) => void)[] = [];

  /** A promise of what `action` returns or throws. */
  static of(m: Machine, action: () => Value): Deferred {
    const promise = new Deferred();
    promise.follow(m, action);
    return promise;
  }

  follow(m: Machine, action: () => Value): void {
    const { site } = m;
    try {
      const value = begin(m, action());
      if (value instanceof Deferred) value.whenSettled((result) => this.settle(result));
      else this.settle({ value });
    } catch (error) {
      if (!(error instanceof Thrown)) throw error;
      m.site = site;
      this.settle(error);
    }
  }

  settle(result: Result): void {
    if (this.result) return;
    this.result = result;
    for (const listener of this.waiting.splice(0)) listener(result);
  }

  whenSettled(listener: (result: Result) => void): void {
    if (this.result) listener(this.result);
    else this.waiting.push(listener);
  }

  chain(m: Machine, next: (result: Result) => Value): Deferred {
    const promise = new Deferred();
    const { site, hazards } = m;
    const proceed = (result: Result) =>
      m.under(hazards, () => promise.follow(m, () => next(result)));
    this.whenSettled((result) => m.tasks.push(() => m.at(site, () => proceed(result))));
    return promise;
  }

  andThen(m: Machine, next: (value: Value) => Value): Deferred {
    return this.chain(m, (result) => next(valueOrThrow(result)));
  }

  get(name: string): Value {
    return promiseMethod(name, () => this) ?? unknown;
  }
}

function valueOrThrow(result: Result): Value {
  if (result instanceof Thrown) throw result;
  return result.value;
}

/** Starts a lazy builder, or hands the world a marked string, as awaiting does. */
function begin(m: Machine, value: Value): Value {
  if (value instanceof Host && value.start) return value.start(m);
  return m.world.consume(m, value) ? unknown : value;
}

export const toPromise = (m: Machine, value: Value): Deferred => Deferred.of(m, () => value);

export function runTasks(m: Machine, until?: Deferred): void {
  while (!until?.result) {
    const task = m.tasks.shift();
    if (!task) return;
    m.spend(1);
    task();
  }
}

export function awaitValue(m: Machine, awaited: Value): Value {
  const value = begin(m, awaited);
  if (!(value instanceof Deferred)) return value;
  runTasks(m, value);
  return value.result ? valueOrThrow(value.result) : unknown;
}

export function all(m: Machine, list: Value): Deferred {
  const items = list instanceof Host ? (list.items?.() ?? list) : list;
  if (items instanceof Deferred) return items.andThen(m, (value) => all(m, value));
  if (!Array.isArray(items)) return toPromise(m, unknown);
  m.spend(items.length);
  const promises = items.map((item) => toPromise(m, item));
  const joined = new Deferred();
  const values: Value[] = items.map(() => undefined);
  let left = items.length;
  if (left === 0) joined.settle({ value: values });
  promises.forEach((promise, index) =>
    promise.whenSettled((result) => {
      if (result instanceof Thrown) return joined.settle(result);
      values[index] = result.value;
      if (--left === 0) joined.settle({ value: values });
    }),
  );
  return joined;
}

/** Bluebird's `map`, `mapSeries` and `each`. */
export function mapInTurn(m: Machine, list: Value, callback: Value): Deferred {
  return all(m, list).andThen(m, (items) => {
    if (Array.isArray(items)) return items.map((v, i) => awaitValue(m, call(m, callback, [v, i])));
    awaitValue(m, call(m, callback, [unknown, unknown]));
    return unknown;
  });
}

type Method = (promise: Deferred, args: Value[], m: Machine) => Value;

const settleWith: Method = (promise, [onValue, onError], m) =>
  promise.chain(m, (result) => {
    const handler = result instanceof Thrown ? onError : onValue;
    return isFunction(handler) ? call(m, handler, [result.value]) : valueOrThrow(result);
  });

const passingThrough: Method = (promise, [callback], m) =>
  promise.chain(m, (result) => {
    awaitValue(m, call(m, callback, [result.value]));
    return valueOrThrow(result);
  });

const nodeStyle: Method = (promise, [callback], m) =>
  promise.andThen(m, (value) => call(m, callback, [null, value]));

const mapping: Method = (promise, [callback], m) => mapInTurn(m, promise, callback);

/** The standard methods, and Bluebird's, whose promises many older libraries return. */
const METHODS = new Map<string, Method>([
  ['then', settleWith],
  ['catch', (promise, args, m) => settleWith(promise, [undefined, args.at(-1)], m)],
  ['finally', passingThrough],
  ['tap', passingThrough],
  ['asCallback', nodeStyle],
  ['nodeify', nodeStyle],
  ['map', mapping],
  ['mapSeries', mapping],
  ['each', mapping],
  ['return', (promise, [value], m) => promise.andThen(m, () => value)],
  [
    'spread',
    (promise, [callback], m) =>
      all(m, promise).andThen(m, (items) =>
        call(m, callback, Array.isArray(items) ? items : [unknown, unknown, unknown]),
      ),
  ],
]);

/** `then` and its kin, for anything that can be made a promise. */
export function promiseMethod(name: string, promise: (m: Machine) => Deferred): Native | undefined {
  const method = METHODS.get(name);
  return method && new Native((args, m) => method(promise(m), args, m));
}
