/** The files of a repository as they were where the current branch left a ref. */
import type * as ChildProcess from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { ancestors } from '../js/resolve';
import { SettingsError } from '../settings/values';
import { decode } from '../source/decode';
import { statOf } from './disk';

function git(folder: string, args: string[], input?: string): Buffer | undefined {
  const { spawnSync } = createRequire(__filename)('node:child_process') as typeof ChildProcess;
  // A hook's variables would make any folder the top of the work tree. A partial clone must not fetch.
  const env = {
    ...process.env,
    GIT_DIR: undefined,
    GIT_WORK_TREE: undefined,
    GIT_NO_LAZY_FETCH: '1',
  };
  const { status, stdout } = spawnSync('git', args, {
    cwd: folder,
    env,
    input,
    maxBuffer: Infinity,
  });
  return status === 0 ? stdout : undefined;
}

/** What a git command prints. Undefined if it fails. */
export const linesOf = (folder: string, ...args: string[]): string[] | undefined =>
  git(folder, args)?.toString().trim().split('\n');

function realFolder(folder: string): string {
  try {
    return realpathSync(folder);
  } catch {
    const parent = path.dirname(folder);
    return parent === folder ? folder : path.join(realFolder(parent), path.basename(folder));
  }
}

function isBlob(id: string, text: string): boolean {
  const hash = createHash(id.length > 40 ? 'sha256' : 'sha1');
  return (
    hash
      .update(`blob ${Buffer.byteLength(text)}\0`)
      .update(text)
      .digest('hex') === id
  );
}

const withLineFeeds = (text: string): string => text.replaceAll('\r\n', '\n');

/** One commit's tree. Paths are absolute, as on the disk. */
export class Commit {
  /** For each folder, the names in it and their blobs. A subfolder has no blob. */
  readonly #folders = new Map<string, Map<string, string | undefined>>();
  readonly #texts = new Map<string, string>();
  readonly #realFolders = new Map<string, string>();

  /** Unless it `isAncestor`, it may have files that the branch has never had. */
  constructor(
    readonly top: string,
    id: string,
    readonly isAncestor: boolean,
  ) {
    const listing = git(top, ['ls-tree', '-r', '-t', '-z', id]);
    if (!listing) throw new SettingsError(`git can't list the files of commit ${id}.`);
    for (const line of listing.toString().split('\0').slice(0, -1)) {
      const tab = line.indexOf('\t');
      const slash = Math.max(tab, line.lastIndexOf('/'));
      const folder = line.slice(tab + 1, Math.max(tab + 1, slash));
      const names = this.#folders.get(folder) ?? new Map<string, string | undefined>();
      const blob = line.startsWith('blob', 7) ? line.slice(12, tab) : undefined;
      this.#folders.set(folder, names.set(line.slice(slash + 1), blob));
    }
  }

  #namesIn(folder: string) {
    let inside = this.#realFolders.get(folder);
    if (inside === undefined) {
      inside = path.relative(this.top, realFolder(folder)).replaceAll(path.sep, '/');
      this.#realFolders.set(folder, inside);
    }
    return this.#folders.get(inside);
  }

  list(folder: string): string[] | undefined {
    const names = this.#namesIn(folder);
    return names && [...names.keys()];
  }

  has(file: string): boolean {
    return this.#blobOf(file) !== undefined;
  }

  #blobOf(file: string): string | undefined {
    return this.#namesIn(path.dirname(file))?.get(path.basename(file));
  }

  /** Fetches a file, and with it its neighbours of the same kind, so that git starts once a folder. */
  #fetch(file: string): void {
    const blobs = [...(this.#namesIn(path.dirname(file)) ?? [])].flatMap(([name, blob]) =>
      blob && path.extname(name) === path.extname(file) ? [blob] : [],
    );
    const output = git(this.top, ['cat-file', '--batch'], `${blobs.join('\n')}\n`) ?? Buffer.of();
    for (let at = 0, end; (end = output.indexOf('\n', at)) >= 0;) {
      const [blob = '', , size] = output.toString('latin1', at, end).split(' ');
      at = end + 1;
      if (size === undefined) continue;
      this.#texts.set(blob, decode(output.subarray(at, at + Number(size))));
      at += Number(size) + 1;
    }
  }

  /** The file's text in the commit. If that is `now` but for line ends, it is `now` that is given. */
  read(file: string, now: string | undefined): string | undefined {
    const blob = this.#blobOf(file);
    if (blob === undefined) return undefined;
    if (now !== undefined && !this.#texts.has(blob) && isBlob(blob, withLineFeeds(now)))
      this.#texts.set(blob, now);
    if (!this.#texts.has(blob)) this.#fetch(file);
    const text = this.#texts.get(blob) ?? '';
    return now !== undefined && (text === now || withLineFeeds(text) === withLineFeeds(now))
      ? now
      : text;
  }
}

interface Resolved {
  commit: Commit | undefined;
  /** The files in .git that change when the ref or the branch moves. */
  watched: string[];
  stamp: string;
}

const MAX_RESOLVED = 8;
const resolved = new Map<string, Resolved>();

const stampOf = (files: string[]): string => files.map((file) => statOf(file)?.ctimeMs).join();

function resolve(top: string, ref: string): Resolved {
  const [id] =
    linesOf(top, 'rev-parse', '--verify', '--quiet', '--end-of-options', `${ref}^{commit}`) ?? [];
  if (!id) return { commit: undefined, watched: [], stamp: 'never fresh' };
  const names = [
    'HEAD',
    'logs/HEAD',
    'packed-refs',
    'FETCH_HEAD',
    'reftable',
    ...['heads', 'remotes', 'tags'].map(
      (kind) => `refs/${kind}/${ref.replace(/^refs\/\w+\/|[~^].*/g, '')}`,
    ),
  ];
  const watched = (
    linesOf(top, 'rev-parse', ...names.flatMap((name) => ['--git-path', name])) ?? []
  ).map((file) => path.resolve(top, file));
  // A shallow clone may not reach back to where the branches part, though its commit names its parents.
  const [base] = linesOf(top, 'merge-base', id, 'HEAD') ?? [];
  const isAncestor =
    base !== undefined ||
    linesOf(top, 'cat-file', 'commit', 'HEAD')?.includes(`parent ${id}`) === true;
  return { commit: new Commit(top, base ?? id, isAncestor), watched, stamp: stampOf(watched) };
}

/** Undefined where the folder is in no repository, or the ref isn't in it. git starts only when a ref has moved. */
export function branchPoint(folder: string, ref: string): Commit | undefined {
  const top = [...ancestors(path.join(realFolder(folder), 'any'))].find((each) =>
    existsSync(path.join(each, '.git')),
  );
  if (top === undefined) return undefined;
  const key = `${top}\0${ref}`;
  let known = resolved.get(key);
  if (!known || known.stamp !== stampOf(known.watched)) {
    if (resolved.size >= MAX_RESOLVED) resolved.clear();
    resolved.set(key, (known = resolve(top, ref)));
  }
  return known.commit;
}
