/** The files that a run sees. They are the disk's, unless git's index or a commit is laid over it. */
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

/** Gives the function that takes it off again. */
export function layOver(given: Overlay): () => void {
  const under = overlay;
  overlay = given;
  return () => (overlay = under);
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
