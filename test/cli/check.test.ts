import { mkdirSync, readFileSync, symlinkSync, truncateSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { found, inProject, run } from '../support/command';
import { eslintFor } from '../support/lint';
import { history, knexUp } from '../support/project';

const TABLE = 'CREATE TABLE t (id int PRIMARY KEY, up int REFERENCES t);';
const REINDEX = "SET lock_timeout = '1s';\nREINDEX TABLE t;";

describe('exit codes', () => {
  test.each([
    ['check migrations/001.sql', 0],
    ['check migrations/001.sql --max-warnings 1', 0],
    ['check migrations/001.sql --max-warnings 0', 1],
    ['check .', 1],
    ['check migrations\\002.sql', 1],
    ['check migrations --rows t=10', 0],
  ])('%s exits with %i', async (command, exitCode) => {
    inProject(history(TABLE, REINDEX));
    expect(await run(command)).toMatchObject({ exitCode });
  });

  test.each([
    ['check missing', /No such file or folder: missing/],
    ['check migrations src', /No migrations in src/],
    ['check sqlite', /No migrations in sqlite/],
    ['check README.md', /No migrations in README/],
    ['check . --formt json', /--formt\. Valid flags: --format/],
    ['check . --format xml', /stylish, json, sarif, github/],
    ['check . --max-warnings some', /whole number/],
    ['check . --postgres-version 9', /--postgres-version takes/],
    ['check . --since nowhere', /"nowhere" is neither/],
    ['check . --since 0123abcd', /No git repository holds/],
    ['explain no-such-rule', /Unknown rule/],
    ['chek .', /Valid commands: check/],
    ['schema src', /No migrations/],
  ])('%s is misuse', async (command, message) => {
    inProject({
      ...history(TABLE),
      'src/a.js': 'export {};',
      'README.md': '',
      'sqlite/1.sql': TABLE,
    });
    expect(await run(command)).toEqual({
      stdout: '',
      stderr: expect.stringMatching(message),
      exitCode: 2,
    });
  });
});

test.each(['recommended', 'strict'] as const)(
  'json is what ESLint gives with the %s preset',
  async (preset) => {
    const folder = path.resolve(__dirname, '../../fixtures');
    const { stdout } = await run(`check --format json --preset ${preset}`, folder);
    const expected = (await eslintFor(folder, { preset }).lintFiles('**/migrations/*')).sort(
      (a, b) => (a.filePath < b.filePath ? -1 : 1),
    );
    // Messages at one place come in the order in which the config names their rules.
    const byRule = (key, value) =>
      key === 'messages' ? value.sort((a, b) => a.ruleId.localeCompare(b.ruleId)) : value;
    expect(JSON.parse(stdout, byRule)).toEqual(JSON.parse(JSON.stringify(expected), byRule));
  },
);

test('one file is judged by its whole history', async () => {
  inProject(history(TABLE, 'CREATE INDEX ON t (up)'));
  expect(await found('migrations/001.sql')).toEqual([]);
});

test('a folder of any name, TypeScript and UTF-16 need no config', async () => {
  const script = `// eslint-disable-next-line @typescript-eslint/no-explicit-any\nexport const up = (knex: any) => knex.raw('${TABLE}');`;
  inProject({ 'db/1.ts': Buffer.from(`\uFEFF${script}`, 'utf16le') });
  expect(await found('db')).toEqual(['1.ts require-foreign-key-index']);
});

test('a directive in a script is honoured', async () => {
  inProject(
    history(
      knexUp(
        `// eslint-disable-next-line pg-migrations/require-foreign-key-index\nawait knex.raw('${TABLE}');`,
      ),
    ),
  );
  expect(await found('.')).toEqual([]);
});

test('links are followed, and a file that cannot be read is named', async () => {
  inProject({ 'common/base.sql': TABLE, 'migrations/3.sql': '' });
  symlinkSync('../common/base.sql', 'migrations/1.sql');
  symlinkSync('gone.sql', 'migrations/2.sql');
  symlinkSync('.', 'migrations/loop');
  truncateSync('migrations/3.sql', 65 * 2 ** 20);
  expect(await found('migrations')).toEqual([
    '1.sql require-foreign-key-index',
    expect.stringMatching(/^2\.sql .*ENOENT/),
    expect.stringMatching(/^3\.sql .*larger than 64 MB/),
  ]);
});

test('the output ends with what was checked, and many old migrations bring up init', async () => {
  inProject(history(...Array<string>(12).fill(REINDEX)));
  expect((await run('check .')).stdout).toMatch(
    / 12 {2}pg-migrations\/require-concurrent-reindex\n\n.*init.*add --since.*\nChecked 12 migrations, and skipped 0 as shipped\. Runner: plain SQL\.\n\n`pg-migrations-lint fix <file>` has a cure for 12 of the 12 findings.\n.*explain require-concurrent-reindex.*\n.*"rows".*\n.*eslint-disable-next-line pg-migrations\/require-concurrent-reindex.*\n$/,
  );
  expect((await run('check . --since 012')).stdout).toMatch(
    /\)\n\nChecked 1 migration, and skipped 11 as shipped \(since 012\)\. Runner/,
  );
});

describe('formats', () => {
  const files = { 'migrations/1 é,%.sql': `SET lock_timeout = '1s';\nREINDEX TABLE "100%";` };

  test('github escapes what its commands treat specially', async () => {
    inProject(files);
    expect((await run('check . --format github')).stdout).toMatch(
      /^::error file=migrations\/1 é%2C%25\.sql,line=2,endLine=2,col=1,endColumn=21,title=pg-migrations\/require-concurrent-reindex::REINDEX .*`100%25`.*\n$/,
    );
  });

  test("paths start from GitHub's workspace", async () => {
    vi.stubEnv('GITHUB_WORKSPACE', inProject(history(REINDEX)));
    onTestFinished(() => void vi.unstubAllEnvs());
    process.chdir('migrations');
    expect((await run('check . --format github')).stdout).toContain('file=migrations/001.sql');
    expect((await run('check . --format sarif')).stdout).toContain('"uri": "migrations/001.sql"');
  });

  test("github's log places the findings that a step can't show", async () => {
    inProject(history(...Array<string>(11).fill(REINDEX)));
    expect((await run('check . --format github')).stdout).toMatch(
      /^(::error .*\n){11}::notice .*1 more finding.*\n- migrations\/011\.sql:2:1 error .*\n$/,
    );
  });

  test('sarif has the rule, the level and the place', async () => {
    inProject(files);
    const [{ tool, results }] = JSON.parse((await run('check . --format sarif')).stdout).runs;
    const physicalLocation = {
      artifactLocation: { uri: 'migrations/1%20%C3%A9%2C%25.sql' },
      region: { startLine: 2, startColumn: 1, endLine: 2, endColumn: 21 },
    };
    expect(results).toMatchObject([{ level: 'error', locations: [{ physicalLocation }] }]);
    expect(tool.driver.rules.map(({ id }) => id)).toContain(results[0].ruleId);
    for (const { id, fullDescription, help } of tool.driver.rules) {
      expect(fullDescription.text).toMatch(/^[^#\n]{20,1024}$/);
      expect(help.markdown).toContain('## Wrong');
      expect(help.text).toContain(id.split('/')[1]);
    }
  });
});

describe('schema', () => {
  test('prints the tables, and says what it could not read', async () => {
    inProject(history(TABLE, 'ALTER TABLE t ADD nonsense of some kind'));
    const { stdout, stderr } = await run('schema .');
    expect(stdout).toMatch(
      /^t \[partly unknown\]\n[^]*primary key t_pkey \(id\)\n.*foreign key t_up_fkey \(up\) references t \(id\)/,
    );
    expect(stderr).toMatch(/migrations\/002\.sql.*syntax error/);
  });

  test('as JSON, from several folders', async () => {
    inProject({ 'a/migrations/1.sql': TABLE, 'b/migrations/2.sql': 'CREATE INDEX ON t (up)' });
    expect(await run('schema .')).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining('several histories'),
    });
    expect(JSON.parse((await run('schema */migrations --json')).stdout)).toMatchObject({
      tables: [
        {
          name: 't',
          columns: [{ name: 'id', type: 'integer' }, { name: 'up' }],
          primaryKey: ['id'],
          foreignKeys: [{ columns: ['up'], referencedTable: 't', indexed: true }],
          indexes: [{ name: 't_pkey' }, { name: 't_up_idx', columns: ['up'] }],
        },
      ],
    });
  });
});

describe('explain', () => {
  test("explains what has shipped by the config's since, though not by the flag's", async () => {
    inProject({
      ...history('CREATE TABLE t (id int PRIMARY KEY, up int REFERENCES t)'),
      'pg-migrations.json': '{ "settings": { "since": "002" } }',
    });
    expect(await run('explain migrations/001.sql:1')).toMatchObject({
      stdout: expect.stringContaining('`t(up)` has no index'),
      stderr: expect.stringContaining('has shipped'),
    });
    expect((await run('explain migrations --since 002')).stdout).toMatch(/^No findings/);
  });

  test('shows the working for one line', async () => {
    inProject(history(`${TABLE}\nCREATE TABLE u (id uuid PRIMARY KEY DEFAULT gen_random_uuid())`));
    const { stdout } = await run('explain migrations/001.sql:2');
    expect(stdout).toMatch(/u\(id\)[^]*38 MB[^]*1B/);
    expect(stdout).not.toContain('t(up)');
  });

  test('writes a page, or says why it cannot', async () => {
    inProject(history(TABLE));
    await run('explain . --html out.html');
    expect(readFileSync('out.html', 'utf8')).toContain('t(up)');
    mkdirSync('folder');
    expect(await run('explain . --html folder')).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining("Can't write folder"),
    });
  });
});

test('a refused statement gets no other report, unless the rule that says so is off', async () => {
  inProject(history('CREATE TABLE t (id int)', 'CREATE INDEX ON t (missing)'));
  expect((await run('check migrations')).stdout).toContain('1 problem ');
  const { stdout } = await run('check migrations --rule no-failing-statement=off');
  expect(stdout).toContain('require-concurrent-index');
  expect(stdout).toContain('require-lock-timeout');
});
