/** Which files make a history. */
import { createRequire } from 'node:module';
import path from 'node:path';
import type * as Glob from 'tinyglobby';
import { runnersOf, type FolderRunners } from '../runners/choose';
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
} from '../runners/file-names';
import { compareText, versionKey } from '../runners/ordering';
import type { Entry, Placement, Runner } from '../runners/runner';
import { Survey } from '../runners/survey';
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

/** A file that may be a migration, and the folder from which it has its name. */
export interface Candidate extends Entry {
  folder: string;
}

/** A migration in its place. */
export interface Listed extends Entry, Placement {
  /** Undefined for a script that has to be told by itself. */
  runner: Runner | undefined;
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

/** Those that aren't down files, dumps or helpers. `named` folders hold migrations by the user's word. */
function migrationsAmong(candidates: Candidate[], files: Files, named: boolean): Candidate[] {
  const paths = new Set(candidates.map(({ file }) => file));
  const scripts = new Set([...paths].filter(isScript).map(stemOf));
  const versioned = ({ name }: Entry) => isVersioned(name) || name.includes('/');
  const ups = candidates.filter(
    ({ file }) => !isDownFile(file, (name) => paths.has(path.join(path.dirname(file), name))),
  );
  const hasVersions = ups.some(versioned);
  return ups.filter((entry) => {
    const { file } = entry;
    // Beside numbered files, other SQL is a dump, a seed or a callback.
    if (isSql(file)) return (versioned(entry) || !hasVersions) && !scripts.has(stemOf(file));
    return (
      named || isVersioned(entry.name) || isInUsualFolder(file) || exportsUp(files.read(file) ?? '')
    );
  });
}

export interface Arrangement {
  entries: Listed[];
  /** Who runs each folder. */
  runners: Map<string, FolderRunners>;
}

/** Asks each folder's runner which files it runs, and puts them in its order. */
export function arrange(
  candidates: Candidate[],
  files: Files,
  named: boolean,
  chosen: Runner | undefined,
): Arrangement {
  const byFolder = new Map<string, Entry[]>();
  for (const { folder, ...entry } of migrationsAmong(candidates, files, named)) {
    if (!byFolder.get(folder)?.push(entry)) byFolder.set(folder, [entry]);
  }
  const runners = new Map<string, FolderRunners>();
  const entries = [...byFolder].flatMap(([folder, own]) => {
    const survey = new Survey(folder, own, files);
    const found = runnersOf(survey, chosen);
    runners.set(folder, found);
    const place = found.main.arrange(survey);
    return own.map((entry): Listed => ({
      ...entry,
      ...place(entry),
      runner: runnerFor(entry.file, found),
    }));
  });
  // One tool's keys mean nothing beside another's.
  const isMixed = new Set([...runners.values()].map(({ main }) => main.arrange)).size > 1;
  if (isMixed) for (const entry of entries) entry.order = versionKey(entry.name);
  entries.sort((a, b) => compareText(a.order, b.order) || compareText(a.name, b.name));
  return { entries, runners };
}

export const runnerFor = (file: string, { sql, scripts }: FolderRunners): Runner | undefined =>
  isSql(file) ? sql : scripts;
