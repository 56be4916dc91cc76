/** A project for the benchmark, as `init` leaves it: in git, with `since`, a hook and an ESLint config. */
import { mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { run } from './race';

export const PLUGIN = path.resolve('dist/index.js');
export const CLI = path.resolve('dist/cli.js');

const TYPESCRIPT_ESLINT_CONFIG = `import tseslint from 'typescript-eslint';

export default [...tseslint.configs.recommended];
`;

/** The configs that ESLint is timed with. They leave out typescript-eslint, which would flatter the ratios. */
const configWith = (settings: object) => `const plugin = require(${JSON.stringify(PLUGIN)});
module.exports = [...plugin.configs.recommended, { settings: { 'pg-migrations': ${JSON.stringify(settings)} } }];
`;

/** What ESLint takes to load the plugin and to set its rules up. */
const IDLE_RULES = 'for (const rule of Object.values(plugin.rules)) rule.create = () => ({});';

export class Project {
  /** `root` holds the migrations already, in `folder`. */
  constructor(
    readonly root: string,
    readonly folder: string,
  ) {
    const links = {
      'eslint-plugin-pg-migrations': '.',
      eslint: 'node_modules/eslint',
      'typescript-eslint': 'node_modules/typescript-eslint',
      '.bin/pg-migrations-lint': CLI,
    };
    mkdirSync(this.at('node_modules/.bin'), { recursive: true });
    for (const [name, target] of Object.entries(links))
      symlinkSync(path.resolve(target), this.at('node_modules', name));
    writeFileSync(this.at('package.json'), '{ "devDependencies": { "eslint": "*" } }');
    writeFileSync(this.at('.gitignore'), 'node_modules\n');
    writeFileSync(this.at('eslint.config.mjs'), TYPESCRIPT_ESLINT_CONFIG);
    this.git('init', '--initial-branch=main');
    this.#commit();
    run(root, ['node', CLI, 'init', folder, '--hook']);
    this.#commit();
    this.git('switch', '--create', 'change');
  }

  at(...names: string[]): string {
    return path.join(this.root, ...names);
  }

  git(...args: string[]): void {
    run(this.root, ['git', '-c', 'user.name=bench', '-c', 'user.email=bench@localhost', ...args]);
  }

  #commit(): void {
    this.git('add', '--all');
    this.git('commit', '--no-verify', '--no-gpg-sign', '--message', 'Ship');
  }

  /** Makes this the only change on the branch. */
  stage(name: string, text: string): void {
    this.git('reset', '--hard');
    writeFileSync(this.at(name), text);
    this.git('add', name);
  }

  clearCache(): void {
    rmSync(this.at('node_modules/.cache'), { recursive: true, force: true });
  }

  /** As after `npm ci` in a job that keeps nothing: V8 has compiled none of the package either. */
  reinstall(): void {
    this.clearCache();
    for (const name of readdirSync('dist/lib'))
      if (name.endsWith('.v8')) rmSync(path.join('dist/lib', name));
  }
}

/** Gives their paths. They lie outside the project, so that they don't read its pg-migrations.json. */
export function writeEslintConfigs(folder: string) {
  const write = (name: string, text: string) => {
    const file = path.join(folder, name, 'eslint.config.cjs');
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, text);
    return file;
  };
  return {
    none: write('none', 'module.exports = [{}];'),
    idle: write('idle', configWith({}) + IDLE_RULES),
    all: write('all', configWith({})),
    since: write('since', configWith({ since: 'main' })),
  };
}
