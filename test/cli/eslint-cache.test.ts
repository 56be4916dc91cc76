import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { installed } from '../support/installed';
import { write, type Files } from '../support/project';

const projectWith = installed();

const RULE = 'pg-migrations/require-concurrent-reindex';
const REINDEX = 'REINDEX TABLE t;';
const LEVEL = 'const level = "off";';

/** `head` must define `level`, which the config gives to one rule. */
function projectWhere(head: string, files: Files = {}, entries = '') {
  const { root } = projectWith({
    'node_modules/.keep': '',
    'migrations/1.sql': 'CREATE TABLE t (id bigint PRIMARY KEY);',
    'migrations/2.sql': REINDEX,
    'eslint.config.mjs': `import pg from 'eslint-plugin-pg-migrations';
      import fs from 'node:fs';
      ${head}
      console.error('loaded');
      export default [...pg.configs.recommended, { rules: { '${RULE}': level } }, ${entries}];`,
    ...files,
  });
  // A file that is written just before a run isn't trusted yet.
  const pause = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30);
  const dist = path.join(root, '../node_modules/eslint-plugin-pg-migrations/dist');
  /** Whether the config was loaded, and the files in which the rule reports. */
  function check(flags: string[] = [], variables = {}) {
    const args = [path.join(dist, 'cli.js'), 'check', 'migrations', '--format', 'json', ...flags];
    const env = { ...process.env, ...variables };
    const { stdout, stderr } = spawnSync(process.execPath, args, { cwd: root, env });
    const reported = JSON.parse(String(stdout))
      .filter(({ messages }) => messages.some(({ ruleId }) => ruleId === RULE))
      .map(({ filePath }) => path.basename(filePath));
    return [String(stderr).includes('loaded') ? 'loaded' : 'kept', ...reported].join(' ');
  }
  /** The result of a second run. */
  function fill() {
    pause();
    check();
    return check();
  }
  return { root, dist, check, fill };
}

test('a new file is judged by the patterns, and loads the config only if it is of a new kind', () => {
  const { root, check, fill } = projectWhere(
    'const level = "error";',
    { 'pg-migrations.json': '{ "folders": ["migrations"] }' },
    `{ ignores: ['**/*_draft.sql'] }, { files: ['**/*_quiet.sql'], rules: { '${RULE}': 'off' } }`,
  );
  expect(fill()).toBe('kept 2.sql');
  write(root, { 'migrations/3.sql': REINDEX });
  expect(check()).toBe('kept 2.sql 3.sql');
  write(root, { 'migrations/4_quiet.sql': REINDEX, 'migrations/5_draft.sql': REINDEX });
  expect(check()).toBe('loaded 2.sql 3.sql');
  write(root, { 'migrations/6_quiet.sql': REINDEX, 'migrations/7_draft.sql': REINDEX });
  expect(check()).toBe('kept 2.sql 3.sql');
});

const REQUIRE = `import { createRequire } from 'node:module';
  const require = createRequire(import.meta.url);`;
const exporting = (level: string) => `export default '${level}';`;

test.each<[string, string, Files, Files]>([
  [
    'a module that an import imports',
    "import level from './a.mjs';",
    { 'a.mjs': "export { default } from './b.mjs';", 'b.mjs': exporting('off') },
    { 'b.mjs': exporting('error') },
  ],
  [
    'a package',
    "import level from 'shared';",
    { 'node_modules/shared/index.js': "module.exports = 'off';" },
    { 'node_modules/shared/index.js': "module.exports = 'error';" },
  ],
  [
    "a package's entry point",
    "import level from 'shared';",
    {
      'node_modules/shared/package.json': '{ "exports": "./a.mjs" }',
      'node_modules/shared/a.mjs': exporting('off'),
      'node_modules/shared/b.mjs': exporting('error'),
    },
    { 'node_modules/shared/package.json': '{ "exports": "./b.mjs" }' },
  ],
  [
    'a package that was missing',
    `${REQUIRE} let level = 'off'; try { level = require('@a/b'); } catch {}`,
    { 'node_modules/@a/other/index.js': '' },
    { 'node_modules/@a/b/index.js': "module.exports = 'error';" },
  ],
  [
    'a module that was missing',
    `${REQUIRE} let level = 'off'; try { level = require('./local/level'); } catch {}`,
    {},
    { 'local/level.json': '"error"' },
  ],
  [
    'an import that was missing',
    "const level = await import('./local.mjs').then((found) => found.default, () => 'off');",
    {},
    { 'local.mjs': exporting('error') },
  ],
  [
    'a file that it reads',
    "import { readFile } from 'node:fs/promises'; const level = await readFile('level', 'utf8');",
    { level: 'off' },
    { level: 'error' },
  ],
  [
    'a file that it looks for',
    "const level = fs.existsSync('strict') ? 'error' : 'off';",
    {},
    { strict: '' },
  ],
  [
    'a folder that it lists',
    "const level = fs.readdirSync('levels').sort()[0];",
    { 'levels/off': '' },
    { 'levels/error': '' },
  ],
])('a change to %s loads the config again', (_, head, before, after) => {
  const { root, check, fill } = projectWhere(head, before);
  expect(fill()).toBe('kept');
  write(root, after);
  expect(check()).toBe('loaded 2.sql');
});

test('so does an edit to the config, a new pg-migrations.json, or a variable that it reads', () => {
  const { root, check, fill } = projectWhere("const level = process.env.LEVEL ?? 'error';");
  expect(fill()).toBe('kept 2.sql');
  expect(check([], { OTHER: 'off' })).toBe('kept 2.sql');
  expect(check([], { LEVEL: 'off' })).toBe('loaded');
  fill();
  write(root, { 'pg-migrations.json': '{}' });
  expect(check()).toBe('loaded 2.sql');
  fill();
  writeFileSync(path.join(root, 'eslint.config.mjs'), '\n', { flag: 'a' });
  expect(check()).toBe('loaded 2.sql');
});

test('so does a link that leads to another version of a package', () => {
  const { root, check, fill } = projectWhere("import level from 'shared';", {
    'node_modules/.store/1/index.js': "module.exports = 'off';",
    'node_modules/.store/2/index.js': "module.exports = 'error';",
  });
  const link = path.join(root, 'node_modules/shared');
  symlinkSync(path.join(root, 'node_modules/.store/1'), link, 'junction');
  expect(fill()).toBe('kept');
  rmSync(link);
  symlinkSync(path.join(root, 'node_modules/.store/2'), link, 'junction');
  expect(check()).toBe('loaded 2.sql');
});

test.each([
  ['starts a process', "import { execSync } from 'child_process'; execSync('git --version');", ''],
  ['looks at the clock', 'new Date();', ''],
  ['computes an import', "await import('./' + 'local.mjs').catch(() => {});", ''],
  ['sets a variable', "process.env.ADDED = '1';", ''],
  ['has a function for a pattern', '', '{ ignores: [() => false] }'],
  ['turns the cache off', '', "{ settings: { 'pg-migrations': { cache: false } } }"],
])('a config that %s is loaded each time', (_, head, entries) => {
  expect(projectWhere(head + LEVEL, {}, entries).fill()).toBe('loaded');
});

test('--no-cache neither writes nor reads it', () => {
  const { root, check, fill } = projectWhere(LEVEL);
  check(['--no-cache']);
  expect(existsSync(path.join(root, 'node_modules/.cache'))).toBe(false);
  expect(fill()).toBe('kept');
  expect(check(['--no-cache'])).toBe('loaded');
});

test("V8's compiled code is made by a run, and ignored where it is damaged", () => {
  const { dist, check, fill } = projectWhere('const level = "error";');
  fill();
  const compiled = readdirSync(path.join(dist, 'lib')).filter((name) => name.endsWith('.v8'));
  expect(compiled).toContainEqual(expect.stringMatching(/^cli\.js\./));
  for (const name of compiled)
    writeFileSync(path.join(dist, 'lib', name), Buffer.alloc(100_000, 1), { flag: 'r+' });
  expect(check()).toMatch(/ 2\.sql$/);
});
