/**
 * The cache keeps one file for each history and ESLint config, so that a later process redoes only
 * what has changed. This file knows where they lie and how they are packed. Whatever goes wrong here costs only time.
 */
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';
import { ancestors } from '../../js/resolve';
import { MAX_FILE_BYTES } from '../../source/decode';
import { digest } from '../../source/digest';
import { readBytes } from '../../source/read-file';
import { statOf } from '../disk';
import { Chunk, StoredBlob, type Extent } from './blobs';

const NAME = 'pg-migrations';
const OWN_FILE = /^[\w-]{27}\.history(?:\.\w+\.tmp)?$/;
const MAX_FOLDER_BYTES = 200 * 2 ** 20;
const MAX_FILES = 200;
/** A temporary file of this age belongs to a process that was killed. */
const ABANDONED_MS = 10 * 60_000;
const DIGEST_LENGTH = digest('').length;

function usersFolder(): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (XDG_CACHE_HOME && path.isAbsolute(XDG_CACHE_HOME)) return XDG_CACHE_HOME;
  if (process.platform === 'win32' && LOCALAPPDATA) return LOCALAPPDATA;
  return path.join(homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache');
}

/** In the nearest node_modules of the project that holds the path, or else among the user's caches. */
function defaultFolder(source: string): string {
  for (const folder of ancestors(source)) {
    const modules = path.join(folder, 'node_modules');
    if (existsSync(modules)) return path.join(modules, '.cache', NAME);
    if (existsSync(path.join(folder, '.git'))) break;
  }
  return path.join(usersFolder(), NAME);
}

/** The folder that the `cache` setting stands for. A path in it starts from `root`. */
export function cacheFolder(
  cache: string | boolean,
  root: string,
  source: string,
): string | undefined {
  if (cache === false) return undefined;
  return cache === true ? defaultFolder(source) : path.resolve(root, cache);
}

export const fileFor = (folder: string, key: string): string =>
  path.join(folder, `${digest(key)}.history`);

/** The first line of a file. Its chunks follow. */
interface Header {
  index: unknown;
  sizes: [stored: number, contents: number][];
}

/** Undefined unless the file is whole, and was written for this `owner`. */
export function unpack(
  file: string,
  owner: string,
): { index: unknown; blobAt(extent: Extent): StoredBlob } | undefined {
  const bytes = readBytes(file);
  if ('problem' in bytes) return undefined;
  const body = bytes.subarray(2 * DIGEST_LENGTH);
  if (bytes.toString('latin1', 0, 2 * DIGEST_LENGTH) !== digest(owner) + digest(body))
    return undefined;
  const end = body.indexOf('\n');
  const { index, sizes } = JSON.parse(body.toString('utf8', 0, end)) as Header;
  let at = end + 1;
  const chunks = sizes.map(([stored, size]) => new Chunk(body.subarray(at, (at += stored)), size));
  // Several entries of the index may share a blob.
  const blobs = new Map<string, StoredBlob>();
  const blobAt = ([number, start, end]: Extent) => {
    const key = `${number} ${start}`;
    const blob = blobs.get(key) ?? new StoredBlob({ chunk: chunks[number] as Chunk, start, end });
    blobs.set(key, blob);
    return blob;
  };
  return { index, blobAt };
}

/** Removes the files that were written longest ago, and none that isn't the cache's own. */
function prune(folder: string): void {
  const own = readdirSync(folder)
    .filter((name) => OWN_FILE.test(name))
    .map((name) => ({ name, stats: statOf(path.join(folder, name)) }))
    .sort((a, b) => (b.stats?.mtimeMs ?? 0) - (a.stats?.mtimeMs ?? 0));
  let bytes = 0;
  own.forEach(({ name, stats }, at) => {
    bytes += stats?.size ?? 0;
    const isAbandoned = name.endsWith('.tmp') && Date.now() - (stats?.mtimeMs ?? 0) > ABANDONED_MS;
    if (isAbandoned || bytes > MAX_FOLDER_BYTES || at >= MAX_FILES)
      rmSync(path.join(folder, name), { force: true });
  });
}

/** The file appears whole or not at all, so processes may read and write it at the same time. */
export function pack(file: string, owner: string, index: unknown, chunks: Chunk[]): void {
  const header: Header = {
    index,
    sizes: chunks.map(({ compressed, size }) => [compressed.length, size]),
  };
  const body = Buffer.concat([
    Buffer.from(`${JSON.stringify(header)}\n`),
    ...chunks.map(({ compressed }) => compressed),
  ]);
  if (body.length + 2 * DIGEST_LENGTH > MAX_FILE_BYTES) return;
  const temporary = `${file}.${Math.random().toString(36).slice(2)}.tmp`;
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(temporary, digest(owner) + digest(body), { flag: 'wx' });
  writeFileSync(temporary, body, { flag: 'a' });
  renameSync(temporary, file);
  prune(path.dirname(file));
}
