/** Where the working folder lies in its repository, and how this tool is installed and started from there. */
import { existsSync } from 'node:fs';
import path from 'node:path';
import { topOf } from '../../history/git';
import { isWithin } from '../../history/listing';
import { ancestors } from '../../js/resolve';
import { PACKAGE_NAME } from '../../plugin/package';
import { readText } from '../../source/read-file';
import { relativePath } from '../paths';

export const COMMAND = 'pg-migrations-lint';

const INSTALL_BY_LOCK_FILE: Record<string, string> = {
  'pnpm-lock.yaml': 'corepack enable && pnpm install --frozen-lockfile',
  'yarn.lock': 'corepack enable && yarn install',
  'package-lock.json': 'npm ci',
  'npm-shrinkwrap.json': 'npm ci',
};

export const repositoryTop = (): string => topOf(process.cwd()) ?? process.cwd();

/** From the top of the repository, which itself is empty. */
export const fromTop = (folder: string): string => relativePath(folder, repositoryTop());

/** One word for a shell. `${{` is split, as a workflow would take it for an expression even in quotes. */
export const shellWord = (text: string): string =>
  `'${text.replaceAll("'", "'\\''").replaceAll('${{', () => "$''{{")}'`;

function textIn(folder: string, name: string): string {
  const text = readText(path.join(folder, name));
  return typeof text === 'string' ? text : '';
}

const has = (folder: string, name: string) => existsSync(path.join(folder, name));
const lockFileIn = (folder: string) =>
  Object.keys(INSTALL_BY_LOCK_FILE).find((name) => has(folder, name));
const isWorkspaceRoot = (folder: string) =>
  has(folder, 'pnpm-workspace.yaml') || /"workspaces"\s*:/.test(textIn(folder, 'package.json'));

function installIn(root: string): string {
  const lock = lockFileIn(root);
  if (lock) return INSTALL_BY_LOCK_FILE[lock] as string;
  const named = /"packageManager"\s*:\s*"(pnpm|yarn)@/.exec(textIn(root, 'package.json'))?.[1];
  const manager = named ?? (has(root, 'pnpm-workspace.yaml') ? 'pnpm' : undefined);
  return manager ? `corepack enable && ${manager} install` : 'npm install';
}

export interface Installation {
  /** Undefined where the project doesn't have this tool. */
  install?: { folder: string; command: string };
  /** What starts the tool in the working folder. */
  run: string;
}

/**
 * The tool is started by its path. npx and its like are slow to start, and each has its own idea of
 * the working folder and of a workspace's root.
 */
export function installation(): Installation {
  const cwd = process.cwd();
  const top = topOf(cwd);
  const folders = [...ancestors(path.join(cwd, 'any'))].filter(
    (folder) => top === undefined || isWithin(folder, top),
  );
  const installed = folders.find((folder) => has(folder, `node_modules/${PACKAGE_NAME}`));
  const listing = new RegExp(String.raw`"${PACKAGE_NAME}"\s*:`);
  const declared = folders.find((folder) => listing.test(textIn(folder, 'package.json')));
  const home = declared ?? installed;
  if (home === undefined) return { run: COMMAND };

  // A workspace is installed as a whole, from its root.
  const above = folders.slice(folders.indexOf(home));
  const root = lockFileIn(home) ? home : (above.find(isWorkspaceRoot) ?? home);
  const install = { folder: root, command: installIn(root) };
  if (installed === undefined && textIn(root, 'yarn.lock').includes('__metadata:')) {
    // Yarn's Plug'n'Play has no node_modules.
    return { install, run: `yarn run ${home === root ? '--top-level ' : ''}${COMMAND}` };
  }
  const holder = installed ?? (install.command.includes('pnpm') ? home : root);
  return { install, run: relativePath(path.join(holder, 'node_modules/.bin', COMMAND)) };
}
