import { call } from '../functions';
import { checkArrayLength } from '../limits';
import type { Machine } from '../machine';
import {
  copyOf,
  copyProperties,
  entriesOf,
  getMember,
  hasProperty,
  itemsOf,
  keyOf,
  restOf,
  setMember,
  spread,
} from '../members';
import { toNumber } from '../operators';
import { concat } from '../text';
import {
  isUnknown,
  Host,
  knownString,
  namespace,
  Native,
  Obj,
  record,
  toPlain,
  toStr,
  truthOf,
  Unknown,
  unknown,
  withFunctions,
  type NativeCode,
  type Value,
} from '../values';
import { withNumbers } from './arrays';
import { Collection } from './collections';
import { parseJson, toJson } from './json';
import { workingDirectory } from './node';
import { promiseConstructor } from './promise-constructor';
import { Pattern } from './regexps';

const listing =
  (pick: (entry: [string, Value]) => Value): NativeCode =>
  ([target], m) => {
    if (target instanceof Unknown) return target.derived;
    if (target instanceof Host) return unknown;
    const rest = restOf(target);
    return [...entriesOf(m, target).map(pick), ...(rest ? [rest] : [])];
  };

export const OBJECT_FUNCTIONS = {
  keys: listing(([key]) => key),
  values: listing(([, value]) => value),
  entries: listing((entry) => entry),
  assign: ([target, ...sources], m) => {
    if (target instanceof Obj) for (const source of sources) copyProperties(m, target, source);
    return target;
  },
  fromEntries: ([entries], m) => {
    const object = new Obj();
    for (const entry of spread(m, entries)) {
      setMember(object, keyOf(getMember(m, entry, '0')), getMember(m, entry, '1'));
    }
    return object;
  },
  freeze: ([target]) => target,
  seal: ([target]) => target,
  create: ([proto]) => Object.assign(new Obj(), proto instanceof Obj ? { proto } : {}),
  hasOwn: ([target, key], m) => hasProperty(m, target, key) ?? unknown,
  // Compiled modules export this way.
  defineProperty: ([target, key, descriptor], m) => {
    const getter = getMember(m, descriptor, 'get');
    setMember(target, keyOf(key), getter ? call(m, getter, []) : getMember(m, descriptor, 'value'));
    return target;
  },
} satisfies Record<string, NativeCode>;

function blankList(m: Machine, length: Value): Value[] | Unknown {
  if (typeof length !== 'number' || !(length >= 0)) return unknown;
  checkArrayLength(length);
  m.spend(length);
  return Array.from({ length }, () => undefined);
}

const arrayConstructor = (): Native =>
  withFunctions(new Native((args, m) => (args.length === 1 ? blankList(m, args[0]) : args)), {
    isArray: ([value]) => (value instanceof Unknown ? unknown : Array.isArray(value)),
    of: (args) => args,
    from: ([source, callback], m) => {
      const items =
        source instanceof Obj ? blankList(m, getMember(m, source, 'length')) : itemsOf(m, source);
      return call(m, getMember(m, items, callback ? 'map' : 'slice'), callback ? [callback] : []);
    },
  });

const numeric =
  (compute: (...numbers: number[]) => Value): NativeCode =>
  (args) =>
    withNumbers(args, (...numbers) => compute(...numbers.map(Number)));

const parsing =
  (parse: (text: string, radix?: number) => number): NativeCode =>
  ([text, radix], m) =>
    isUnknown(text) ? unknown : withNumbers([radix], (base) => parse(toPlain(text, m), base));

const rawString: NativeCode = ([template, ...values], m) =>
  concat(
    spread(m, getMember(m, template, 'raw')).flatMap((part, index) =>
      (index > 0 && index <= values.length ? [values[index - 1], part] : [part]).map((each) =>
        toStr(each, m),
      ),
    ),
  );

function processObject(): Obj {
  const env = record({ NODE_ENV: 'production' });
  env.rest = new Unknown({ setting: true });
  return withFunctions(record({ env }), { cwd: (_, m) => workingDirectory(m) });
}

const callsBack = (skipped: number) => (): Native =>
  new Native(([callback, ...args], m) => {
    const { site } = m;
    m.tasks.push(() => m.at(site, () => call(m, callback, args.slice(skipped))));
    return unknown;
  });

const { floor, ceil, round, abs, min, max, pow, trunc } = Math;

const GLOBALS = new Map<string, () => Value>(
  Object.entries({
    undefined: () => undefined,
    NaN: () => NaN,
    Infinity: () => Infinity,
    process: processObject,
    Promise: promiseConstructor,
    Array: arrayConstructor,
    Object: () => withFunctions(record({ prototype: new Obj() }), OBJECT_FUNCTIONS),
    structuredClone: () => new Native(([value], m) => copyOf(m, value)),
    Map: () => new Native(([initial], m) => new Collection(m, false, initial)),
    Set: () => new Native(([initial], m) => new Collection(m, true, initial)),
    String: () => withFunctions(new Native(([value], m) => toStr(value, m)), { raw: rawString }),
    Boolean: () => new Native(([value]) => truthOf(value) ?? unknown),
    Number: () =>
      withFunctions(new Native(([value]) => toNumber(value)), { parseInt: parsing(parseInt) }),
    parseInt: () => new Native(parsing(parseInt)),
    parseFloat: () => new Native(parsing(parseFloat)),
    RegExp: () =>
      new Native(([source, flags = '']) => {
        const [pattern, modes] = [knownString(source), knownString(flags)];
        return pattern === undefined || modes === undefined ? unknown : new Pattern(pattern, modes);
      }),
    URL: () =>
      new Native((args) => {
        const [url, base] = args.map(knownString);
        return url !== undefined && URL.canParse(url, base)
          ? urlObject(new URL(url, base))
          : unknown;
      }),
    Math: () =>
      namespace(
        Object.fromEntries(
          Object.entries({ floor, ceil, round, abs, min, max, pow, trunc }).map(
            ([name, compute]) => [name, numeric(compute)],
          ),
        ),
      ),
    JSON: () =>
      namespace({
        parse: ([text], m) => parseJson(m, text),
        stringify: ([value], m) =>
          value instanceof Unknown ? unknown : JSON.stringify(toJson(m, value)),
      }),
    setTimeout: callsBack(1),
    setImmediate: callsBack(0),
  } satisfies Record<string, () => Value>),
);

const urlObject = ({ href, pathname }: URL): Obj => record({ href, pathname });

export function globalValue(m: Machine, name: string): Value {
  const create = GLOBALS.get(name);
  if (!create) return unknown;
  if (!m.library.has(name)) m.library.set(name, create());
  return m.library.get(name);
}
