import { UNKNOWN } from '../../source/sql-text';
import { call } from '../functions';
import { checkArrayLength, checkStringLength } from '../limits';
import type { Machine } from '../machine';
import {
  concat,
  marksOf,
  plain,
  slice,
  spellings,
  splice,
  standingFor,
  Text,
  type Str,
} from '../text';
import { isFunction, isUnknown, Native, toPlain, toStr, unknown, type Value } from '../values';
import { withNumbers } from './arrays';
import { occurrences, Pattern } from './regexps';

type Method = (text: Str, args: Value[], m: Machine) => Value;

const trim = (text: Str, start: boolean, end: boolean): Str => {
  const { length } = plain(text);
  const from = start ? length - plain(text).trimStart().length : 0;
  return slice(text, from, Math.max(from, end ? plain(text).trimEnd().length : length));
};

/** Changes case, but not that of the marker for an unknown part. */
export function recase(text: Str, change: (part: string) => string): Str {
  const changed = plain(text).split(UNKNOWN).map(change).join(UNKNOWN);
  if (changed === plain(text)) return text;
  return marksOf(text).length > 0 ? new Text(changed, [], marksOf(text)) : changed;
}

function replace(text: Str, [wanted, replacement]: Value[], m: Machine, all: boolean): Value {
  const found = occurrences(m, text, wanted, all);
  if (!found) return unknown;
  const edits = found.map(({ index, groups }) => {
    let result: Str;
    if (isFunction(replacement)) {
      result = toStr(call(m, replacement, [...groups, index, text]), m);
    } else {
      result = toPlain(replacement, m).replace(/\$([$&\d])/g, (written, group: string) => {
        if (group === '$') return group;
        const number = group === '&' ? 0 : Number(group) || Infinity;
        const part = number < groups.length ? (groups[number] ?? '') : written;
        m.scan(part);
        return part;
      });
    }
    m.scan(result);
    return {
      start: index,
      end: index + (groups[0] ?? '').length,
      text: standingFor(result, undefined),
    };
  });
  return splice(text, edits);
}

const split: Method = (text, [separator, limit], m) => {
  if (separator === undefined) return [text];
  const found = plain(text) === UNKNOWN ? undefined : occurrences(m, text, separator, true);
  if (!found) return unknown;
  checkArrayLength(found.length);
  const pieces: Value[] = [];
  let offset = 0;
  for (const { index, groups } of found) {
    const [whole = '', ...captured] = groups;
    if (whole === '' && (index === offset || index === plain(text).length)) continue;
    pieces.push(slice(text, offset, index), ...captured);
    offset = index + whole.length;
  }
  pieces.push(slice(text, offset));
  return withNumbers([limit], (count) => pieces.slice(0, count));
};

const match: Method = (text, [wanted], m) => {
  const pattern = wanted instanceof Pattern ? wanted : new Pattern(toPlain(wanted, m), '');
  if (!pattern.flags.includes('g')) return pattern.first(m, text);
  const found = isUnknown(text) ? undefined : pattern.matches(m, plain(text));
  if (!found) return unknown;
  return found.length > 0 ? found.map(([whole]) => whole) : null;
};

/** A method that needs the whole string, and its string argument, to be known. */
const searching =
  (find: (text: string, wanted: string, from?: number) => boolean | number): Method =>
  (text, [wanted, ...rest], m) =>
    isUnknown(text) || isUnknown(wanted)
      ? unknown
      : withNumbers(rest.slice(0, 1), (from) => {
          const results = spellings(text).map((each) => find(each, toPlain(wanted, m), from));
          return results.find((result) => result !== false && result !== -1) ?? results[0];
        });

const positional =
  (use: (text: Str, first?: number, second?: number) => Value): Method =>
  (text, args) =>
    isUnknown(text) ? unknown : withNumbers(args.slice(0, 2), (a, b) => use(text, a, b));

function sliceFrom(text: Str, from = 0, to = Infinity): Str {
  const { length } = plain(text);
  const clamp = (at: number): number =>
    Math.trunc(at < 0 ? Math.max(0, length + at) : Math.min(at, length)) || 0;
  return slice(text, clamp(from), Math.max(clamp(from), clamp(to)));
}

const padding =
  (method: 'padStart' | 'padEnd'): Method =>
  (text, [width, filler = ' '], m) =>
    withNumbers([isUnknown(text) ? text : width], (length = 0) => {
      checkStringLength(length);
      m.spend(Math.max(0, length >> 8));
      return plain(text)[method](length, toPlain(filler, m));
    });

const lower: Method = (text) => recase(text, (part) => part.toLowerCase());
const upper: Method = (text) => recase(text, (part) => part.toUpperCase());

const STRING_METHODS = new Map<string, Method>(
  Object.entries({
    split,
    match,
    matchAll: (text, [wanted], m) =>
      (isUnknown(text) ? undefined : occurrences(m, text, wanted, true))?.map(
        ({ groups }) => groups,
      ) ?? unknown,
    trim: (text) => trim(text, true, true),
    trimStart: (text) => trim(text, true, false),
    trimEnd: (text) => trim(text, false, true),
    toString: (text: Str) => text,
    normalize: (text) => text,
    toLowerCase: lower,
    toLocaleLowerCase: lower,
    toUpperCase: upper,
    toLocaleUpperCase: upper,
    replace: (text, args, m) => replace(text, args, m, false),
    replaceAll: (text, args, m) => replace(text, args, m, true),
    concat: (text, args, m) => concat([text, ...args.map((arg) => toStr(arg, m))]),
    includes: searching((text, wanted, from) => text.includes(wanted, from)),
    startsWith: searching((text, wanted, from) => text.startsWith(wanted, from)),
    endsWith: searching((text, wanted, to) => text.endsWith(wanted, to)),
    indexOf: searching((text, wanted, from) => text.indexOf(wanted, from)),
    lastIndexOf: searching((text, wanted, from) => text.lastIndexOf(wanted, from)),
    localeCompare: searching((text, other) => Number(text > other) - Number(text < other)),
    slice: positional(sliceFrom),
    substring: positional((text, from = 0, to = Infinity) =>
      sliceFrom(text, Math.max(0, Math.min(from, to)), Math.max(0, from, to)),
    ),
    substr: positional((text, from, length) => sliceFrom(sliceFrom(text, from), 0, length)),
    charAt: positional((text, index = 0) => plain(text).charAt(index)),
    charCodeAt: positional((text, index = 0) => plain(text).charCodeAt(index)),
    at: positional((text, index = 0) => plain(text).at(index)),
    padStart: padding('padStart'),
    padEnd: padding('padEnd'),
    repeat: (text, args) =>
      withNumbers(args, (count = 0) => {
        checkStringLength(count * plain(text).length);
        return count >= 0 && count < Infinity ? plain(text).repeat(count) : unknown;
      }),
  } satisfies Record<string, Method>),
);

export function stringMember(m: Machine, text: Str, name: string): Value {
  if (name === 'length') return isUnknown(text) ? unknown : plain(text).length;
  if (/^\d+$/.test(name)) return isUnknown(text) ? unknown : plain(text)[Number(name)];
  const method = STRING_METHODS.get(name);
  if (method) {
    return new Native((args, m) => {
      m.scan(text);
      return method(text, args, m);
    });
  }
  if (text instanceof Text && text.marks.length > 0) return m.world.member(m, text, name);
  return name in String.prototype ? unknown : undefined;
}
