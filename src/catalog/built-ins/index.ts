/**
 * What PostgreSQL itself defines: types, casts, functions, operators and operator classes. It is that
 * of the newest version, which has all that migrations use of the older ones. scripts/built-ins.mjs
 * writes pg-catalog.json. There a name has entries between `|`, each with fields between spaces.
 */
import pgCatalog from './pg-catalog.json';

const SECTIONS: Record<keyof typeof pgCatalog, Record<string, string>> = pgCatalog;

/** A lookup that parses a name's entries when it is first asked for them. */
function section<Entry>(name: keyof typeof SECTIONS, parse: (fields: string[]) => Entry) {
  const parsed = new Map<string, Entry[]>();
  return (key: string): readonly Entry[] => {
    if (!Object.hasOwn(SECTIONS[name], key)) return [];
    const entries =
      parsed.get(key) ??
      (SECTIONS[name][key] ?? '').split('|').map((entry) => parse(entry.split(' ')));
    parsed.set(key, entries);
    return entries;
  };
}

const types = section('types', ([flags = '', subtype]) => ({
  /** As in pg_type.typcategory: `S` for strings, `N` for numbers, `P` for pseudo-types. */
  category: flags.charAt(0),
  preferred: flags.includes('*'),
  collatable: flags.includes('c'),
  toastable: flags.includes('t'),
  /** Whether reading it from text, or writing it as text, depends on a setting. */
  stableInput: flags.includes('i'),
  stableOutput: flags.includes('o'),
  /** What a range or a multirange is over. */
  subtype,
}));

export const builtInType = (name: string) => types(name)[0];
export const builtInTypeNames = (): string[] => Object.keys(SECTIONS.types);

const casts = section('casts', ([target = '', [context, method] = '']) => ({
  target,
  /** As in pg_cast.castcontext: implicit, on assignment, or explicit. */
  context: context as 'i' | 'a' | 'e',
  binary: method === 'b',
  mutable: method === 's' || method === 'v',
}));

export const builtInCast = (from: string, to: string) =>
  casts(from).find(({ target }) => target === to);

const KINDS = {
  f: 'function',
  p: 'procedure',
  a: 'aggregate',
  w: 'window',
  o: 'operator',
} as const;

/** Types go by their pg_type name, with `[]` for an array. */
function parseRoutine([inputs = '', result = '', flags = '']: string[]) {
  return {
    inputs: inputs ? inputs.split(',') : [],
    result,
    kind: KINDS[flags.charAt(1) as keyof typeof KINDS],
    mutable: !flags.startsWith('i'),
    returnsSet: flags.includes('S'),
    variadic: flags.includes('V'),
    defaults: Number(/\d+/.exec(flags)?.[0] ?? 0),
  };
}

const functions = section('functions', parseRoutine);
const operators = section('operators', parseRoutine);

/** The functions of that name, or the operators of that symbol. */
export function builtInRoutines(name: string) {
  const named = functions(name);
  return named.length > 0 ? named : operators(name);
}

/** By index method. */
export const builtInClasses = section('classes', ([name = '', type = '', mark]) => ({
  name,
  type,
  isDefault: mark === '*',
}));
