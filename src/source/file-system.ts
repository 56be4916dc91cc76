/** The files that a run sees. They are the disk's, but for `check --staged`, which lays git's index over it. */
import { readdirSync, statSync, type Dirent } from 'node:fs';

export type FolderEntry = Pick<Dirent, 'name' | 'isFile' | 'isDirectory' | 'isSymbolicLink'>;

/** What an overlay has at a path. */
export type Overlaid =
  | { kind: 'folder'; entries(): FolderEntry[] }
  | { kind: 'file'; bytes(): Buffer }
  | { kind: 'nothing' };

/** Undefined for a path that it leaves to the disk. */
export type Overlay = (path: string) => Overlaid | undefined;

let overlay: Overlay | undefined;

export async function withOverlay<Result>(given: Overlay, work: () => Promise<Result>) {
  overlay = given;
  try {
    return await work();
  } finally {
    overlay = undefined;
  }
}

export const overlaid: Overlay = (path) => overlay?.(path);

/** Links are followed. */
export function kindOf(path: string): Overlaid['kind'] {
  const found = overlaid(path);
  if (found) return found.kind;
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats ? (stats.isDirectory() ? 'folder' : 'file') : 'nothing';
  } catch {
    return 'nothing';
  }
}

export function entriesIn(folder: string): FolderEntry[] {
  const found = overlaid(folder);
  if (!found) return readdirSync(folder, { withFileTypes: true });
  return found.kind === 'folder' ? found.entries() : [];
}
