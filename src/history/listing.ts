/** Which files make a history. */
import { createRequire } from 'node:module';
import path from 'node:path';
import type * as Glob from 'tinyglobby';
import type { Files } from '../source/files';
import {
  exportsUp,
  isDownFile,
  isInUsualFolder,
  isNamedByFolder,
  isScript,
  isSql,
  isVersioned,
  isVersionFolder,
  stemOf,
} from './file-names';
import { inRunnerOrder, type Entry } from './order';

/** Folders of releases may hold folders of migrations. The limit also ends a loop of links. */
const MAX_DEPTH = 3;

/** The folders and files that the `migrations` setting names. */
export function expandPatterns(patterns: readonly string[], cwd: string): string[] {
  return patterns.flatMap((written) => {
    const pattern = written.replaceAll('\\', '/');
    if (!/[*?{]/.test(pattern)) return path.resolve(cwd, pattern);
    const { globSync } = createRequire(__filename)('tinyglobby') as typeof Glob;
    const options = { cwd, onlyFiles: false, expandDirectories: false, ignore: '**/node_modules' };
    return globSync(pattern, options)
      .map((match) => path.resolve(cwd, match))
      .sort();
  });
}

function* walk(files: Files, folder: string, prefix: string, depth: number): Generator<Entry> {
  for (const name of files.list(folder) ?? []) {
    const file = path.join(folder, name);
    if (name.startsWith('.')) continue;
    if (isSql(name) || isScript(name)) {
      yield { file, name: prefix + name };
    } else if (depth < MAX_DEPTH && isVersionFolder(name) && !/\.[a-z]{2,5}$/.test(name)) {
      yield* walk(files, file, `${prefix}${name}/`, depth + 1);
    } else if (depth === 0 && !name.includes('.') && name !== 'node_modules') {
      for (const inner of files.list(file)?.filter(isNamedByFolder) ?? []) {
        if (isSql(inner) || isScript(inner))
          yield { file: path.join(file, inner), name: `${name}/${inner}` };
      }
    }
  }
}

export function entryFor(file: string, folder: string): Entry {
  return { file, name: path.relative(folder, file).replaceAll('\\', '/') };
}

/** Every file that may be a migration. `sources` are folders or single files. */
export function findCandidates(sources: readonly string[], files: Files): Entry[] {
  const found = sources.flatMap((source) => {
    if (files.list(source)) return [...walk(files, source, '', 0)];
    if (!isSql(source) && !isScript(source)) return [];
    const above = isNamedByFolder(path.basename(source)) ? '../..' : '..';
    return [entryFor(source, path.resolve(source, above))];
  });
  // A glob may match both a folder and what is in it. The longer name holds the version.
  const byFile = new Map<string, Entry>();
  for (const entry of found) {
    if (entry.name.length > (byFile.get(entry.file)?.name.length ?? 0))
      byFile.set(entry.file, entry);
  }
  return [...byFile.values()];
}

/** Those that the runner would run, in its order. `named` folders hold migrations by the user's word. */
export function chooseMigrations(candidates: Entry[], files: Files, named: boolean): Entry[] {
  const paths = new Set(candidates.map(({ file }) => file));
  const scripts = new Set([...paths].filter(isScript).map(stemOf));
  const versioned = ({ name }: Entry) => isVersioned(name) || name.includes('/');
  const ups = candidates.filter(
    ({ file }) => !isDownFile(file, (name) => paths.has(path.join(path.dirname(file), name))),
  );
  const hasVersions = ups.some(versioned);
  const chosen = ups.filter((entry) => {
    const { file } = entry;
    // Beside numbered files, other SQL is a dump, a seed or a callback.
    if (isSql(file)) return (versioned(entry) || !hasVersions) && !scripts.has(stemOf(file));
    return (
      named || isVersioned(entry.name) || isInUsualFolder(file) || exportsUp(files.read(file) ?? '')
    );
  });
  return inRunnerOrder(chosen, files);
}
