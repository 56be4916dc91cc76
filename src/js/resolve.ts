import path from 'node:path';
import type { Files } from '../source/files';

export interface FoundFile {
  file: string;
  text: string;
}

const EXTENSIONS = ['.js', '.ts', '.cjs', '.mjs', '.cts', '.mts', '.tsx', '.jsx', '.json'];
const MAX_EXTENDS = 10;

export function* ancestors(file: string): Generator<string> {
  for (let folder = path.dirname(file); ; folder = path.dirname(folder)) {
    yield folder;
    if (path.dirname(folder) === folder) return;
  }
}

/** `path.join` without its normalizing, which is slow for what each migration asks of each parent. */
export const inFolder = (folder: string, name: string): string =>
  folder.endsWith(path.sep) ? folder + name : folder + path.sep + name;

export function firstFile(files: Files, candidates: string[]): FoundFile | undefined {
  for (const file of candidates) {
    const text = files.read(file);
    if (text !== undefined) return { file, text };
  }
  return undefined;
}

function probe(files: Files, base: string, importer: string): FoundFile | undefined {
  const own = path.extname(importer);
  const extensions = [own, ...EXTENSIONS.filter((extension) => extension !== own)];
  // TypeScript wants an import to name the compiled file.
  const source = base.replace(/\.([cm]?)js(x?)$/, '.$1ts$2');
  return firstFile(files, [
    ...(path.extname(base) ? new Set([base, source]) : []),
    ...extensions.map((extension) => base + extension),
    ...extensions.map((extension) => path.join(base, `index${extension}`)),
  ]);
}

const field = (json: unknown, name: string): unknown =>
  typeof json === 'object' && json !== null ? (json as Record<string, unknown>)[name] : undefined;

/** Parses JSON that may have comments and trailing commas; undefined if it is broken. */
function parseConfig(text: string): unknown {
  const keepStrings = (_: string, string?: string): string => string ?? '';
  try {
    return JSON.parse(
      text
        .replace(/("(?:[^"\\\n]|\\.)*")|\/\/.*|\/\*[^]*?(?:\*\/|$)/g, keepStrings)
        .replace(/("(?:[^"\\\n]|\\.)*")|,(?=\s*[}\]])/g, keepStrings),
    );
  } catch {
    return undefined;
  }
}

interface Aliases {
  baseUrl?: string;
  paths?: { patterns: unknown; folder: string };
}

function readAliases(files: Files, { file, text }: FoundFile, seen: Set<string>): Aliases {
  if (seen.has(file) || seen.size > MAX_EXTENDS) return {};
  seen.add(file);
  const folder = path.dirname(file);
  const config = parseConfig(text);
  const aliases: Aliases = {};
  for (const parent of [field(config, 'extends')].flat()) {
    if (typeof parent !== 'string' || !parent.startsWith('.')) continue;
    const base = path.resolve(folder, parent);
    const found = firstFile(files, [base, `${base}.json`]);
    if (found) Object.assign(aliases, readAliases(files, found, seen));
  }
  const options = field(config, 'compilerOptions');
  const [baseUrl, patterns] = [field(options, 'baseUrl'), field(options, 'paths')];
  if (typeof baseUrl === 'string') aliases.baseUrl = path.resolve(folder, baseUrl);
  if (patterns) aliases.paths = { patterns, folder };
  return aliases;
}

/** The strings in a target of `paths` or `imports`, which may be a list or a map of conditions. */
function targetsIn(target: unknown): string[] {
  if (typeof target === 'string') return [target];
  return typeof target === 'object' && target ? Object.values(target).flatMap(targetsIn) : [];
}

/** What a map of patterns with one `*` makes of a specifier, the most specific pattern first. */
function expand(patterns: unknown, specifier: string, folder: string): string[] {
  if (typeof patterns !== 'object' || !patterns) return [];
  return Object.entries(patterns)
    .map(([pattern, target]) => ({ parts: pattern.split('*'), target }))
    .sort((a, b) => (b.parts[0] ?? '').length - (a.parts[0] ?? '').length)
    .flatMap(({ parts: [prefix = '', suffix], target }) => {
      const matches =
        suffix === undefined
          ? specifier === prefix
          : specifier.startsWith(prefix) && specifier.endsWith(suffix);
      const star = specifier.slice(prefix.length, specifier.length - (suffix ?? '').length);
      return matches ? targetsIn(target).map((each) => each.replace('*', () => star)) : [];
    })
    .map((target) => path.resolve(folder, target));
}

function nearest(files: Files, importer: string, names: string[]): FoundFile | undefined {
  const folders = [...ancestors(importer)];
  return firstFile(
    files,
    folders.flatMap((folder) => names.map((name) => inFolder(folder, name))),
  );
}

function aliasTargets(files: Files, specifier: string, importer: string): string[] {
  const manifest = specifier.startsWith('#') && nearest(files, importer, ['package.json']);
  const imports = manifest
    ? expand(field(parseConfig(manifest.text), 'imports'), specifier, path.dirname(manifest.file))
    : [];
  const config = nearest(files, importer, ['tsconfig.json', 'jsconfig.json']);
  const { baseUrl, paths } = config ? readAliases(files, config, new Set()) : ({} as Aliases);
  return [
    ...imports,
    ...(paths ? expand(paths.patterns, specifier, baseUrl ?? paths.folder) : []),
    ...(baseUrl ? [path.resolve(baseUrl, specifier)] : []),
  ];
}

export const isPath = (specifier: string): boolean =>
  specifier.startsWith('.') || path.isAbsolute(specifier);

/** The project's own file that an import names. Installed packages aren't followed. */
export function resolveImport(files: Files, specifier: string, importer: string) {
  const bases = isPath(specifier)
    ? [path.resolve(path.dirname(importer), specifier)]
    : aliasTargets(files, specifier, importer);
  for (const base of bases) {
    const found = probe(files, base, importer);
    if (found) return found;
  }
  return undefined;
}
