/** Where a history's folders were in a commit, if the branch has moved them. */
import path from 'node:path';
import {
  historyFolderOf,
  isInUsualFolder,
  isScript,
  isSql,
  isVersioned,
} from '../runners/file-names';
import type { Files } from '../source/files';
import type { Listed } from './arrangement';
import type { Commit } from './branch-point';
import { realFolder } from './git';

export interface Moves {
  /** For each folder that has moved, the one that it was. */
  from: Map<string, string>;
  /** The commit's files that are no longer where they were, if any folder is new to it. */
  left: Set<string>;
  /** A folder is new to the commit while migrations have gone from elsewhere, and nothing links the two. */
  isUnclear: boolean;
}

const folderOf = ({ file, name }: Listed): string => file.slice(0, -name.length - 1);

/** The commit's .sql files and scripts that are no longer where they were. */
function vanished(commit: Commit, files: Files): [file: string, id: string][] {
  const folders = new Map<string, Set<string>>();
  const found: [string, string][] = [];
  for (const [file, { id }] of commit.tree.files()) {
    if (!isSql(file) && !isScript(file)) continue;
    const folder = path.dirname(file);
    // A link to its new place may be all that is left of a folder.
    const names =
      folders.get(folder) ?? new Set(realFolder(folder) === folder ? files.list(folder) : []);
    folders.set(folder, names);
    if (!names.has(path.basename(file))) found.push([file, id]);
  }
  return found;
}

/**
 * A folder of which the commit has no migration was the folder that has lost most files with the same
 * names or texts. A file that joins a folder with shipped migrations is new to the runner, wherever it was.
 */
export function movesOf(commit: Commit, entries: readonly Listed[], files: Files): Moves {
  const known = new Set(entries.filter(({ file }) => commit.has(file)).map(folderOf));
  const newcomers = entries.filter((entry) => !known.has(folderOf(entry)));
  const gone = newcomers.length > 0 ? vanished(commit, files) : [];
  const byId = new Map(gone.map(([file, id]) => [id, file]));
  const byName = new Map<string, string[]>();
  for (const [file] of gone) {
    const name = path.basename(file);
    if (!byName.get(name)?.push(file)) byName.set(name, [file]);
  }

  const from = new Map<string, string>();
  const folders = new Set(newcomers.map(folderOf));
  for (const folder of gone.length > 0 ? folders : []) {
    const counts = new Map<string, number>();
    for (const { file, name } of newcomers.filter((entry) => folderOf(entry) === folder)) {
      const ending = file.slice(-name.length - 1);
      const sameName = byName.get(path.basename(file))?.filter((old) => old.endsWith(ending));
      const sameText = commit.idsOf(files.read(file) ?? '').flatMap((id) => byId.get(id) ?? []);
      for (const old of [...(sameName ?? []), ...sameText]) {
        const former = old.endsWith(ending) ? old.slice(0, -ending.length) : historyFolderOf(old);
        counts.set(former, (counts.get(former) ?? 0) + 1);
      }
    }
    const [best] = [...counts].sort(([, a], [, b]) => b - a);
    if (best && best[0] !== folder) from.set(folder, best[0]);
  }
  const hasLostMigrations = gone.some(
    ([file]) => isInUsualFolder(file) || isVersioned(path.basename(file)),
  );
  return {
    from,
    left: new Set([...byName.values()].flat()),
    isUnclear: hasLostMigrations && from.size < folders.size,
  };
}
