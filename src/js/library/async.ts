import { call } from '../functions';
import type { Machine } from '../machine';
import { entriesOf, spread } from '../members';
import { awaitValue } from '../promises';
import { Closure, namespace, Native, Obj, unknown, type NativeCode, type Value } from '../values';

/** Runs a task of the `async` package to its end, and gives what it called back with. */
function runTask(m: Machine, task: Value, args: Value[]): Value[] {
  let results: Value[] = [unknown];
  const done = new Native(([, ...values]) => void (results = values));
  const promised = task instanceof Closure && task.node.async;
  const value = awaitValue(m, call(m, task, promised ? args : [...args, done]));
  return promised ? [value] : results;
}

const itemsIn = (m: Machine, collection: Value): Value[] =>
  collection instanceof Obj
    ? entriesOf(m, collection).map(([, item]) => item)
    : spread(m, collection);

const finish = (m: Machine, callback: Value): Value =>
  callback === undefined ? unknown : call(m, callback, [null, unknown]);

const series: NativeCode = ([tasks, callback], m) => {
  for (const task of itemsIn(m, tasks)) {
    if (task instanceof Obj) runTask(m, task, []);
    else m.outbox.unreadable(m.callSpan, "one of its steps isn't known without running the code");
  }
  return finish(m, callback);
};

const each: NativeCode = ([items, task, callback], m) => {
  for (const item of itemsIn(m, items)) runTask(m, task, [item]);
  return finish(m, callback);
};

export const asyncPackage = (): Obj =>
  namespace({
    series,
    parallel: series,
    each,
    eachSeries: each,
    forEach: each,
    forEachSeries: each,
    map: each,
    mapSeries: each,
    waterfall: ([tasks, callback], m) => {
      itemsIn(m, tasks).reduce<Value[]>((args, task) => runTask(m, task, args), []);
      return finish(m, callback);
    },
    apply: ([task, ...bound], { site }) =>
      new Native((args, m) => m.at(site, () => call(m, task, [...bound, ...args]))),
  });
