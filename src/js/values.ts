import type { ArrowFunctionExpression, Function as FunctionNode } from 'oxc-parser';
import { UNKNOWN } from '../source/sql-text';
import type { Machine, Site } from './machine';
import type { Scope } from './scope';
import { isStr, join, plain, Text, type Str } from './text';

/**
 * What a script computes with. No object or function of the host is among these, and properties
 * live in maps, so a script can reach neither a prototype nor anything else of this process.
 */
export type Value = Primitive | Text | Unknown | Value[] | Obj | Host;
export type Primitive = undefined | null | boolean | number | bigint | string;

export class Unknown {
  constructor(
    readonly about: {
      /** Why it is unknown, when that is a fault the user can mend. */
      problem?: string;
      /** An environment variable, for which a default written beside it is taken. */
      setting?: boolean;
      /** It is one of these. */
      options?: Value[];
      truthy?: boolean;
      /** It is a list of unknown length, and each item is like this one. */
      item?: Value;
    } = {},
  ) {}

  /** A part of this value, or something computed from it. */
  get derived(): Unknown {
    return this.about.problem ? new Unknown({ problem: this.about.problem }) : unknown;
  }
}

export const unknown = new Unknown();

/** A property that is computed when it is read. */
export class Getter {
  constructor(readonly read: (self: Value) => Value) {}
}

let objectCount = 0;
export const objectsSoFar = (): number => objectCount;

export class Obj {
  /** Tells an object that a branch has made from one that was there before it. */
  readonly serial = objectCount++;
  private own?: Map<string, Value | Getter>;
  proto?: Obj;
  /** Where in the migration it is written out, if it is. */
  literal?: { start: number; end: number };
  /** Set when it may have more properties than are known: the value of those. */
  rest?: Unknown;

  constructor(entries?: Iterable<readonly [string, Value | Getter]>) {
    if (entries) this.own = new Map(entries);
  }

  /** Made at first use: most objects are functions, which never get a property. */
  get props(): Map<string, Value | Getter> {
    return (this.own ??= new Map());
  }
}

export class Closure extends Obj {
  /** The object whose method this is, for `super`. */
  home?: Obj;

  constructor(
    readonly node: FunctionNode | ArrowFunctionExpression,
    readonly scope: Scope,
    readonly createdAt: Site,
  ) {
    super();
  }
}

export type NativeCode = (args: Value[], m: Machine, self: Value) => Value;

/** A function that we model. `new` calls it too. */
export class Native extends Obj {
  constructor(readonly code: NativeCode) {
    super();
  }
}

/** An object that we model: a promise, a Map, a library's builder. */
export abstract class Host {
  abstract get(name: string, m: Machine): Value;
  call?(args: Value[], m: Machine): Value;
  /** Runs a lazy builder, as awaiting it does, and gives its result. */
  start?(m: Machine): Value;
  /** Whether `start` would have an effect, as opposed to this being part of another builder. */
  isStatement?(): boolean;
  items?(): Value[] | Unknown;
  toText?(m: Machine): Str;
  /** Set on what can change the world: what to call it, and the names that it is about. */
  handle?(): { name: string; subjects: string[] } | undefined;
}

export const record = (props: Record<string, Value | Getter>): Obj =>
  new Obj(Object.entries(props));

/** Adds functions to an object, and makes whatever else is asked of it unknown. */
export function withFunctions<T extends Obj>(target: T, functions: Record<string, NativeCode>): T {
  for (const [name, code] of Object.entries(functions)) target.props.set(name, new Native(code));
  target.rest = unknown;
  return target;
}

export const namespace = (functions: Record<string, NativeCode>): Obj =>
  withFunctions(new Obj(), functions);

export const isFunction = (value: Value): value is Closure | Native =>
  value instanceof Closure || value instanceof Native;

export const isNullish = (value: Value): value is null | undefined =>
  value === undefined || value === null;

export const isPrimitive = (value: Value): value is Primitive =>
  value === null || typeof value !== 'object';

/** Also true for a string with an unknown part. */
export const isUnknown = (value: Value): boolean =>
  value instanceof Unknown || (isStr(value) && plain(value).includes(UNKNOWN));

export const unwrap = (value: Value): Exclude<Value, Text> =>
  value instanceof Text ? value.text : value;

/** The string, if the value is one and all of it is known. */
export const knownString = (value: Value): string | undefined =>
  isStr(value) && !isUnknown(value) ? plain(value) : undefined;

/** Undefined when it can't be known. */
export function truthOf(value: Value): boolean | undefined {
  if (value instanceof Unknown) return value.about.truthy;
  const inner = unwrap(value);
  return inner === UNKNOWN ? undefined : Boolean(inner);
}

export function toStr(value: Value, m: Machine): Str {
  if (isStr(value)) return value;
  if (isPrimitive(value)) return String(value);
  if (Array.isArray(value)) {
    m.spend(value.length);
    return join(
      value.map((item) => (isNullish(item) ? '' : toStr(item, m))),
      ',',
    );
  }
  const own = value instanceof Obj ? value.props.get('toString') : undefined;
  if (own instanceof Native) return toStr(own.code([], m, value), m);
  return (value instanceof Host ? value.toText?.(m) : undefined) ?? UNKNOWN;
}

export const toPlain = (value: Value, m: Machine): string => plain(toStr(value, m));

const MAX_OPTIONS = 4;

const extendsList = (longer: Value, start: Value): boolean =>
  Array.isArray(longer) &&
  Array.isArray(start) &&
  start.length <= longer.length &&
  start.every((item, index) => unwrap(item) === unwrap(longer[index]));

/** A value that is one of two. */
export function oneOf(first: Value, second: Value): Value {
  if (unwrap(first) === unwrap(second)) return first;
  // Like a `push` under an unknown condition, an addition to a list is taken to happen.
  if (extendsList(first, second)) return first;
  if (extendsList(second, first)) return second;
  const options = [first, second].flatMap(
    (value) => (value instanceof Unknown && value.about.options) || [value],
  );
  const truthy = truthOf(first) === truthOf(second) ? truthOf(first) : undefined;
  return new Unknown({ options: options.length > MAX_OPTIONS ? undefined : options, truthy });
}

export function fromJson(json: unknown): Value {
  if (Array.isArray(json)) return json.map(fromJson);
  if (json === null || typeof json !== 'object') return json as Primitive;
  return new Obj(Object.entries(json).map(([key, value]) => [key, fromJson(value)]));
}
