import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import manifest from '../../package.json';
import { write, type Files } from './project';

const ROOT = path.resolve(__dirname, '../..');

/**
 * Packs the package once for a test file, and unpacks it beside only the packages that it declares.
 * Gives a function that makes a project in which it is installed.
 */
export function installed() {
  let outer = '';
  const modules = () => path.join(outer, 'node_modules');

  beforeAll(() => {
    outer = realpathSync(mkdtempSync(path.join(tmpdir(), 'pg-migrations-')));
    execFileSync('npm', ['pack', '--silent', '--pack-destination', outer], { cwd: ROOT });
    const archive = path.join(outer, readdirSync(outer)[0]);
    const target = path.join(modules(), manifest.name);
    mkdirSync(target, { recursive: true });
    execFileSync('tar', ['-xzf', archive, '-C', target, '--strip-components=1']);
    for (const name of Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies })) {
      mkdirSync(path.dirname(path.join(modules(), name)), { recursive: true });
      symlinkSync(path.join(ROOT, 'node_modules', name), path.join(modules(), name), 'junction');
    }
  });
  afterAll(() => rmSync(outer, { recursive: true, force: true }));

  return (files: Files) => {
    const root = mkdtempSync(path.join(outer, 'app-'));
    write(root, files);
    const node = (args: string[], folder = '.') =>
      spawnSync(process.execPath, args, { cwd: path.join(root, folder), encoding: 'utf8' });
    const bin = (file: string) => (args: string, folder?: string) =>
      node([path.join(modules(), file), ...args.split(' ')], folder);
    return {
      root,
      node,
      cli: bin(`${manifest.name}/dist/cli.js`),
      eslint: bin('eslint/bin/eslint.js'),
    };
  };
}
