/** What the loading of an ESLint config has depended on, and whether that is still the same. */
import { readdirSync, readlinkSync } from 'node:fs';
import path from 'node:path';
import { statOf } from '../../history/disk';
import { digest } from '../../source/digest';

/** A folder counts as a `path` only by being there, and as a `listing` by the names in it. */
export type InputKind = 'path' | 'listing' | 'variable' | 'variables';
export type Input = [kind: InputKind, name: string, state: string];

/** Installing a package changes a name or a link. Names with a dot first are other tools' caches. */
function packagesIn(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const { name } = entry;
    if (name.startsWith('.')) return [];
    if (entry.isSymbolicLink()) return [name, readlinkSync(path.join(folder, name))];
    return name.startsWith('@') ? [name, ...packagesIn(path.join(folder, name))] : name;
  });
}

function listingOf(folder: string): string {
  try {
    const isModules = path.basename(folder) === 'node_modules';
    return digest((isModules ? packagesIn(folder) : readdirSync(folder)).join('/'));
  } catch {
    return '';
  }
}

/** A file's is its status, as reading a thousand modules would cost much of the time that is saved. */
export function stateOf(kind: InputKind, name: string): string {
  if (kind === 'variables') return digest(Object.keys(process.env).sort().join('='));
  // A variable may hold a secret.
  if (kind === 'variable') return digest(JSON.stringify([process.env[name]]));
  const stats = statOf(name);
  if (!stats) return '';
  if (!stats.isDirectory()) return `${stats.ctimeMs} ${stats.mtimeMs} ${stats.size} ${stats.ino}`;
  return kind === 'listing' ? listingOf(name) : '/';
}

export const areUnchanged = (inputs: readonly Input[]): boolean =>
  inputs.every(([kind, name, state]) => stateOf(kind, name) === state);
