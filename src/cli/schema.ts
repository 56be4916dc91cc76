import path from 'node:path';
import { describeSchema, type TableDescription } from '../catalog/describe';
import { historyOfFolder, namedHistory } from '../history/find-history';
import type { History } from '../history/history';
import { historyFolderOf } from '../runners/file-names';
import { SETTING_FLAGS, settingsFromFlags, type Settings } from '../settings';
import { findFiles, resolvePath, usualFolders } from './find-files';
import { parseFlags, UsageError } from './flags';
import { asLines, type Outcome } from './outcome';
import { relativePath } from './paths';
import { SETTINGS_HELP } from './settings-help';

const USAGE = `Usage: pg-migrations-lint schema [paths…] [--json] [flags]

Prints the schema that a history leads to. Several folders, or a glob, make one history.

  --json                                 print it as JSON
${SETTINGS_HELP}`;

const FLAGS = { json: { type: 'boolean' }, ...SETTING_FLAGS, help: { type: 'boolean' } } as const;

function historyAt(paths: string[], settings: Settings): History {
  if (settings.migrations.length > 0) return namedHistory(settings);
  const files = findFiles(paths.length > 0 ? paths : usualFolders(), settings);
  const folders = [...new Set(files.map(historyFolderOf))];
  // Such a folder holds what the migrations above it import or read.
  const outer = folders.filter(
    (folder) => !folders.some((other) => folder.startsWith(other + path.sep)),
  );
  const [only] = outer;
  const first = only === undefined ? undefined : historyOfFolder(only, settings);
  if (first && outer.every((folder) => first.sources.includes(folder))) return first;
  if (paths.flatMap(resolvePath).length > 1)
    return namedHistory({ ...settings, migrations: outer });
  throw new UsageError(
    `${paths.join() || 'This folder'} holds several histories. Name one, or all that belong together: ${outer.map((folder) => relativePath(folder)).join(', ')}.`,
  );
}

function tableLines({
  name,
  columns,
  foreignKeys,
  indexes,
  checks,
  partitionBy,
  partitionOf,
  complete,
}: TableDescription): string[] {
  const list = (names: readonly string[]) => `(${names.join(', ')})`;
  const words = (...parts: (string | false | null)[]) => parts.filter(Boolean).join(' ');
  const width = columns.reduce((most, column) => Math.max(most, column.name.length), 0);
  const details = [
    ...columns.map((column) =>
      words(
        column.name.padEnd(width + 1),
        column.type ?? '?',
        column.notNull && 'not null',
        column.default && `default ${column.default}`,
        column.generated,
      ),
    ),
    ...indexes.map((index) =>
      words(
        index.constraint === 'primary'
          ? 'primary key'
          : (index.constraint ?? (index.unique ? 'unique index' : 'index')),
        index.name,
        index.method !== 'btree' && `using ${index.method}`,
        list(index.columns),
        index.include.length > 0 && `include ${list(index.include)}`,
        index.predicate && `where ${index.predicate}`,
        !index.valid && '[invalid]',
      ),
    ),
    ...foreignKeys.map((key) =>
      words(
        `foreign key ${key.name} ${list(key.columns)} references ${key.referencedTable}`,
        key.referencedColumns.length > 0 && list(key.referencedColumns),
        !key.validated && 'not valid',
      ),
    ),
    ...checks.map((check) =>
      words(`check ${check.name} (${check.expression})`, !check.validated && 'not valid'),
    ),
  ];
  const title = words(
    name,
    partitionOf && `partition of ${partitionOf}`,
    partitionBy && `partition by ${list(partitionBy)}`,
    !complete && '[partly unknown]',
  );
  return [title, ...details.map((line) => `  ${line}`), ''];
}

export function runSchema(args: string[]): Outcome {
  const { values, positionals } = parseFlags(args, FLAGS);
  if (values.help) return { stdout: USAGE };
  const history = historyAt(positionals, { ...settingsFromFlags(values), since: undefined });
  history.replay();
  const schema = describeSchema(history.catalog);
  const unread = history.entries.flatMap(({ file }) =>
    history
      .migrationsIn(file)
      .flatMap((migration) =>
        migration.changes.flatMap((change) =>
          change.kind === 'unreadable' && migration.file === file
            ? `Can't read all of ${relativePath(file)}: ${change.reason}.`
            : [],
        ),
      ),
  );
  return {
    stdout: values.json
      ? `${JSON.stringify(schema, undefined, 2)}\n`
      : asLines(schema.tables.flatMap(tableLines)),
    stderr: asLines(new Set(unread)),
  };
}
