/** The files that may be a history's migrations. */
import { createRequire } from 'node:module';
import path from 'node:path';
import type * as Glob from 'tinyglobby';
import { inFolder } from '../js/resolve';
import { isNamedByFolder, isScript, isSql, isVersionFolder } from '../runners/file-names';
import type { Entry } from '../runners/runner';
import { entriesIn } from '../source/file-system';
import type { Files } from '../source/files';

/** Folders of releases may hold folders of migrations. The limit also ends a loop of links. */
const MAX_DEPTH = 3;

/** The folders and files that the `migrations` setting names. */
export function expandPatterns(patterns: readonly string[], cwd: string): string[] {
  return patterns.flatMap((written) => {
    const pattern = written.replaceAll('\\', '/');
    if (!/[*?{]/.test(pattern)) return path.resolve(cwd, pattern);
    const { globSync } = createRequire(__filename)('tinyglobby') as typeof Glob;
    const options = { cwd, onlyFiles: false, expandDirectories: false, ignore: '**/node_modules' };
    return globSync(pattern, {
      ...options,
      fs: { readdirSync: entriesIn } as unknown as Glob.FileSystemAdapter,
    })
      .map((match) => path.resolve(cwd, match))
      .sort();
  });
}

function* walk(files: Files, folder: string, prefix: string, depth: number): Generator<Entry> {
  const names = files.list(folder) ?? [];
  const isPlainFolder = (name: string) =>
    isVersionFolder(name) && !isSql(name) && !/\.[a-z]{2,5}$/.test(name);
  // Where migrations are folders, one may be named like a file.
  const hasFolders = names.some(isPlainFolder);
  for (const name of names) {
    const file = inFolder(folder, name);
    if (name.startsWith('.')) continue;
    const isFolder =
      isPlainFolder(name) || (hasFolders && isVersionFolder(name) && files.list(file));
    if (isFolder) {
      if (depth < MAX_DEPTH) yield* walk(files, file, `${prefix}${name}/`, depth + 1);
    } else if (isSql(name) || isScript(name)) {
      yield { file, name: prefix + name };
    } else if (depth === 0 && !name.includes('.') && name !== 'node_modules') {
      for (const inner of files.list(file)?.filter(isNamedByFolder) ?? []) {
        if (isSql(inner) || isScript(inner))
          yield { file: path.join(file, inner), name: `${name}/${inner}` };
      }
    }
  }
}

/** A file that may be a migration, and the folder from which it has its name. */
export interface Candidate extends Entry {
  folder: string;
}

export function entryFor(file: string, folder: string): Candidate {
  return { file, folder, name: path.relative(folder, file).replaceAll('\\', '/') };
}

/** Every file that may be a migration. `sources` are folders or single files. */
export function findCandidates(sources: readonly string[], files: Files): Candidate[] {
  const found = sources.flatMap((source) => {
    if (files.list(source))
      return [...walk(files, source, '', 0)].map((entry) => ({ ...entry, folder: source }));
    if (!isSql(source) && !isScript(source)) return [];
    const above = isNamedByFolder(path.basename(source)) ? '../..' : '..';
    return [entryFor(source, path.resolve(source, above))];
  });
  // A glob may match both a folder and what is in it. The longer name holds the version.
  const byFile = new Map<string, Candidate>();
  for (const entry of found) {
    if (entry.name.length > (byFile.get(entry.file)?.name.length ?? 0))
      byFile.set(entry.file, entry);
  }
  return [...byFile.values()];
}

export const isWithin = (file: string, source: string): boolean =>
  file === source || file.startsWith(source.endsWith(path.sep) ? source : source + path.sep);
