// Runs the build on the fixtures, and keeps what V8 has compiled by the end of each run.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';

const saving = (digest) => `
  const vm = require('node:vm');
  vm.Script = class extends vm.Script {
    constructor(source, options) {
      super(source, options);
      const name = () => options.filename + '.${digest}.' + require('node:v8').cachedDataVersionTag() + '.v8';
      process.on('exit', () => require('node:fs').writeFileSync(name(), this.createCachedData()));
    }
  };`;

const THROUGH_ESLINT = `
  const { ESLint } = require('eslint');
  const overrideConfig = require('./dist/index.js').configs.recommended;
  new ESLint({ overrideConfigFile: true, overrideConfig }).lintFiles('fixtures');`;

export function precompile(digest) {
  if (readdirSync('dist/lib').some((name) => name.includes(digest))) return;
  const folder = mkdtempSync(path.join(tmpdir(), 'pg-migrations-build-'));
  const hook = path.join(folder, 'saving.cjs');
  writeFileSync(hook, saving(digest));
  // The command sets flags of V8's, and so can't share what is compiled for the plugin.
  const check = ['dist/cli.js', 'check', 'fixtures', '--no-config', '--cache', folder];
  const eslint = ['-e', THROUGH_ESLINT];
  for (const args of [check, eslint]) spawnSync(process.execPath, ['-r', hook, ...args]);
  rmSync(folder, { recursive: true });
}
