/** What a path says about a file: whether it is a migration, and of which history. */
import path from 'node:path';

/** Where migrations are usually kept. The presets cover these folders, at any depth. */
export const USUAL_FOLDERS = [
  'migrations',
  'migration',
  'migrate',
  'Migrations',
  'drizzle',
  'db_migrations',
  'db-migrations',
];

/** Folders of files that undo or check a migration. */
export const DOWN_FOLDERS = ['down', 'undo', 'rollback', 'rollbacks', 'revert', 'verify'];

export const SCRIPT_NAME = /(?<!\.d|\.test|\.spec)\.[cm]?[jt]s$/;
const VERSIONED = /^(?:[a-z]{0,9}[-_]?)\d|^R__/i;
const VERSION_FOLDER = /^v?\d/i;
/** The name of a file whose folder is the migration. */
const NAMED_BY_FOLDER = /^(migration|up|down)\.\w+$/i;
const UNDOING = /(^|[.-])(down|undo|rollback|revert)\.sql$|^U\d[\d._]*__|^\d+\.undo\./i;
const OTHER_DATABASE =
  /^(sqlite3?|mysql(db)?|mariadb|mssql|sqlserver|oracle|h2|hsqldb|clickhouse|mongo(db)?|cassandra|db2)$/i;
const FOR_OTHER_DATABASE =
  /\.(sqlite3?|mysql|mariadb|mssql|cockroach)\.(autocommit\.)?(up\.)?sql$/i;
const EXPORTS_UP =
  /\bexports\s*\.\s*up\b|\bexport\s+(?:async\s+)?(?:function|const|let)\s+up\b|\bMigrationInterface\b|\bup\s*[(:,][\s\S]*\b(?:knex|queryRunner|pgm|runSql)\b/;

/** Migrations in languages that aren't read. */
const UNSEEN = /\.(?:go|java|kt|scala|groovy|py|rb|rs|php|sh|fizz|coffee)$/;

export const isUnseenMigration = (name: string): boolean =>
  UNSEEN.test(name) && VERSIONED.test(name);
export const isSql = (file: string): boolean => /\.sql$/i.test(file);
export const isScript = (file: string): boolean => SCRIPT_NAME.test(file);
export const isVersioned = (name: string): boolean => VERSIONED.test(name);
export const isVersionFolder = (name: string): boolean => VERSION_FOLDER.test(name);
export const isNamedByFolder = (name: string): boolean => NAMED_BY_FOLDER.test(name);
export const exportsUp = (text: string): boolean => EXPORTS_UP.test(text);

const nameStartOf = (file: string) => Math.max(file.lastIndexOf('/'), file.lastIndexOf('\\')) + 1;

/** Each file is asked about many times, and its neighbours next. */
let last = { folder: '', names: [] as readonly string[] };

/** The names of the folders on the way to a file. */
function foldersOf(file: string): readonly string[] {
  const folder = file.slice(0, nameStartOf(file));
  if (folder !== last.folder) last = { folder, names: folder.split(/[\\/]/).slice(0, -1) };
  return last.names;
}

/** The name without its extension or `up`, which a script shares with the SQL that it reads. */
export function stemOf(name: string): string {
  return name.replace(/([._-]up)?\.\w+$/i, '');
}

/** The folders from the innermost usual one down to the file; none if it isn't in one. */
function migrationFolders(file: string): string[] {
  const folders = foldersOf(file);
  const at = folders.findLastIndex((folder) => USUAL_FOLDERS.includes(folder));
  return at < 0 ? [] : folders.slice(at);
}

/** The innermost usual folder that is this folder or holds it. */
export function usualFolderOf(folder: string): string | undefined {
  const { length } = migrationFolders(folder + path.sep);
  if (length === 0) return undefined;
  return length === 1 ? folder : path.resolve(folder, '../'.repeat(length - 1));
}

export function isInUsualFolder(file: string): boolean {
  return migrationFolders(file).length > 0;
}

/** Whether it undoes a migration. `hasSibling` tells `x_down.sql` from a migration about shutting down. */
export function isDownFile(file: string, hasSibling: (name: string) => boolean): boolean {
  const folder = foldersOf(file).at(-1) ?? '';
  const name = file.slice(nameStartOf(file));
  if (!isSql(name)) return /^down\.\w+$|^\d+\.undo\./.test(name);
  if (UNDOING.test(name) || DOWN_FOLDERS.includes(folder.toLowerCase())) return true;
  const stem = /^(.*)_(down|undo|rollback)\.sql$/i.exec(name)?.[1];
  return stem !== undefined && (hasSibling(`${stem}_up.sql`) || hasSibling(`${stem}.sql`));
}

/** Projects that support several databases keep a folder for each. */
export function isForOtherDatabase(file: string): boolean {
  const folders = foldersOf(file);
  const inner = migrationFolders(file).length || 1;
  // Above the migrations, "oracle" is as likely to be the name of a service.
  const near = folders.slice(-inner - 1).filter((folder, at) => at > 0 || folder !== 'oracle');
  return FOR_OTHER_DATABASE.test(file) || near.some((folder) => OTHER_DATABASE.test(folder));
}

/** The file's folder, or the one above where migrations or releases have folders of their own. */
export function historyFolderOf(file: string): string {
  const folder = path.dirname(file);
  const [usual, ...below] = migrationFolders(file);
  const depth = below.length - 1 - below.findLastIndex((name) => !isVersionFolder(name));
  if (usual && depth > 0) return path.resolve(folder, '../'.repeat(depth));
  const own =
    isNamedByFolder(path.basename(file)) &&
    (usual ? below.length > 0 : isVersioned(path.basename(folder)));
  return own ? path.dirname(folder) : folder;
}

/** Whether a script is a migration, or at least lives among them, rather than application code. */
export function looksLikeMigration(file: string, text: string): boolean {
  return isInUsualFolder(file) || VERSION_FOLDER.test(path.basename(file)) || exportsUp(text);
}
