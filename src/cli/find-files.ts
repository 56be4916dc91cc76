/** From the paths on the command line to the files to lint. */
import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import path from 'node:path';
import { namedHistory } from '../history/find-history';
import { expandPatterns } from '../history/listing';
import {
  isForOtherDatabase,
  isInUsualFolder,
  isScript,
  isSql,
  looksLikeMigration,
} from '../runners/file-names';
import { mayHoldSql } from '../runners/script/may-hold-sql';
import type { Settings } from '../settings';
import { readText } from '../source/read-file';
import { UsageError } from './flags';

const SKIPPED_FOLDER = /^(\..*|node_modules|dist|build|target|vendor|coverage)$/;

function isFolder(file: string): boolean {
  try {
    return statSync(file).isDirectory();
  } catch {
    return false;
  }
}

function* filesUnder(folder: string, visited = new Set<string>()): Generator<string> {
  // Links may lead to one folder twice, or in a circle.
  const real = realpathSync(folder);
  if (visited.has(real)) return;
  visited.add(real);
  const entries = readdirSync(folder, { withFileTypes: true });
  for (const entry of entries.sort(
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
  if (existsSync(written)) return [path.resolve(written)];
  const matches = expandPatterns([written], process.cwd()).filter((match) => existsSync(match));
  if (matches.length === 0) throw new UsageError(`No such file or folder: ${written}`);
  return matches;
}

/**
 * A folder stands for the migrations in it: those in the usual folders or the named ones if it has
 * any, and otherwise all that looks like one. `withApplication` adds other code that holds SQL.
 */
export function findFiles(
  paths: readonly string[],
  settings: Settings,
  withApplication: boolean,
): string[] {
  const named = namedHistory(settings);
  const isPlaced = (file: string) => isInUsualFolder(file) || named.covers(file);
  const holdsSql = (file: string, orMigration: boolean) => {
    if (!isScript(file)) return orMigration && isSql(file);
    const text = readText(file);
    if (typeof text !== 'string') return orMigration;
    return mayHoldSql(text, settings) || (orMigration && looksLikeMigration(file, text));
  };
  const refuse = (where: string) => new UsageError(`No migrations in ${where}.`);

  const found = paths.flatMap((written) =>
    resolvePath(written).flatMap((source) => {
      if (!isFolder(source)) {
        return (isSql(source) || isScript(source)) && (isPlaced(source) || holdsSql(source, true))
          ? source
          : [];
      }
      const all = [...filesUnder(source)].filter(
        (file) => named.covers(file) || !isForOtherDatabase(file),
      );
      const hasPlaced = all.some(isPlaced);
      const chosen = all.filter(
        (file) => isPlaced(file) || ((withApplication || !hasPlaced) && holdsSql(file, !hasPlaced)),
      );
      if (chosen.length === 0 && existsSync(written)) throw refuse(written);
      return chosen;
    }),
  );
  if (found.length === 0) throw refuse(paths.join(', '));
  return [...new Set(found)].sort();
}
