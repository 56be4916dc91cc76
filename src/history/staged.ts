/** What git's index holds, which is what the next commit will. */
import path from 'node:path';
import { SettingsError } from '../settings/values';
import type { Overlaid } from '../source/file-system';
import { readFromDisk } from '../source/read-file';
import { git, linesOf, recordsOf, succeeded, topOf } from './git';
import {
  blobId,
  entriesOf,
  isFolder,
  LINK,
  SUBMODULE,
  Tree,
  type Item,
  type Row,
} from './git-tree';

/** Stands for the id of a file that has a conflict. */
const UNMERGED = 'unmerged';
/** git never has these, so they are taken from the disk. */
const NEVER_STAGED = /[\\/](?:node_modules|\.git)(?:[\\/]|$)/;

export interface StagedChange {
  file: string;
  isDeleted: boolean;
  /** It is or was a link or a submodule, which may stand for any files. */
  isIndirect: boolean;
}

export class Staged {
  readonly top: string;
  /** How the index differs from the last commit. A rename is a deletion and a new file. */
  readonly changes: StagedChange[] = [];
  #tree: Tree | undefined;

  /** @throws SettingsError */
  constructor(folder: string) {
    const top = topOf(folder);
    if (top === undefined)
      throw new SettingsError(`Can't read what is staged: no git repository holds ${folder}.`);
    this.top = top;
    const flags = [
      '--cached',
      '--raw',
      '-z',
      '--ignore-submodules=none',
      '--ita-invisible-in-index',
    ];
    // Outside a repository, `diff` would answer with its usage, and hide why git refuses this one.
    let found = git(top, ['diff-index', ...flags, 'HEAD', '--'], { withIndex: true });
    if (found.status !== 0) {
      // Before the first commit, everything is new.
      const [head] = linesOf(top, 'rev-parse', '--verify', '-q', 'HEAD') ?? [];
      const against = head ?? this.#ask('hash-object', '-t', 'tree', '--stdin').stdout.toString();
      found = this.#ask('diff-index', ...flags, against.trim(), '--');
    }
    const records = recordsOf(found);
    for (let at = 0; at < records.length; at += 2) {
      const [before, now, , , status] = records[at]?.slice(1).split(' ') ?? [];
      this.changes.push({
        file: path.join(top, records[at + 1] ?? ''),
        isDeleted: status === 'D',
        isIndirect: [before, now].some((mode) => mode === LINK || mode === SUBMODULE),
      });
    }
  }

  #ask(...args: string[]) {
    return succeeded(git(this.top, args, { withIndex: true }), 'read what is staged');
  }

  #rows(): Row[] {
    const rows = recordsOf(this.#ask('ls-files', '--stage', '-z')).map((line): Row => {
      const tab = line.indexOf('\t');
      const id = line[tab - 1] === '0' ? line.slice(7, tab - 2) : UNMERGED;
      return [line.slice(tab + 1), line.slice(0, 6), id];
    });
    // `git add --intent-to-add` leaves an empty entry, which isn't committed.
    const empty = blobId('', rows.find(([, , id]) => id !== UNMERGED)?.[2] ?? '');
    if (!rows.some(([, , id]) => id === empty)) return rows;
    const head = git(this.top, ['ls-tree', '-r', '--name-only', '-z', 'HEAD']);
    const committed = new Set(recordsOf(head));
    const changed = new Set(this.changes.map(({ file }) => file));
    return rows.filter(
      ([name, , id]) =>
        id !== empty || committed.has(name) || changed.has(path.join(this.top, name)),
    );
  }

  get tree(): Tree {
    return (this.#tree ??= new Tree(this.top, this.#rows()));
  }

  /** Most files are the same on the disk, and git needn't start for those. */
  #bytesOf(file: string, item: Item): Buffer {
    const onDisk = readFromDisk(file);
    if (!('problem' in onDisk) && blobId(onDisk, item.id) === item.id) return onDisk;
    const bytes = item.id === UNMERGED ? undefined : this.tree.bytesOf(item);
    if (bytes) return bytes;
    const why =
      item.id === UNMERGED ? 'it has a conflict to resolve' : 'this partial clone lacks it';
    throw new SettingsError(`Can't read what is staged for ${file}: ${why}.`);
  }

  /** The index as an overlay of the disk. */
  readonly at = (written: string): Overlaid | undefined => {
    const file = path.resolve(written);
    const found = this.tree.find(file);
    if (found === 'outside') return undefined;
    if (!found)
      return NEVER_STAGED.test(file.slice(this.top.length)) ? undefined : { kind: 'nothing' };
    return isFolder(found)
      ? { kind: 'folder', entries: () => entriesOf(found) }
      : { kind: 'file', bytes: () => this.#bytesOf(file, found) };
  };
}
