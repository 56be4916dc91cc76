import { call } from '../functions';
import { Thrown, type Machine } from '../machine';
import { itemsOf } from '../members';
import { all, awaitValue, Deferred, mapInTurn, toPromise } from '../promises';
import { Native, unknown, withFunctions, type NativeCode, type Value } from '../values';

function create([executor]: Value[], m: Machine): Deferred {
  const promise = new Deferred();
  const resolve = new Native(([value]) => void promise.follow(m, () => value));
  const reject = new Native(([error]) => {
    // Under an unknown condition this is error handling, like a `throw` there.
    if (!m.journal) promise.settle(new Thrown(error, m.site));
    return undefined;
  });
  call(m, executor, [resolve, reject]);
  // What is left waiting depends on something that isn't modelled, which is taken to happen.
  m.tasks.push(() => m.tasks.push(() => promise.settle({ value: unknown })));
  return promise;
}

export function promisify([target]: Value[]): Value {
  return new Native((args, m, self) => {
    const executor = new Native(([resolve]) =>
      call(m, target, [...args, new Native(([, value]) => call(m, resolve, [value]))], self),
    );
    return create([executor], m);
  });
}

const anyResult: NativeCode = ([list], m) => all(m, list).chain(m, () => unknown);
const inTurn: NativeCode = ([list, callback], m) => mapInTurn(m, list, callback);

/** `Promise`, with the functions that Bluebird adds. */
export function promiseConstructor(): Native {
  return withFunctions(new Native(create), {
    resolve: ([value], m) => toPromise(m, value),
    reject: ([error], m) =>
      Deferred.of(m, () => {
        throw new Thrown(error, m.site);
      }),
    all: ([list], m) => all(m, list),
    allSettled: anyResult,
    race: anyResult,
    any: anyResult,
    join: (args, m) => anyResult([args], m, undefined),
    map: inTurn,
    mapSeries: inTurn,
    each: inTurn,
    reduce: ([list, callback, initial], m) =>
      Deferred.of(m, () => {
        const items = itemsOf(m, awaitValue(m, list));
        return (Array.isArray(items) ? items : [items]).reduce<Value>(
          (sum, item, index) => awaitValue(m, call(m, callback, [sum, item, index])),
          initial,
        );
      }),
    try: ([action], m) => Deferred.of(m, () => call(m, action, [])),
    delay: (_, m) => toPromise(m, undefined),
    promisify,
    coroutine: ([target]) =>
      new Native((args, m, self) => Deferred.of(m, () => call(m, target, args, self))),
  });
}
