import { appendFileSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { found, git, inProject, run } from '../support/command';
import { lintFolder } from '../support/lint';
import { knexUp, project, write, type Files } from '../support/project';
import { shipped } from '../support/shipped';

const TABLE = 'CREATE TABLE t (id int PRIMARY KEY, n int);\n';
const INDEX = 'CREATE INDEX i ON t (n);\n';
const OTHER = 'CREATE TABLE u (id int PRIMARY KEY);\n';
const FIRST = { 'migrations/V1__a.sql': TABLE };
const BLOCKS = 'V2__b.sql require-concurrent-index';

const errors = (folder = 'migrations', since = 'main') =>
  found(folder, '--since', since, '--quiet');

function commit(files: Files = {}) {
  write(process.cwd(), files);
  git('add', '-A');
  git('commit', '--allow-empty', '-m', 'change');
}

function stubEnv(name: string, value: string) {
  vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
}

/** Makes a clone of the working folder's branch `work` the working folder. */
function clone(...flags: string[]) {
  const origin = process.cwd();
  git('config', 'uploadpack.allowFilter', 'true');
  inProject({});
  stubEnv('GIT_NO_LAZY_FETCH', '0');
  git('clone', ...flags, '--no-single-branch', '-b', 'work', `file://${origin}`, '.');
}

describe('a folder that the branch moves', () => {
  test.each(['db/migrations', 'db/changes'])('to %s keeps what has shipped', async (to) => {
    const root = shipped({ ...FIRST, 'migrations/V1.1__old.sql': 'REINDEX TABLE t;' });
    mkdirSync('db');
    git('mv', 'migrations', to);
    expect(await errors(to)).toEqual([]);
    write(root, { [`${to}/V2__b.sql`]: INDEX });
    expect(await errors(to)).toEqual([BLOCKS]);
  });

  test('is still guarded against edits, renames and deletions', async () => {
    const root = shipped({
      ...FIRST,
      'migrations/V2__b.sql': OTHER,
      'migrations/V3__c.sql': 'SELECT 3',
      'migrations/V4__d.sql': 'SELECT 4',
    });
    git('mv', 'migrations', 'migrate');
    write(root, { 'migrate/V1__a.sql': `${TABLE}SELECT 1;` });
    git('mv', 'migrate/V2__b.sql', 'migrate/V2.1__b.sql');
    rmSync('migrate/V3__c.sql');
    const { stdout } = await run('check migrate --since main');
    expect(stdout).toMatch(/has been edited[^]*shipped as `V2__b.sql`[^]*`V3__c.sql` shipped/);
  });

  test('and rewrites has no table that counts as new', async () => {
    const root = shipped(FIRST);
    rmSync('migrations', { recursive: true });
    write(root, { 'migrate/V0__x.sql': `-- moved\n${TABLE}`, 'migrate/V2__b.sql': INDEX });
    expect(await errors('migrate')).toEqual([BLOCKS]);
  });

  test('and leaves a link to keeps what has shipped', async () => {
    shipped({ ...FIRST, 'migrations/V1.1__old.sql': 'REINDEX TABLE t;' });
    git('mv', 'migrations', 'migrate');
    symlinkSync('migrate', 'migrations');
    commit({ 'migrate/V2__b.sql': INDEX });
    expect(await errors('migrate')).toEqual([BLOCKS]);
    expect(await errors('migrations')).toEqual([BLOCKS]);
  });
});

test("a new folder's tables are new, unless it is a copy or git ignores it", async () => {
  const root = shipped({ 'a/migrations/V1__a.sql': TABLE, '.gitignore': '/ignored\n' });
  for (const [folder, first, expected] of [
    ['fresh', `-- fresh\n${TABLE}`, []],
    ['copy', TABLE, [BLOCKS]],
    ['ignored', `-- ignored\n${TABLE}`, [BLOCKS]],
  ] as const) {
    write(root, {
      [`${folder}/migrations/V1__a.sql`]: first,
      [`${folder}/migrations/V2__b.sql`]: INDEX,
    });
    expect(await errors(folder), folder).toEqual(expected);
  }
});

test('a glob is expanded in the commit too', async () => {
  const root = shipped({ ...FIRST, 'migrations/V1.1__u.sql': OTHER });
  const inGlob = () => found('--migrations=migrations/*.sql', '--since=main', '--quiet');
  write(root, { 'migrations/V2__b.sql': INDEX });
  expect(await inGlob()).toEqual([BLOCKS]);
  rmSync('migrations/V1.1__u.sql');
  expect(await inGlob()).toEqual(['V2__b.sql no-history-change', BLOCKS]);
});

test('a draft that moves in among shipped migrations is pending', async () => {
  shipped({ ...FIRST, 'drafts/V2__b.sql': INDEX });
  git('mv', 'drafts/V2__b.sql', 'migrations');
  expect(await errors()).toEqual([BLOCKS]);
});

test("a submodule has shipped as far as the superproject's ref records", async () => {
  const inner = shipped({ ...FIRST, 'migrations/V1.1__old.sql': 'REINDEX TABLE t;' });
  git('switch', 'main');
  const root = shipped({ 'readme.txt': '' });
  git('-c', 'protocol.file.allow=always', 'submodule', 'add', inner, 'db');
  expect(await errors('db')).toEqual(['V1.1__old.sql require-concurrent-reindex']);
  commit();
  git('branch', '-f', 'main');
  write(root, {
    'db/migrations/V2__b.sql': INDEX,
    'db/migrations/V3__c.sql': OTHER,
    'db/migrations/V4__d.sql': 'CREATE INDEX ON u (id DESC);',
  });
  git('-C', 'db', 'add', '.');
  git('-C', 'db', 'commit', '-m', 'new');
  expect(await errors('db')).toEqual([BLOCKS]);
  git('add', 'db');
  stubEnv('GIT_INDEX_FILE', '.git/index');
  expect(await found('db', '--since', 'main', '--quiet', '--staged')).toEqual([BLOCKS]);
});

test('a link is compared by what it leads to', async () => {
  const root = shipped({ 'shared/a.sql': TABLE, 'migrations/V3__c.sql': OTHER });
  symlinkSync('../shared/a.sql', 'migrations/V1__a.sql');
  symlinkSync(`${project({ 'b.sql': INDEX })}/b.sql`, 'migrations/V2__b.sql');
  commit();
  git('branch', '-f', 'main');
  expect(await errors()).toEqual([]);
  appendFileSync(`${root}/shared/a.sql`, 'SELECT 1;');
  expect(await errors()).toEqual(['V1__a.sql no-history-change']);
});

test('a linked work tree has the refs of its repository', async () => {
  const root = shipped(FIRST);
  git('worktree', 'add', 'other');
  write(root, { 'other/migrations/V2__b.sql': INDEX });
  expect(await errors('other/migrations')).toEqual([BLOCKS]);
});

test.each([
  'merge --no-commit --no-ff main',
  'merge --squash main',
  'cherry-pick -n main',
  'rebase main',
])('what `git %s` brings from main has shipped', async (command) => {
  const root = shipped({ ...FIRST, 'migrations/V0__gone.sql': 'SELECT 0;' });
  commit({ 'notes.txt': '' });
  git('switch', 'main');
  rmSync('migrations/V0__gone.sql');
  commit({ 'migrations/V1__a.sql': `${TABLE}SELECT 1;`, 'migrations/V1.5__u.sql': INDEX + OTHER });
  git('switch', 'work');
  git(...command.split(' '));
  expect(await errors()).toEqual([]);
  write(root, { 'migrations/V2__b.sql': 'CREATE INDEX ON u (id DESC);' });
  expect(await errors()).toEqual([BLOCKS]);
});

describe('a shallow clone with no merge base', () => {
  function diverge(onMain: () => void) {
    shipped({ ...FIRST, 'migrations/V1.2__u.sql': OTHER });
    commit({ 'migrations/V2__b.sql': INDEX });
    git('switch', 'main');
    onMain();
    commit();
    clone('--depth', '1');
  }

  test('checks the new migrations', async () => {
    diverge(() => undefined);
    expect(await errors('.', 'origin/main')).toEqual([BLOCKS]);
  });

  test.each([
    ['edited', () => appendFileSync('migrations/V1__a.sql', '-- note')],
    ['deleted', () => rmSync('migrations/V1__a.sql')],
    ['put in between', () => write('.', { 'migrations/V1.1__x.sql': 'SELECT 1' })],
  ])("doesn't blame the branch for what main has %s", async (_, onMain) => {
    diverge(onMain);
    expect(await run('check . --since origin/main')).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining('git fetch --unshallow'),
    });
    git('fetch', '--unshallow');
    expect(await errors('.', 'origin/main')).toEqual([BLOCKS]);
  });
});

describe('a blobless clone', () => {
  const missing = () =>
    String(git('rev-list', '--objects', '--all', '--missing=print')).match(/^\?/gm);

  test('fetches nothing, and says how to get a text that it needs', async () => {
    const first = knexUp("await knex.raw('SELECT 1');");
    shipped({
      'migrations/1.js': first,
      'migrations/2.js': `\uFEFF${first.replaceAll('\n', '\r\n')}`,
    });
    commit({ 'migrations/1.js': `// why\n${first}` });
    clone('--filter=blob:none');
    expect(await errors('migrations/2.js', 'origin/main')).toEqual([]);
    const { exitCode, stderr } = await run('check . --since origin/main');
    expect([exitCode, missing()?.length]).toEqual([2, 1]);
    git(...(/`git (.*?)`/.exec(stderr)?.[1].split(' ') ?? []));
    expect(await errors('.', 'origin/main')).toEqual([]);
  });

  test('does without an old journal', async () => {
    const journal = (...tags: string[]) => ({
      'drizzle/meta/_journal.json': JSON.stringify({
        dialect: 'postgresql',
        entries: tags.map((tag, idx) => ({ idx, tag, when: idx + 1 })),
      }),
    });
    shipped({ 'drizzle/0000_a.sql': TABLE, ...journal('0000_a') });
    commit({ 'drizzle/0001_b.sql': INDEX, ...journal('0000_a', '0001_b') });
    clone('--filter=blob:none');
    expect(await errors('.', 'origin/main')).toEqual(['0001_b.sql require-concurrent-index']);
  });
});

test.each([
  ['PATH', '/nowhere', /git isn't on the PATH/],
  ['GIT_TEST_ASSUME_DIFFERENT_OWNER', '1', /dubious ownership/],
])('with %s=%s, the cause is named', async (name, value, cause) => {
  shipped(FIRST);
  stubEnv('GIT_CONFIG_GLOBAL', '/dev/null');
  stubEnv('GIT_CONFIG_NOSYSTEM', '1');
  stubEnv(name, value);
  expect((await run('check . --since V5')).exitCode).toBe(0);
  for (const flag of ['--since=main', '--staged']) {
    const { exitCode, stderr } = await run('check .', flag);
    expect([exitCode, stderr]).toEqual([2, expect.stringMatching(cause)]);
    expect(stderr).not.toContain('shallow');
  }
});

test('unchanged code gets the findings that pending migrations cause, and no others', async () => {
  const root = shipped({
    'migrations/V1__a.sql': `CREATE TABLE t (id int PRIMARY KEY, n int, name text, old text, rare int); ${INDEX}`,
    'migrations/V2__b.sql': 'ALTER TABLE t DROP old;',
    'src/queries.js': [
      "db.query('SELECT name FROM t WHERE id = $1');",
      "db.query('SELECT id FROM t WHERE n = $1');",
      "db.query('SELECT old FROM t WHERE id = $1');",
      "db.query('SELECT id FROM t WHERE rare = $1');",
      "db.query('REINDEX TABLE t');",
    ].join('\n'),
  });
  const settings = { since: 'main', migrations: 'migrations' };
  const inCode = async () =>
    (await lintFolder(root, { preset: 'strict', settings }))
      .filter(({ file }) => file === 'src/queries.js')
      .map(({ line, rule }) => `${line} ${rule}`);
  expect(await inCode()).toEqual([]);
  write(root, { 'migrations/V3__c.sql': 'ALTER TABLE t RENAME name TO title; DROP INDEX i;' });
  expect(await inCode()).toEqual(['1 no-missing-column', '2 require-index-for-filter']);
  expect(await found('src', '--preset=strict', '--since=main', '--migrations=migrations')).toEqual([
    'queries.js no-missing-column',
    'queries.js require-index-for-filter',
  ]);
});
