import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { call } from '../functions';
import type { Machine } from '../machine';
import { getMember } from '../members';
import { toPromise } from '../promises';
import { ancestors } from '../resolve';
import { fileContents, isStr, plain, splice } from '../text';
import {
  knownString,
  namespace,
  Obj,
  record,
  toStr,
  Unknown,
  unknown,
  type NativeCode,
  type Value,
} from '../values';
import { promisify } from './promise-constructor';

/** The nearest folder with a package.json, which is where runners are started. */
export function workingDirectory(m: Machine): string {
  const isRoot = (folder: string): boolean =>
    m.files.read(path.join(folder, 'package.json')) !== undefined;
  return [...ancestors(m.file)].find(isRoot) ?? path.dirname(m.file);
}

const absolute = (m: Machine, ...parts: string[]): string =>
  parts.some((part) => path.isAbsolute(part))
    ? path.resolve(...parts)
    : path.resolve(workingDirectory(m), ...parts);

export function pathOf(m: Machine, value: Value): string | undefined {
  const name = knownString(value instanceof Obj ? getMember(m, value, 'href') : value);
  if (name === undefined || name.includes('\0')) return undefined;
  try {
    return name.startsWith('file:') ? fileURLToPath(name) : absolute(m, name);
  } catch {
    return undefined;
  }
}

function readFile([name]: Value[], m: Machine): Value {
  const file = pathOf(m, name);
  if (file === undefined) return unknown;
  m.spend(20);
  const text = m.files.read(file);
  if (text !== undefined) return /sql$/i.test(path.extname(file)) ? fileContents(file, text) : text;
  const shown = path.relative(path.dirname(m.file), file).replaceAll(path.sep, '/');
  return new Unknown({ problem: `the file ${shown} isn't found` });
}

function listFolder([name, options]: Value[], m: Machine): Value {
  const folder = pathOf(m, name);
  if (folder === undefined || options instanceof Obj) return unknown;
  m.spend(20);
  return m.files.list(folder)?.toSorted() ?? unknown;
}

const promised =
  (code: NativeCode): NativeCode =>
  (args, m) =>
    toPromise(m, code(args, m, undefined));

/** With a callback as in Node, without one as in fs-extra. */
const callingBack =
  (code: NativeCode): NativeCode =>
  (args, m) => {
    const callback = args.at(-1);
    if (args.length < 2 || isStr(callback) || callback?.constructor === Obj) {
      return promised(code)(args, m, undefined);
    }
    return call(m, callback, [null, code(args.slice(0, -1), m, undefined)]);
  };

export const fsPromises = (): Obj =>
  namespace({ readFile: promised(readFile), readdir: promised(listFolder) });

export function fsModule(): Obj {
  const fs = namespace({
    readFileSync: readFile,
    readdirSync: listFolder,
    readFile: callingBack(readFile),
    readdir: callingBack(listFolder),
    existsSync: ([name], m) => {
      const file = pathOf(m, name);
      return file === undefined
        ? unknown
        : (m.files.read(file) ?? m.files.list(file)) !== undefined;
    },
  });
  fs.props.set('promises', fsPromises());
  return fs;
}

const onStrings =
  (compute: (m: Machine, first: string, ...rest: string[]) => Value): NativeCode =>
  (args, m) => {
    const strings = args.flatMap((arg) => knownString(arg) ?? []);
    const [first, ...rest] = strings;
    for (const each of strings) m.scan(each);
    return first !== undefined && strings.length === args.length
      ? compute(m, first, ...rest)
      : unknown;
  };

export function pathModule(): Obj {
  const module = namespace({
    join: onStrings((_, ...parts) => path.join(...parts)),
    resolve: onStrings(absolute),
    normalize: onStrings((_, file) => path.normalize(file)),
    dirname: onStrings((_, file) => path.dirname(file)),
    basename: onStrings((_, file, suffix?: string) => path.basename(file, suffix)),
    extname: onStrings((_, file) => path.extname(file)),
    parse: onStrings((_, file) => record({ ...path.parse(file) })),
  });
  module.props.set('sep', path.sep).set('posix', module);
  return module;
}

export const urlModule = (): Obj =>
  namespace({ fileURLToPath: ([url], m) => pathOf(m, url) ?? unknown });

/** Fills `%s` and its kin in turn; `render` gives the text for one of them. */
export function format(
  [template, ...args]: Value[],
  render: (letter: string, value: Value) => Value,
  m: Machine,
): Value {
  if (!isStr(template)) return unknown;
  let next = 0;
  const edits = [...plain(template).matchAll(/%(?:(\d+)\$)?([%sdiIL])/g)].map((match) => {
    const [written, position, letter = ''] = match;
    m.spend(1);
    const text =
      letter === '%' ? letter : render(letter, args[position ? Number(position) - 1 : next++]);
    return { start: match.index, end: match.index + written.length, text: toStr(text, m) };
  });
  return splice(template, edits);
}

export const utilModule = (): Obj =>
  namespace({ promisify, format: (args, m) => format(args, (_, value) => value, m) });
