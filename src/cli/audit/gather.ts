/** Keeps, of all that the rules report on a history, what is still wrong with its schema. */
import { statSync } from 'node:fs';
import path from 'node:path';
import { tableName } from '../../catalog';
import type { RuleEntries } from '../../config/levels';
import type { Finding } from '../../explain';
import type { History } from '../../history/history';
import type { Standing } from '../../repair/audit/standing';
import { historyFolderOf } from '../../runners/file-names';
import type { CONFIG_FLAGS } from '../configuration';
import { findingsOf } from '../findings';
import { UsageError, type FlagValues } from '../flags';
import { lintPaths } from '../lint';
import { relativePath } from '../paths';
import { unusedMeasurements } from '../unused-measurements';

export interface Audited {
  history: History;
  /** Its folder, or what its folders have in common. */
  folder: string;
  migrations: number;
  /** Those of its first file. */
  rules: RuleEntries;
  findings: { finding: Finding; standing: Standing }[];
  /** Files in which something can't be read. */
  unread: Set<string>;
}

function folderOf({ sources }: History): string {
  const [first = [], ...others] = sources.map((source) => relativePath(source).split('/'));
  return (
    first.map((part, at) => (others.every((parts) => parts[at] === part) ? part : '*')).join('/') ||
    '.'
  );
}

/** A file stands for its whole history, as the schema is the work of all of it. */
function widened(written: string): string {
  const isFile = statSync(written, { throwIfNoEntry: false })?.isFile();
  return isFile ? relativePath(historyFolderOf(path.resolve(written))) || '.' : written;
}

export async function gather(paths: readonly string[], flags: FlagValues<typeof CONFIG_FLAGS>) {
  const { linted, leftOut, notes } = await lintPaths(paths.map(widened), flags, {
    withShipped: true,
  });
  const all = new Map<string, Audited>();
  for (const each of linted) {
    const { history, result, role, config } = each;
    const file = result.filePath;
    // Application code, and files that a new database never runs, are no part of the schema.
    if (
      !history ||
      history.options.isAlternative ||
      !(history.entryOf(file) ?? history.isSentByScript(file))
    )
      continue;
    const key = history.sources.join();
    const audited: Audited = all.get(key) ?? {
      history,
      folder: folderOf(history),
      migrations: 0,
      rules: config.rules,
      findings: [],
      unread: new Set(),
    };
    all.set(key, audited);
    if (role !== 'other') audited.migrations++;
    if (
      history
        .migrationsIn(file)
        .some(({ changes }) => changes.some(({ kind }) => kind === 'unreadable'))
    )
      audited.unread.add(relativePath(file));
    for (const { finding, problem } of findingsOf(each))
      if (problem?.standing) audited.findings.push({ finding, standing: problem.standing });
  }
  const histories = [...all.values()].filter(({ migrations }) => migrations > 0);
  if (histories.length === 0)
    throw new UsageError(
      'The config leaves out every migration there. Add --no-config to audit them.',
    );
  for (const audited of histories) {
    const { history } = audited;
    history.replay();
    // A lint of a stray file replays the history with that file, and so makes other records.
    audited.findings = audited.findings.flatMap(({ finding, standing }) => {
      const table = history.catalog.table(standing.table.id);
      return table && tableName(table) === tableName(standing.table)
        ? { finding, standing: { ...standing, table } }
        : [];
    });
  }
  const skipped =
    leftOut > 0
      ? [`The config leaves out ${leftOut} of the files, and with them their findings.`]
      : [];
  return {
    histories,
    notes: [
      ...notes,
      ...skipped,
      ...unusedMeasurements(histories.map(({ history }) => history.settings)),
    ],
  };
}
