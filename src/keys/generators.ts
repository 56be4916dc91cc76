/** The functions that make UUIDs, in each language, and the order of what they make. */
import path from 'node:path';
import { lineOf, meaningOf, moduleAt, nameOf, partsOf, type Located } from '../js/declarations';
import { upFrom } from '../runners/project/manifests';
import type { Files } from '../source/files';

/** A hash is as random as a random number. Whatever starts with the time is ordered. */
export type Order = 'random' | 'ordered';

/** A use of a generator. */
export interface Generator {
  order: Order;
  /** As it is written. */
  name: string;
  file: string;
  line: number;
}

interface Language extends Record<Order, RegExp> {
  extension: RegExp;
  manifests: string[];
  /** An ordered generator, for advice. */
  advised: string;
}

/** Its patterns are for a name from a package or the platform, once imports have been followed. */
export const JAVASCRIPT: Language = {
  extension: /\.[cm]?[jt]sx?$/,
  manifests: ['package.json'],
  random:
    /^uuid\.v[345]$|\brandomUUID(v5)?$|\bUUID\.?V4$|^uuidv[45]\b|^uuidv7\.uuidv4$|^@lukeed\.uuid\b.*\.v4$/,
  ordered:
    /^uuid\.v[167]$|uuid_?v?7(obj)?$|\bUUID\.?V1$|^(ulidx?|id128)\b.*\b(ulid|monotonicFactory|generate)$/i,
  advised: '`v7()` from the uuid package',
};

const OTHER_LANGUAGES: Language[] = [
  {
    extension: /\.go$/,
    manifests: ['go.mod'],
    random: /\buuid\.New(?:String|Random|SHA1|MD5|V[345])?\b/g,
    ordered: /\buuid\.New(?:UUID|V[167])\b|\bulid\.(?:Make|New|MustNew)\b/g,
    advised: '`uuid.NewV7()`',
  },
  {
    extension: /\.rs$/,
    manifests: ['Cargo.toml'],
    random: /\bUuid::new_v[345]\b/g,
    ordered: /\bUuid::(?:new|now)_v[167]\b|\bUlid::new\b/g,
    advised: '`Uuid::now_v7()`',
  },
  {
    extension: /\.(java|kt)$/,
    manifests: ['pom.xml', 'build.gradle', 'build.gradle.kts'],
    random: /\bUUID(?:\.|::)(?:randomUUID|nameUUIDFromBytes)\b|\bGenerationType\.UUID\b/g,
    ordered:
      /\b(?:getTimeOrdered\w*|timeBased\w*Generator|UlidCreator\.\w+|Style\.(?:TIME|VERSION_[67]))\b/g,
    advised: 'a UUIDv7 generator',
  },
  {
    extension: /\.py$/,
    manifests: ['pyproject.toml', 'requirements.txt'],
    random: /\buuid[345]\b/g,
    ordered: /\buuid[167]\b(?!\.)|\bULID(?=\()|\bulid\.new\b/g,
    advised: '`uuid.uuid7()`',
  },
];

const ORDERS = ['ordered', 'random'] as const;
const STRING = String.raw`"""[^]*?"""|"(?:[^"\\\n]|\\.)*"`;
const NO_CALLS = new RegExp(
  String.raw`${STRING}|'"'|//.*|/\*[^]*?\*/|^\s*(?:import|use) .*|#\[cfg\(test\)\]\s*mod \w+\s*\{[^]*`,
  'gm',
);
const NO_PYTHON_CALLS = new RegExp(
  String.raw`${STRING}|'''[^]*?'''|'(?:[^'\\\n]|\\.)*'|#.*|^[ \t]*(?:import|from) .*`,
  'gm',
);

function orderOf(part: Located): Order | undefined {
  const { module, node } = part;
  // Called by itself, the uuid package of before version 7 makes version 4.
  if (node.type === 'CallExpression' && meaningOf({ module, node: node.callee }) === 'uuid')
    return 'random';
  if (node.type !== 'Identifier' && node.type !== 'MemberExpression') return undefined;
  const meaning = meaningOf(part);
  // A tool may hand its types to a migration as a parameter, and projects write their own uuidv7().
  const own = nameOf(node.type === 'Identifier' ? node : node.property) ?? '';
  const name =
    typeof meaning === 'string'
      ? meaning
      : /^UUIDV\d$|uuid_?v?7$/i.test(own) && !/^uuidv[3-5]$/.test(own)
        ? own
        : '';
  return ORDERS.find((order) => JAVASCRIPT[order].test(name));
}

function usesAmong(parts: Iterable<Located>): Generator[] {
  return [...parts].flatMap((part) => {
    const { module, node } = part;
    const order = orderOf(part);
    const { start, end } = node.type === 'CallExpression' ? node.callee : node;
    return order
      ? { order, name: module.text.slice(start, end), file: module.file, line: lineOf(part) }
      : [];
  });
}

/** What decides the order of an expression's value. A random UUID beside the clock may be a mere suffix. */
export function generatorOf(value: Located): Generator | undefined {
  const parts = [...partsOf(value, true)];
  const uses = usesAmong(parts);
  const found = uses.find(({ order }) => order === 'ordered') ?? uses[0];
  const readsClock = parts.some(({ node }) => node.type === 'Identifier' && node.name === 'Date');
  return found && readsClock ? { ...found, order: 'ordered' } : found;
}

export const isSourceFile = (file: string): boolean =>
  [JAVASCRIPT, ...OTHER_LANGUAGES].some(({ extension }) => extension.test(file));

/** All the uses in a file. Imports, comments and strings are none. */
export function generatorsIn(files: Files, file: string): Generator[] {
  const text = files.read(file) ?? '';
  if (!/u[ul]id/i.test(text)) return [];
  const language = OTHER_LANGUAGES.find(({ extension }) => extension.test(file));
  if (!language) {
    const module = moduleAt(files, file);
    return module ? usesAmong(partsOf({ module, node: module.program }, false)) : [];
  }
  const code = text.replace(file.endsWith('.py') ? NO_PYTHON_CALLS : NO_CALLS, (found) =>
    found.replace(/.+/g, ''),
  );
  return ORDERS.flatMap((order) =>
    Array.from(code.matchAll(language[order]), ({ 0: name, index }) => ({
      order,
      name,
      file,
      line: code.slice(0, index).split('\n').length,
    })),
  );
}

/** An ordered generator in the language of the nearest manifest above a folder. */
export function advisedGenerator(files: Files, folder: string): string {
  for (const home of upFrom(folder)) {
    const language = [...OTHER_LANGUAGES, JAVASCRIPT].find(({ manifests }) =>
      manifests.some((name) => files.read(path.join(home, name)) !== undefined),
    );
    if (language) return language.advised;
  }
  return 'UUIDv7';
}
