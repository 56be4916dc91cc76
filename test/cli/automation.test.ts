import { spawnSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { git, run } from '../support/command';
import { knexUp, write, type Files } from '../support/project';
import { shipped } from '../support/shipped';

const NAME = 'eslint-plugin-pg-migrations';
const TABLE = 'CREATE TABLE t (id int PRIMARY KEY, n int);';

/** Stands in for the tool: it prints its working folder and arguments, and fails in a folder that has `fail`. */
const TOOL = {
  'tool/package.json': JSON.stringify({
    name: NAME,
    version: '1.0.0',
    bin: { 'pg-migrations-lint': 'cli.sh' },
  }),
  'tool/cli.sh': '#!/bin/sh\necho "ran in ${PWD##*/}: $*"\n[ ! -e fail ]\n',
};
const manifest = (more = {}) =>
  JSON.stringify({ devDependencies: { [NAME]: 'file:tool' }, ...more });
const packageIn = (folder: string): Files => ({
  [`${folder}/package.json`]: JSON.stringify({ name: folder.replace(/\W/g, '') }),
  [`${folder}/migrations/V1__a.sql`]: TABLE,
});

function shell(command: string, cwd = '.') {
  const env = {
    ...process.env,
    GITHUB_BASE_REF: 'main',
    npm_config_offline: 'true',
    npm_config_audit: 'false',
  };
  const { status, stdout, stderr } = spawnSync('sh', ['-ec', command], {
    cwd,
    env,
    encoding: 'utf8',
  });
  return { status, output: stdout + stderr };
}

async function initIn(folder: string, flags: string) {
  const before = process.cwd();
  process.chdir(folder);
  const { stdout, stderr } = await run(`init ${flags}`);
  process.chdir(before);
  return stdout + stderr;
}

const workflows = () =>
  readdirSync('.github/workflows').map((name) =>
    readFileSync(path.join('.github/workflows', name), 'utf8'),
  );

const stepsOf = (text: string) =>
  Array.from(
    text.matchAll(/- run: (.*)(?:\n +working-directory: (.*))?/g),
    ([, command, folder = '"."']) => [
      command.startsWith('"') ? JSON.parse(command) : command,
      JSON.parse(folder),
    ],
  );

describe.skipIf(process.platform === 'win32')('in an npm workspace', () => {
  const FOLDERS = ['packages/a', "packages/b's ${{ 1 }}"];

  function workspace() {
    shipped({
      ...TOOL,
      ...packageIn(FOLDERS[0]),
      ...packageIn(FOLDERS[1]),
      'package.json': manifest({ workspaces: ['packages/*'] }),
      '.gitignore': 'node_modules',
    });
    chmodSync('tool/cli.sh', 0o755);
    expect(shell('npm install').status).toBe(0);
  }

  test("each package's workflow installs the tool and runs it there", async () => {
    workspace();
    for (const folder of FOLDERS) await initIn(folder, '--ci');
    for (const folder of FOLDERS)
      expect(await initIn(folder, '--ci')).toContain('Nothing was changed');
    const ran = workflows().map((text) => {
      expect(text).not.toContain('${{');
      shell('rm -r node_modules');
      return stepsOf(text)
        .map(([command, folder]) => shell(command, folder).output)
        .at(-1);
    });
    expect(ran.sort()).toEqual(
      FOLDERS.map(
        (each) =>
          `ran in ${path.basename(each)}: check --since origin/main --format github --no-cache\n`,
      ),
    );
  });

  test('the hook checks each package, and stops the commit for any', async () => {
    workspace();
    for (const folder of FOLDERS) await initIn(folder, '--hook');
    for (const folder of FOLDERS)
      expect(await initIn(folder, '--hook')).toContain('Nothing was changed');
    expect(shell('.git/hooks/pre-commit')).toEqual({
      status: 0,
      output: FOLDERS.map((each) => `ran in ${path.basename(each)}: check --staged\n`).join(''),
    });
    write('.', { 'packages/a/fail': '' });
    expect(() => git('commit', '--allow-empty', '-m', 'x')).toThrow('ran in a');
  });
});

test.each([
  [
    { 'pnpm-workspace.yaml': '', 'pnpm-lock.yaml': '' },
    /pnpm install --frozen/,
    /^\.\.\/node_modules\/\.bin\//,
  ],
  [{ 'yarn.lock': '' }, /yarn install/, /^\.\.\/node_modules\/\.bin\//],
  [{ 'yarn.lock': '__metadata:\n' }, /yarn install/, /^yarn run --top-level pg-/],
])('a workspace with %j is installed from its root', async (files, install, check) => {
  shipped({ ...files, ...packageIn('db'), 'package.json': manifest({ workspaces: ['db'] }) });
  await initIn('db', '--ci');
  expect(stepsOf(workflows()[0])).toEqual([
    [expect.stringMatching(install), '.'],
    [expect.stringMatching(check), 'db'],
  ]);
});

test('a hook that checks the work tree is brought up to date', async () => {
  shipped(packageIn('db'));
  write('.', {
    '.git/hooks/pre-commit': "#!/bin/sh\n(cd './db' && npx --no -- pg-migrations-lint check)\n",
  });
  expect(await initIn('db', '--dry-run')).toContain('checks the work tree');
  await initIn('db', '--hook');
  expect(readFileSync('.git/hooks/pre-commit', 'utf8')).toBe(
    "#!/bin/sh\n(cd './db' && pg-migrations-lint check --staged) || exit\n",
  );
});

test('modules of SQL and of scripts make one history, and numbered jobs make none', async () => {
  shipped({
    'modules/a/migrations/20240101000000_a.sql': TABLE,
    'modules/b/migrations/20240102000000_b.js': knexUp(
      "await knex.schema.alterTable('t', (t) => t.text('x'));",
    ),
    'modules/c/migrations/20240103000000_c.sql': 'ALTER TABLE t DROP x;',
    'modules/c/migrations/20240104000000_d.js': knexUp(
      "await knex.raw('ALTER TABLE t ADD y int');",
    ),
    'cron/10-report.js': "db.query('SELECT n FROM t');",
  });
  await run('init');
  expect(JSON.parse(readFileSync('pg-migrations.json', 'utf8'))).toMatchObject({
    folders: ['modules/*/migrations'],
    settings: { migrations: 'modules/*/migrations' },
  });
});
