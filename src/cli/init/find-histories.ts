/** Finds a project's PostgreSQL migrations, and which folders of them make one history. */
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { tableName } from '../../catalog';
import { finderOf } from '../../config/find-up';
import { historyOfFolder, namedHistory } from '../../history/find-history';
import type { History } from '../../history/history';
import { isWithin } from '../../history/listing';
import {
  exportsUp,
  historyFolderOf,
  isForOtherDatabase,
  isInUsualFolder,
  isSql,
  isVersioned,
} from '../../runners/file-names';
import type { Settings } from '../../settings';
import { listPaths } from '../find-files';
import { relativePath } from '../paths';

const NOT_DEPLOYED =
  /(?:^|\/)(?:_*tests?_*|e2e|specs?|_*fixtures?_*|testdata|examples?|samples?|templates?|docs?|seed(?:s|ers)?|archived?)(?:\/|$)/i;

const SIGN_OF_MIGRATION = /\bup\s*[(:=]|\b(?:create|alter|drop)\s*(?:table|index|type)|migrat/i;

const OTHER_DRIVER = /"(?:mysql2?|(?:better-)?sqlite3|tedious|oracledb|mongodb|mongoose)"\s*:/;
const POSTGRES_DRIVER =
  /"(?:pg|[^"]*postgres[^"]*|pg-[\w-]+|[^"]*pglite|slonik|@neondatabase\/[\w-]+)"\s*:/;

export interface Found {
  history: History;
  /** From the working folder. */
  folders: string[];
  /** Its runner's config doesn't show that the folders belong together, so a setting has to. */
  isJoined: boolean;
}

export function migrationsOf(history: History) {
  history.replay();
  return history.entries.filter(({ file, isHelper }) => !isHelper && !history.isSentByScript(file));
}

function tablesOf(history: History) {
  history.replay();
  return history.catalog.tables();
}

const isClaimed = ({ runner }: History) => runner?.isGuess !== true;

/** Whether the nearest package has a driver for another database, and none for PostgreSQL. */
function usesOtherDatabase(folder: string): boolean {
  const manifest = finderOf(['package.json'])(folder);
  const text = manifest === undefined ? '' : readFileSync(manifest, 'utf8');
  return OTHER_DRIVER.test(text) && !POSTGRES_DRIVER.test(text);
}

/** Evaluating scripts is slow, and numbered ones may be jobs that import a whole application. */
function readsLikeMigrations({ entries, disk }: History): boolean {
  const numbered = entries.filter(({ isHelper }) => !isHelper);
  const likely = numbered.filter(({ file }) => {
    const text = disk.read(file) ?? '';
    return isSql(file) || exportsUp(text) || SIGN_OF_MIGRATION.test(text);
  });
  return likely.length >= numbered.length / 2;
}

function holdsMigrations(folder: string, history: History): boolean {
  const isUsual = history.entries.some(({ file }) => isInUsualFolder(file));
  if (!isUsual && !readsLikeMigrations(history)) return false;
  const migrations = migrationsOf(history);
  const [first] = migrations;
  if (!first) return false;
  if (isInUsualFolder(first.file)) return isClaimed(history) || tablesOf(history).length > 0;
  // Elsewhere, numbered files may be anything, so they have to build a schema.
  const numbered = migrations.filter(
    ({ file, name }) => isWithin(file, folder) && isVersioned(name),
  );
  return numbered.length > migrations.length / 2 && tablesOf(history).some(({ site }) => site);
}

/** `modules/a/migrations` and `modules/b/migrations` give one glob. */
function commonGlob(a: string, b: string): string | undefined {
  const [these, those] = [a.split('/'), b.split('/')];
  const parts = these.map((part, at) => (part === those[at] ? part : '*'));
  return these.length === those.length && parts.filter((part) => part === '*').length === 1
    ? parts.join('/')
    : undefined;
}

/** Two known tools keep two histories, unless one has the SQL and the other the scripts. */
function mayRunTogether(a: History, b: History): boolean {
  const hasSql = ({ entries }: History) => entries.some(({ file }) => isSql(file));
  return a.runner === b.runner || !isClaimed(a) || !isClaimed(b) || hasSql(a) !== hasSql(b);
}

function leansOn(a: History, b: History): boolean {
  const made = new Set(tablesOf(b).flatMap((table) => (table.site ? tableName(table) : [])));
  return (
    mayRunTogether(a, b) && tablesOf(a).some((table) => !table.site && made.has(tableName(table)))
  );
}

/** Where one module changes a table that another made, the folders of all such modules are one history. */
function joinModules(all: Found[], settings: Settings): Found[] {
  for (const a of all.filter(({ isJoined }) => !isJoined)) {
    for (const b of all.filter((other) => other !== a && !other.isJoined)) {
      const glob = commonGlob(a.folders[0] ?? '', b.folders[0] ?? '');
      if (!glob || !leansOn(a.history, b.history)) continue;
      const history = namedHistory({ ...settings, migrations: [glob] });
      const isPart = ({ folders }: Found) =>
        folders.every((folder) => history.covers(path.resolve(folder)));
      const parts = all.filter(isPart);
      // Two services may each have a table of one name, which one history can't.
      const made = parts.flatMap((part) =>
        tablesOf(part.history)
          .filter(({ site }) => site)
          .map(tableName),
      );
      const isOne =
        parts.every((part) => mayRunTogether(part.history, a.history)) &&
        new Set(made).size > made.length * 0.9;
      if (isOne)
        return joinModules(
          [{ history, folders: [glob], isJoined: true }, ...all.filter((each) => !isPart(each))],
          settings,
        );
    }
  }
  return all;
}

/** Those at the given paths, or else all that the working folder has, apart from tests and examples. */
export function findHistories(paths: readonly string[], settings: Settings): Found[] {
  const files = listPaths(paths.length > 0 ? paths : ['.']).flatMap((listed) => listed.files);
  const mayRun = (file: string) =>
    isInUsualFolder(file) ||
    isVersioned(path.basename(file)) ||
    historyFolderOf(file) !== path.dirname(file);
  const folders = new Set(
    files.filter((file) => mayRun(file) && !isForOtherDatabase(file)).map(historyFolderOf),
  );
  const found: Found[] = [];
  for (const folder of [...folders].sort()) {
    if (paths.length === 0 && NOT_DEPLOYED.test(relativePath(folder))) continue;
    if (found.some(({ history }) => history.covers(folder))) continue;
    const history = historyOfFolder(folder, settings);
    const isElsewhere = paths.length === 0 && history.runner?.scripts && usesOtherDatabase(folder);
    if (isElsewhere || !holdsMigrations(folder, history)) continue;
    found.push({
      history,
      folders: history.sources.map((source) => relativePath(source) || '.'),
      isJoined: false,
    });
  }
  // Beside real migrations, other numbered SQL is more likely a set-up script or a one-off.
  const sure = found.filter(
    ({ history }) =>
      isClaimed(history) || history.entries.some(({ file }) => isInUsualFolder(file)),
  );
  return joinModules(paths.length === 0 && sure.length > 0 ? sure : found, settings);
}
