import { copyFileSync, rmSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { found, git, inProject, run } from '../support/command';
import { knexUp, write, type Files } from '../support/project';
import { shipped } from '../support/shipped';

const TABLE = 'CREATE TABLE t (id int PRIMARY KEY, n int);';
const BAD = { 'migrations/V2__b.sql': 'CREATE INDEX i ON t (n);' };
const GOOD = { 'migrations/V2__b.sql': 'CREATE INDEX CONCURRENTLY i ON t (n);' };
const BLOCKS = ['V2__b.sql require-concurrent-index'];
const config = (more = {}) => ({
  'pg-migrations.json': JSON.stringify({
    folders: ['migrations'],
    settings: { since: 'main' },
    ...more,
  }),
});
const START = { 'migrations/V1__a.sql': TABLE, ...config() };

const errors = (...args: string[]) => found('--staged', '--quiet', ...args);

function stage(files: Files) {
  write('.', files);
  git('add', '--', ...Object.keys(files));
}

test('it reads the staged text, whatever the work tree has', async () => {
  shipped(START);
  stage(BAD);
  write('.', { ...GOOD, ...config({ rules: { 'require-concurrent-index': 'off' } }) });
  expect(await errors()).toEqual(BLOCKS);
  rmSync('migrations', { recursive: true });
  expect(await errors()).toEqual(BLOCKS);
  stage(GOOD);
  write('.', BAD);
  expect(await errors()).toEqual([]);
});

test.each([[[]], [['--migrations', 'migrations/*.sql']]])(
  'drafts are no part of the history, with %j',
  async (flags) => {
    shipped(START);
    write('.', {
      'migrations/V1.5__draft.sql': 'DROP TABLE t; REINDEX TABLE x;',
      'migrations/V0__meant.sql': 'REINDEX TABLE x;',
    });
    git('add', '--intent-to-add', 'migrations/V0__meant.sql');
    stage(GOOD);
    expect(await errors(...flags)).toEqual([]);
    stage(BAD);
    rmSync('migrations/V2__b.sql');
    expect(await errors(...flags)).toEqual(BLOCKS);
  },
);

test('a folder of drafts is passed over, and a folder that the commit deletes is not', async () => {
  shipped({ ...START, ...config({ folders: ['migrations', 'new'] }) });
  write('.', { 'new/V1__x.sql': 'REINDEX TABLE x;' });
  stage(BAD);
  expect(await errors()).toEqual(BLOCKS);
  git('rm', '-rf', '--cached', 'migrations');
  expect((await run('check --staged')).exitCode).toBe(2);
});

test.each(['rm --cached migrations/V2__b.sql', 'mv migrations/V2__b.sql migrations/V3__b.sql'])(
  'it reports `git %s`',
  async (command) => {
    shipped({ ...START, ...GOOD });
    git(...command.split(' '));
    expect(await errors()).toEqual([expect.stringContaining('no-history-change')]);
  },
);

test("it reads a partial commit's own index", async () => {
  const root = shipped(START);
  stage(BAD);
  copyFileSync('.git/index', '.git/next-index');
  stage(GOOD);
  vi.stubEnv('GIT_INDEX_FILE', '.git/next-index');
  onTestFinished(() => void vi.unstubAllEnvs());
  process.chdir(`${root}/migrations`);
  expect(await errors()).toEqual(BLOCKS);
});

test('a first commit is checked, though the ref has no commit yet', async () => {
  inProject({});
  git('init', '-b', 'main');
  stage(START);
  expect(await errors()).toEqual([]);
  stage(BAD);
  expect(await errors()).toEqual(BLOCKS);
});

test('a conflict in a migration is misuse', async () => {
  shipped(START);
  for (const [branch, files] of [
    ['work', BAD],
    ['main', GOOD],
  ] as const) {
    git('switch', branch);
    stage(files);
    git('commit', '-m', branch);
  }
  expect(() => git('cherry-pick', 'work')).toThrow();
  expect(await run('check --staged')).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining('conflict'),
  });
});

test.each([
  ['README.md', 'SELECT', false],
  ['src/sum.js', 'export const sum = (a, b) => `${a + b}`;', false],
  ['src/users.js', "db.query('SELECT 1')", true],
  ['src/tagged.js', 'pg`SELECT 1`', true],
  ['src/names.js', "exports.table = 't';", true],
  ['knexfile.js', 'module.exports = {};', true],
])('a commit of %s: %s is checked: %s', async (file, text, isChecked) => {
  shipped({ ...config(), 'migrations/1.js': knexUp("require('../src/names');") });
  stage({ [file]: text });
  const { stdout } = await run('check --staged');
  expect(stdout).toMatch(isChecked ? /^Checked/ : /nothing was checked/);
});
