import { execFileSync } from 'node:child_process';
import { realpathSync } from 'node:fs';
import path from 'node:path';
import { isVersioned } from '../runners/file-names';
import { UsageError } from './flags';

function git(folder: string, ...args: string[]): string | undefined {
  try {
    return execFileSync('git', args, {
      cwd: folder,
      encoding: 'utf8',
      stdio: 'pipe',
      maxBuffer: Infinity,
    }).trim();
  } catch {
    return undefined;
  }
}

function realPath(file: string): string {
  try {
    return realpathSync(file);
  } catch {
    return file;
  }
}

/**
 * If `since` is a git ref, the files that are new or changed since the branch left it. Undefined if
 * it stands for a migration instead.
 */
export function changedSince(since: string, files: readonly string[]): string[] | undefined {
  const wanted = since.replaceAll('\\', '/').replace(/\/$/, '');
  const folder = path.dirname(files[0] ?? '.');
  const isName = files.some((file) =>
    file
      .split(path.sep)
      .slice(-2)
      .some((name) => isVersioned(name) && name.startsWith(wanted)),
  );
  const commit = isName
    ? undefined
    : git(folder, 'rev-parse', '--verify', '--quiet', '--end-of-options', `${since}^{commit}`);
  const top = commit && git(folder, 'rev-parse', '--show-toplevel');
  if (!commit || !top) {
    const isHash = /^(?=.*[a-f])[\da-f]{7,}$/.test(since);
    if (
      isName ||
      (!isHash &&
        (isVersioned(path.posix.basename(wanted)) ||
          files.some((file) => file.includes(path.sep + path.normalize(wanted)))))
    )
      return undefined;
    throw new UsageError(
      `--since takes a migration's name or version, or a git ref, and ${JSON.stringify(since)} is ` +
        'neither. In CI, fetch the ref first.',
    );
  }
  // A shallow clone may not reach back to where the branches part.
  const base = git(top, 'merge-base', commit, 'HEAD') ?? commit;
  const listed = (...args: string[]) => {
    const names = git(top, ...args);
    if (names === undefined) throw new UsageError(`git ${args[0]} failed for --since ${since}.`);
    return new Set(names.split('\0').map((name) => path.join(top, name)));
  };
  const shipped = listed('ls-tree', '-r', '-z', '--name-only', base);
  const changed = listed('diff', '-z', '--name-only', '--no-renames', '--no-ext-diff', base, '--');
  return files.filter((file) => !shipped.has(realPath(file)) || changed.has(realPath(file)));
}
