/** From the paths on the command line to the files to lint. */
import path from 'node:path';
import { namedHistory } from '../history/find-history';
import { realFolder } from '../history/git';
import { expandPatterns } from '../history/listing';
import { mayHoldQuery, mayHoldSql } from '../runners';
import {
  isForOtherDatabase,
  isInUsualFolder,
  isScript,
  isSql,
  looksLikeMigration,
  USUAL_FOLDERS,
  usualFolderOf,
} from '../runners/file-names';
import type { Settings } from '../settings';
import { entriesIn, kindOf } from '../source/file-system';
import { readText } from '../source/read-file';
import { UsageError } from './flags';
import { relativePath } from './paths';

const SKIPPED_FOLDER = /^(\..*|node_modules|dist|build|target|vendor|coverage)$/;

const isFolder = (file: string): boolean => kindOf(file) === 'folder';
const exists = (file: string): boolean => kindOf(file) !== 'nothing';

function* filesUnder(folder: string, visited = new Set<string>()): Generator<string> {
  // Links may lead to one folder twice, or in a circle.
  const real = realFolder(folder);
  if (visited.has(real)) return;
  visited.add(real);
  for (const entry of entriesIn(folder).sort(
    (a, b) => Number(a.isSymbolicLink()) - Number(b.isSymbolicLink()),
  )) {
    const file = path.join(folder, entry.name);
    if (entry.isDirectory() || (entry.isSymbolicLink() && isFolder(file))) {
      if (!SKIPPED_FOLDER.test(entry.name)) yield* filesUnder(file, visited);
    } else if (!entry.name.startsWith('.') && (isSql(file) || isScript(file))) {
      yield file;
    }
  }
}

/** What a path or a glob stands for. */
export function resolvePath(written: string): string[] {
  if (exists(written)) return [path.resolve(written)];
  const matches = expandPatterns([written], process.cwd()).filter(exists);
  if (matches.length === 0) throw new UsageError(`No such file or folder: ${written}`);
  return matches;
}

/** A path from the command line, or one match of a glob, with the .sql files and scripts at it. */
export interface Listed {
  written: string;
  isFolder: boolean;
  files: string[];
}

export function listPaths(paths: readonly string[]): Listed[] {
  return paths.flatMap((written) =>
    resolvePath(written).map((source) =>
      isFolder(source)
        ? { written, isFolder: true, files: [...filesUnder(source)] }
        : { written, isFolder: false, files: isSql(source) || isScript(source) ? [source] : [] },
    ),
  );
}

/** The usual folders at or under the working folder, for a command that has no path and no config. */
export function usualFolders(): string[] {
  const cwd = process.cwd();
  if (usualFolderOf(cwd)) return ['.'];
  const files = [...filesUnder(cwd)].filter((file) => !isForOtherDatabase(file));
  const folders = new Set(files.flatMap((file) => usualFolderOf(path.dirname(file)) ?? []));
  if (folders.size === 0)
    throw new UsageError(
      `No migrations in a folder with a usual name (${USUAL_FOLDERS.join(', ')}). ` +
        'Name a folder of migrations, or run `init` to find them.',
    );
  return [...folders].map((folder) => relativePath(folder));
}

/** What the configuration says of a file. */
export interface Scope {
  settings: Settings;
  /** A config has it linted, wherever it lies. */
  isCovered?: boolean;
  /** Code that holds SQL counts too. */
  withApplication?: boolean;
}

function holdsSql(file: string, settings: Settings, orMigration: boolean): boolean {
  if (!isScript(file)) return orMigration && isSql(file);
  const text = readText(file);
  if (typeof text !== 'string') return orMigration;
  // A builder's calls say nothing without a history to check them against.
  const mayHold = settings.migrations.length > 0 ? mayHoldQuery : mayHoldSql;
  return mayHold(text, settings) || (orMigration && looksLikeMigration(file, text));
}

/**
 * A folder stands for the migrations in it: those in the usual folders, the named ones or those that a
 * config covers, if it has any, and otherwise all that looks like one.
 */
export function chooseFiles(listed: Listed, scopeOf: (file: string) => Scope): string[] {
  const all = listed.files
    .map((file) => {
      const scope = scopeOf(file);
      const { settings } = scope;
      const isNamed = settings.migrations.length > 0 && namedHistory(settings).covers(file);
      return { ...scope, file, isNamed, isPlaced: isNamed || isInUsualFolder(file) };
    })
    .filter(({ file, isNamed }) => isNamed || !listed.isFolder || !isForOtherDatabase(file));
  const hasPlaced = all.some(({ isPlaced, isCovered }) => isPlaced || isCovered);
  const chosen = all.filter(({ file, settings, isPlaced, isCovered, withApplication }) => {
    const anyMigration = isCovered === true || !hasPlaced;
    return (
      isPlaced || ((anyMigration || withApplication) && holdsSql(file, settings, anyMigration))
    );
  });
  return chosen.map(({ file }) => file);
}

/** The files that the paths stand for, in order. A folder that was named must have some. */
export function joinChosen(chosen: readonly { listed: Listed; files: string[] }[]): string[] {
  const refuse = (where: string) => new UsageError(`No migrations in ${where}.`);
  for (const { listed, files } of chosen) {
    if (listed.isFolder && files.length === 0 && exists(listed.written))
      throw refuse(listed.written);
  }
  const found = chosen.flatMap(({ files }) => files);
  if (found.length === 0)
    throw refuse([...new Set(chosen.map(({ listed }) => listed.written))].join(', '));
  return [...new Set(found)].sort();
}

/** The migrations at some paths, with no config. */
export function findFiles(paths: readonly string[], settings: Settings): string[] {
  return joinChosen(
    listPaths(paths).map((listed) => ({
      listed,
      files: chooseFiles(listed, () => ({ settings })),
    })),
  );
}
