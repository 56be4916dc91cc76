/** Runs git, which only ever reads. */
import type * as ChildProcess from 'node:child_process';
import { existsSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { ancestors } from '../js/resolve';
import { SettingsError } from '../settings/values';

export interface GitResult {
  stdout: Buffer;
  /** Null where git didn't start. */
  status: number | null;
  /** Why it failed, in git's own words where there are any. */
  reason: string;
}

/** Only a command that asks for it `withIndex` sees the index that a hook was given. */
export function git(
  folder: string,
  args: string[],
  { input, withIndex }: { input?: string; withIndex?: boolean } = {},
): GitResult {
  const { spawnSync } = createRequire(__filename)('node:child_process') as typeof ChildProcess;
  const env = {
    ...process.env,
    // A hook's variables would make any folder, even a submodule, the top of the hook's work tree.
    GIT_DIR: undefined,
    GIT_WORK_TREE: undefined,
    GIT_COMMON_DIR: undefined,
    GIT_INDEX_FILE: withIndex ? process.env.GIT_INDEX_FILE : undefined,
    // A partial clone must not fetch. Older versions of git know only the second variable.
    GIT_NO_LAZY_FETCH: '1',
    GIT_ALLOW_PROTOCOL: 'none',
  };
  const options = { cwd: folder, env, input, maxBuffer: Infinity };
  const { status, stdout, stderr, error } = spawnSync('git', args, options);
  if (status === null && error) {
    const { code } = error as NodeJS.ErrnoException;
    const reason = code === 'ENOENT' ? "git isn't on the PATH" : `git can't be started (${code})`;
    return { stdout: Buffer.of(), status, reason };
  }
  const said = String(stderr).replace(/\s+/g, ' ').trim().replace(/\.$/, '');
  return { stdout, status, reason: said ? `git says "${said}"` : 'git failed' };
}

/** What a git command prints. Undefined if it fails. */
export function linesOf(folder: string, ...args: string[]): string[] | undefined {
  const { stdout, status } = git(folder, args);
  return status === 0 ? stdout.toString().trim().split('\n') : undefined;
}

/** The records that a command has printed under `-z`. */
export const recordsOf = ({ stdout }: GitResult): string[] =>
  stdout.toString().split('\0').slice(0, -1);

/** @throws SettingsError that says what couldn't be done, and why. */
export function succeeded(result: GitResult, task: string, remedy = ''): GitResult {
  if (result.status === 0) return result;
  throw new SettingsError(`Can't ${task}: ${result.reason}.${remedy && ` ${remedy}`}`);
}

/** With its links resolved, as far as it exists. */
export function realFolder(folder: string): string {
  try {
    return realpathSync(folder);
  } catch {
    const parent = path.dirname(folder);
    return parent === folder ? folder : path.join(realFolder(parent), path.basename(folder));
  }
}

/** The top of the innermost work tree that holds the folder. */
export function topOf(folder: string): string | undefined {
  return [...ancestors(path.join(realFolder(folder), 'any'))].find((each) =>
    existsSync(path.join(each, '.git')),
  );
}
