/** The files of a commit or of the index, by the paths that they have on the disk. */
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import path from 'node:path';
import type { FolderEntry } from '../source/file-system';
import { git, realFolder, recordsOf, succeeded } from './git';
import { isWithin } from './listing';

const FOLDER = '040000';
export const LINK = '120000';
export const SUBMODULE = '160000';
/** Ends a loop of links. */
const MAX_LINKS = 8;

export interface Item {
  mode: string;
  id: string;
  /** The top of the work tree whose repository has it. */
  top: string;
  /** What a folder holds, or a submodule once it has been looked into. */
  items?: Map<string, Item>;
  /** The folder that holds it. */
  parent?: Item;
}

export type Row = [name: string, mode: string, id: string];

/** The id that git gives these contents, in the repository that has the id `like`. */
export function blobId(contents: string | Buffer, like: string): string {
  return createHash(like.length > 40 ? 'sha256' : 'sha1')
    .update(`blob ${Buffer.byteLength(contents)}\0`)
    .update(contents)
    .digest('hex');
}

/** @throws SettingsError */
export function rowsOfCommit(top: string, id: string): Row[] {
  const listing = succeeded(
    git(top, ['ls-tree', '-r', '-z', id]),
    `list the files of commit ${id} in ${top}`,
    'A shallow or partial clone has to fetch that commit and its trees first.',
  );
  return recordsOf(listing).map((line) => {
    const tab = line.indexOf('\t');
    return [line.slice(tab + 1), line.slice(0, 6), line.slice(line.lastIndexOf(' ', tab) + 1, tab)];
  });
}

function itemsFrom(top: string, rows: Row[]): Map<string, Item> {
  const root = { mode: FOLDER, id: '', top, items: new Map<string, Item>() };
  const folders = new Map([['', root]]);
  function add(name: string, item: Item): void {
    const slash = name.lastIndexOf('/');
    const above = name.slice(0, Math.max(slash, 0));
    let parent = folders.get(above);
    if (!parent) {
      folders.set(above, (parent = { ...root, items: new Map() }));
      add(above, parent);
    }
    item.parent = parent;
    parent.items.set(name.slice(slash + 1), item);
  }
  for (const [name, mode, id] of rows) add(name, { mode, id, top });
  return root.items;
}

export const isFolder = ({ mode }: Item): boolean => mode === FOLDER || mode === SUBMODULE;

export const entriesOf = ({ items }: Item): FolderEntry[] =>
  Array.from(items ?? [], ([name, item]) => ({
    name,
    isDirectory: () => isFolder(item),
    isFile: () => !isFolder(item) && item.mode !== LINK,
    isSymbolicLink: () => item.mode === LINK,
  }));

/** It follows the links that it holds, and goes into each submodule at the commit that it records. */
export class Tree {
  readonly #root: Item;
  /** Undefined for a blob that a partial clone lacks. */
  readonly #blobs = new Map<string, Buffer | undefined>();
  readonly #realFolders = new Map<string, string>();

  constructor(
    readonly top: string,
    rows: Row[],
  ) {
    this.#root = { mode: FOLDER, id: '', top, items: itemsFrom(top, rows) };
  }

  #itemsOf(item: Item, folder: string) {
    if (item.mode === SUBMODULE && !item.items && existsSync(path.join(folder, '.git')))
      item.items = itemsFrom(folder, rowsOfCommit(folder, item.id));
    return item.items;
  }

  #follow(file: string, links = 0): Item | 'outside' | undefined {
    if (!isWithin(file, this.top)) return 'outside';
    const names = file.slice(this.top.length).split(path.sep).filter(Boolean);
    let item: Item | undefined = this.#root;
    let at = this.top;
    for (const [depth, name] of names.entries()) {
      item = item.items?.get(name);
      if (!item) return undefined;
      if (item.mode === LINK) {
        const target = links < MAX_LINKS ? this.bytesOf(item)?.toString() : undefined;
        if (target === undefined) return undefined;
        return this.#follow(path.resolve(at, target, ...names.slice(depth + 1)), links + 1);
      }
      at += path.sep + name;
      this.#itemsOf(item, at);
    }
    return item;
  }

  /** `outside` is a path that lies beyond the work tree, or that a link leads out of it. */
  find(file: string): Item | 'outside' | undefined {
    const found = this.#follow(file);
    if (typeof found === 'object') return found;
    // The path may go through a link that only the disk has.
    const folder = path.dirname(file);
    const real = this.#realFolders.get(folder) ?? realFolder(folder);
    this.#realFolders.set(folder, real);
    const other = real === folder ? found : this.#follow(path.join(real, path.basename(file)));
    return typeof other === 'object' || !isWithin(file, this.top) ? other : found;
  }

  list(folder: string): string[] | undefined {
    let found = this.find(folder);
    if (typeof found !== 'object') found = this.#follow(realFolder(folder));
    return typeof found === 'object' && isFolder(found)
      ? [...(found.items?.keys() ?? [])]
      : undefined;
  }

  /** Every file and link, but for those in submodules that nothing has looked into. */
  *files(folder = this.top, { items } = this.#root): Generator<[file: string, item: Item]> {
    for (const [name, item] of items ?? []) {
      const file = folder + path.sep + name;
      if (isFolder(item)) yield* this.files(file, item);
      else yield [file, item];
    }
  }

  /** Undefined where a partial clone lacks them. Files of the same kind come along, so that git starts once a folder. */
  bytesOf(wanted: Item): Buffer | undefined {
    if (this.#blobs.has(wanted.id)) return this.#blobs.get(wanted.id);
    const beside = [...(wanted.parent?.items ?? [])];
    const extension = path.extname(beside.find(([, item]) => item === wanted)?.[0] ?? '');
    const alike = beside.flatMap(([name, { mode, id }]) =>
      mode === wanted.mode && path.extname(name) === extension && !this.#blobs.has(id) ? id : [],
    );
    // git stops at the first blob that it would have to fetch, so the wanted one goes first.
    const input = `${[...new Set([wanted.id, ...alike])].join('\n')}\n`;
    const { stdout } = git(wanted.top, ['cat-file', '--batch'], { input });
    this.#blobs.set(wanted.id, undefined);
    for (let at = 0, end; (end = stdout.indexOf('\n', at)) >= 0;) {
      const [id = '', , size] = stdout.toString('latin1', at, end).split(' ');
      at = end + 1;
      if (size === undefined) continue;
      this.#blobs.set(id, stdout.subarray(at, at + Number(size)));
      at += Number(size) + 1;
    }
    return this.#blobs.get(wanted.id);
  }
}
