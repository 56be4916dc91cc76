import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { saveFiles } from '../../../src/cli/save-files';
import { found, git, inProject, run } from '../../support/command';
import { inMigrations, knexUp, write, type Files } from '../../support/project';

const TABLES =
  'CREATE TABLE p (id int PRIMARY KEY, code text); CREATE TABLE c (id int PRIMARY KEY, p_id int, a int, b text); CREATE TYPE e AS ENUM ();';
const INDEX = 'CREATE INDEX by_a ON c (a);';
const COLUMN_AND_INDEX = 'ALTER TABLE c ADD x int;\nCREATE INDEX by_x ON c (x);\n';

function allFiles(): Record<string, string> {
  return Object.fromEntries(
    readdirSync('.', { recursive: true, withFileTypes: true })
      .filter((each) => each.isFile())
      .map(({ parentPath, name }) => `${parentPath}/${name}`.replaceAll('\\', '/'))
      .filter((file) => !file.startsWith('.git'))
      .sort()
      .map((file) => [file, readFileSync(file, 'utf8')]),
  );
}

const schema = async () => (await run('schema migrations --json')).stdout;

/** Checks what holds for every cure, and gives the output and all that has changed as one text. */
async function fixed(files: Files, flags = '--since 2') {
  inProject(inMigrations(files));
  const [before, schemaBefore] = [allFiles(), await schema()];
  const command = `fix migrations ${flags}`;
  const diff = (await run(`${command} --dry-run`)).stdout;
  expect(allFiles()).toEqual(before);
  const { stdout, exitCode } = await run(command);
  const after = allFiles();
  expect(exitCode, stdout).toBe(0);
  expect(await run(`check migrations ${flags.replace(' --index-foreign-keys', '')}`)).toMatchObject(
    { exitCode: 0 },
  );
  if (!flags.includes('--index')) expect(await schema()).toBe(schemaBefore);
  expect((await run(command)).stdout).toMatch(/^Nothing was changed/);
  execFileSync('git', ['apply', '--reverse'], { input: diff, stdio: 'pipe' });
  expect(allFiles()).toEqual(before);
  const changed = Object.entries(after).filter(([file, text]) => before[file] !== text);
  return {
    stdout,
    all: changed.map(([file, text]) => `== ${file.replace('migrations/', '')}\n${text}`).join(''),
  };
}

const sqlFiles = (text: string) => ({ '1_a.sql': TABLES, '2_b.sql': text });
const knexFiles = (body: string, down = '') => ({
  '1_a.js': knexUp(`await knex.raw('${TABLES}');`),
  '2_b.js': `exports.up = async (knex) => {\n${body}\n};\n\nexports.down = async (knex) => {\n${down}\n};\n`,
});

describe('each tool gets its own form', () => {
  test.each<[string, Files, RegExp]>([
    [
      'goose, with a function that has to move',
      {
        '1_a.sql': `-- +goose Up\n${TABLES}`,
        '2_b.sql': `-- +goose Up\nALTER TABLE c ADD x int;\nUPDATE c SET x = 1;\n-- +goose StatementBegin\nDO $$ BEGIN PERFORM 1; END $$;\n-- +goose StatementEnd\n`,
      },
      /== 3_b_rows.sql\n-- \+goose Up\nUPDATE[^]*StatementBegin\nDO .*\n-- \+goose StatementEnd/,
    ],
    [
      'dbmate, in place',
      {
        '1_a.sql': `-- migrate:up\n${TABLES}`,
        '2_b.sql': `-- migrate:up\n-- Why.\n${INDEX}\n-- migrate:down\nDROP INDEX by_a;\n`,
      },
      /^== 2_b.sql\n-- migrate:up transaction:false\n-- Why.\nCREATE INDEX CONCURRENTLY by_a ON c \(a\);\n-- migrate:down\nDROP INDEX by_a;\n$/,
    ],
    [
      'golang-migrate, with its down files',
      {
        '1_a.up.sql': TABLES,
        '2_b.up.sql': COLUMN_AND_INDEX,
        '2_b.down.sql': 'DROP INDEX by_x;\nALTER TABLE c DROP x;\n',
      },
      /2_b.down.sql\nALTER TABLE c DROP x;\n[^]*3_index_c_x.down.sql\nDROP INDEX CONCURRENTLY IF EXISTS by_x;/,
    ],
    [
      'Diesel, in place',
      { '1_a/up.sql': TABLES, '2_b/up.sql': INDEX },
      /2_b\/metadata.toml\nrun_in_transaction = false\n== 2_b\/up.sql\nCREATE INDEX CONCURRENTLY/,
    ],
    [
      'Prisma, which sends a file in one piece',
      { '1_a/migration.sql': TABLES, '2_b/migration.sql': 'ALTER TABLE c ALTER a SET NOT NULL;\n' },
      /^== 2_b\/migration.sql\n[^=]*= '5s';\n.*CHECK \(a IS NOT NULL\) NOT VALID[^]*== 3_require_c_a\/migration.sql\n.*VALIDATE[^]*SET NOT NULL/,
    ],
    [
      'Flyway, between two versions',
      { 'V1__a.sql': TABLES, 'V2__b.sql': COLUMN_AND_INDEX, 'V3__c.sql': 'SELECT 1;' },
      /V2.1__index_c_x.sql/,
    ],
    [
      'consecutive numbers, of which the later move up',
      {
        '1_a.up.sql': TABLES,
        '2_b.up.sql': COLUMN_AND_INDEX,
        '3_c.up.sql': "COMMENT ON INDEX by_x IS '';",
        '3_c.down.sql': 'SELECT 1;',
      },
      /3_index_c_x.up.sql[^]*4_c.down.sql\nSELECT 1;== 4_c.up.sql/,
    ],
    [
      'Drizzle, in the middle of its journal',
      {
        '1_a.sql': TABLES,
        '2_b.sql': COLUMN_AND_INDEX.replace(';\n', ';--> statement-breakpoint\n'),
        '3_c.sql': 'SELECT 1;',
        'meta/_journal.json': JSON.stringify({
          entries: ['1_a', '2_b', '3_c'].map((tag, idx) => ({ idx, tag, when: idx })),
        }),
      },
      /"when": 2,\s+"tag": "2a_index_c_x"|"tag": "2a_index_c_x",\s+"when": 2[^]*"tag": "3_c",\s+"when": 3/,
    ],
    [
      'a placeholder in a name',
      {
        '1_a.sql': 'CREATE TABLE {{ .S }}.c (a int);',
        '2_b.sql': 'CREATE INDEX by_a ON {{ .S }}.c (a);',
      },
      /DROP INDEX CONCURRENTLY IF EXISTS \{\{ .S \}\}.by_a;\nCREATE INDEX CONCURRENTLY by_a ON \{\{ .S \}\}.c/,
    ],
    [
      'db-migrate, whose callback stays',
      {
        '1-a.js': `exports.up = function (db, cb) { db.runSql('${TABLES}', cb); };`,
        '2-b.js': `exports.up = function (db, cb) { db.runSql(\`${COLUMN_AND_INDEX}\`, cb); };`,
      },
      /runSql\(`ALTER TABLE c ADD x int;\n`, cb\)[^]*runSql\('COMMIT'\)/,
    ],
  ])('%s', async (_, files, expected) => {
    expect((await fixed(files)).all).toMatch(expected);
  });
});

describe('in SQL', () => {
  test.each<[string, string, RegExp]>([
    [
      'a column is added before the rows of an earlier one are filled',
      'ALTER TABLE c ADD x int;\nUPDATE c SET x = 1;\nALTER TABLE c ADD y int;\nUPDATE c SET y = 1;\n',
      /ADD y int;[^]*== 3_b_rows.sql\nUPDATE c SET x = 1;\s+UPDATE c SET y = 1;\n$/,
    ],
    [
      'an enum value is committed before its use',
      "ALTER TYPE e ADD VALUE 'b';\nINSERT INTO c (id, b) VALUES (1, 'b'::e);\n",
      /== 3_b_rows.sql\nINSERT/,
    ],
    [
      'comments go with their statements',
      "SET LOCAL lock_timeout = '1s';\n" +
        'ALTER TABLE c ADD x int; -- stays\n-- above\nUPDATE c SET x = 1; -- beside\n',
      /-- stays\n== 3_b_rows.sql\n-- above\n-- beside\nUPDATE/,
    ],
    [
      'a key replaces another in one statement',
      'ALTER TABLE c DROP CONSTRAINT c_pkey;\nALTER TABLE c ADD PRIMARY KEY (id, a);\n',
      /DROP CONSTRAINT c_pkey, ADD CONSTRAINT c_pkey PRIMARY KEY USING INDEX c_pkey_new/,
    ],
    [
      'a guarded constraint in a DO block',
      'DO $$ BEGIN\nALTER TABLE c ADD CONSTRAINT k CHECK (a > 0);\nEXCEPTION WHEN duplicate_object THEN NULL; END $$;\n',
      /\(a > 0\) NOT VALID;\nEXCEPTION[^]*VALIDATE CONSTRAINT k/,
    ],
  ])('%s', async (_, text, expected) => {
    const files = {
      '1_a.sql': `-- +goose Up\n${TABLES}`,
      '2_b.sql': `-- +goose Up\n${text.includes('DO $$') ? `-- +goose StatementBegin\n${text}-- +goose StatementEnd\n` : text}`,
    };
    const { all } = await fixed(files);
    expect(all.replace(/-- \+goose Up\n|\n-- \+goose Down\n[^=]*/g, '')).toMatch(expected);
  });

  test('a partitioned table gets its index one partition at a time', async () => {
    const tables =
      'CREATE TABLE t (a int) PARTITION BY LIST (a); CREATE TABLE t1 PARTITION OF t DEFAULT;';
    const { all } = await fixed({ '1_a.sql': tables, '2_b.sql': 'CREATE INDEX ON t (a);' });
    expect(all).toMatch(
      /CONCURRENTLY t1_a_idx ON t1[^]*ON ONLY t \(a\);\nALTER INDEX t_a_idx ATTACH PARTITION t1_a_idx/,
    );
  });

  test('line ends, a byte-order mark and the mode are kept', async () => {
    inProject(
      inMigrations(
        sqlFiles('\uFEFFALTER TABLE c ADD x int;\r\nALTER TABLE c ADD CHECK (a > 0);\r\n'),
      ),
    );
    chmodSync('migrations/2_b.sql', 0o600);
    await run('fix migrations/2_b.sql');
    expect(readFileSync('migrations/2_b.sql', 'utf8')).toMatch(/^\uFEFF(.*;\r\n)+$/);
    expect(statSync('migrations/2_b.sql').mode & 0o777).toBe(0o600);
  });
});

describe('in Knex', () => {
  test('the rest of a builder call stays, and the down part is divided', async () => {
    const { all } = await fixed(
      knexFiles(
        `  await knex.schema.alterTable('c', (t) => {\n    t.text('note').comment('free');\n    // Sorted by.\n    t.index('a');\n  });`,
        `  await knex.schema.alterTable('c', (t) => {\n    t.dropIndex('a');\n    t.dropColumn('note');\n  });`,
      ),
    );
    expect(all).toContain(`(t) => {\n    t.text('note').comment('free');\n  });`);
    expect(all).toContain(`(t) => {\n    t.dropColumn('note');\n  });`);
    expect(all).toMatch(
      /\/\/ Sorted by.\n.*DROP INDEX CONC[^]*down = .*\n.*DROP INDEX CONCURRENTLY IF EXISTS "c_a_index"/,
    );
  });

  test('code that moves takes what it uses along, and leaves nothing unused', async () => {
    const { all } = await fixed(
      knexFiles(
        `  const value = 1;\n  await knex.schema.table('c', (t) => t.integer('x'));\n  await knex('c').update({ x: value });\n  await require('../app').notify();`,
      ),
    );
    const [own, moved] = all.split('== 3');
    expect(own).not.toMatch(/value|notify/);
    expect(moved).toMatch(
      /knex.transaction\(async \(knex\) => \{\n {4}const value = 1;\n {4}await knex\('c'\).update\(\{ x: value \}\);\n.*notify/,
    );
  });

  test.each([
    [
      "return knex.schema.table('c', (t) => t.integer('x')).then(() => knex('c').update({ x: 1 }));",
      /knex\('c'\).update/,
    ],
    [
      "return Promise.all([knex.schema.table('c', (t) => t.index('a')), knex.raw('SELECT 1')]);",
      /all\(\[knex.raw\('SELECT 1'\)\]\)/,
    ],
    [
      "for (const n of ['p', 'c']) await knex.schema.table(n, (t) => t.integer('x').index());",
      /t.integer\('x'\)\)[^]*"p_x_index"[^]*"c_x_index"/,
    ],
    [
      "await knex.schema.table('c', (t) => t.integer('x')).table('p', (t) => t.index('code'));",
      /t.integer\('x'\)\);\n/,
    ],
    ["await knex.raw(`ALTER TABLE c ADD CHECK (b <> '\\\\?')`);", /<> '\\\\\?'\) NOT VALID/],
  ])('%s', async (body, expected) => {
    expect((await fixed(knexFiles(body))).all).toMatch(expected);
  });

  test('a foreign key is indexed only when that is asked for', async () => {
    const files = knexFiles(
      `await knex.schema.table('c', (t) => t.integer('x').references('p.id'));`,
    );
    const plain = await fixed(files);
    expect(plain.stdout).toContain('Add --index-foreign-keys to index 1 foreign key');
    expect(plain.all).not.toContain('CREATE INDEX');
    const { all } = await fixed(files, '--since 2 --index-foreign-keys');
    expect(all.match(/^== /gm)).toHaveLength(2);
    expect(all).toMatch(/VALIDATE[^]*CREATE INDEX CONCURRENTLY c_x_idx ON c \(x\)/);
  });
});

describe('it leaves alone', () => {
  test.each<[Files, string, RegExp]>([
    [sqlFiles(INDEX), 'migrations', /only files that are named/],
    [
      { ...sqlFiles(INDEX), '3_c.sql': 'SELECT 1;' },
      'migrations/2_b.sql --since 3',
      /as it has shipped/,
    ],
    [
      sqlFiles(
        `-- eslint-disable-next-line pg-migrations/require-concurrent-index, pg-migrations/require-lock-timeout\n${INDEX}`,
      ),
      'migrations/2_b.sql',
      /Checked 1/,
    ],
    [
      { '1_a.sql': TABLES, '2_b.sql': Buffer.from(INDEX, 'utf16le') },
      'migrations/2_b.sql',
      /isn't saved as UTF-8/,
    ],
    [
      sqlFiles(INDEX),
      'migrations/2_b.sql --transaction true',
      /has no way out of its transaction[^]*by hand[^]*CREATE INDEX CONCURRENTLY by_a ON c/,
    ],
    [
      sqlFiles('BEGIN; ALTER TABLE c DISABLE TRIGGER USER; UPDATE c SET a = 1; COMMIT;'),
      'migrations/2_b.sql',
      /count on `ALTER TABLE c DISABLE TRIGGER USER`/,
    ],
    [
      knexFiles("if (process.env.X) await knex.schema.table('c', (t) => t.index('a'));"),
      'migrations/2_b.js',
      /decides at run time/,
    ],
    [
      knexFiles(
        "const [{ a }] = await knex('c');\nawait knex.schema.table('c', (t) => t.dropColumn('a'));\nawait knex('c').update({ b: a });",
      ),
      'migrations/2_b.js',
      /use `a`, which is read before them/,
    ],
    [
      knexFiles(
        "if (!(await knex.schema.hasColumn('c', 'x'))) {\nawait knex.raw('ALTER TABLE c ADD x int');\nawait knex('c').update({ x: 1 });\n}",
      ),
      'migrations/2_b.js',
      /would not all run as they do now/,
    ],
    [
      { '1_a.up.sql': TABLES, '2_b.up.sql': COLUMN_AND_INDEX, '3_c.up.sql': 'SELECT 1;' },
      'migrations/2_b.up.sql',
      /no name for a new migration/,
    ],
  ])('%#', async (files, args, reason) => {
    inProject(inMigrations(files));
    const before = allFiles();
    const { stdout, exitCode } = await run(`fix ${args}`);
    expect(stdout).toMatch(reason);
    expect(allFiles()).toEqual(before);
    expect(exitCode).toBe((await run(`check ${args}`)).exitCode);
  });
});

test('with a git ref, every pending file is fixed and no shipped one', async () => {
  inProject(inMigrations({ '10_a.sql': TABLES, '20_b.sql': INDEX }));
  git('init', '-b', 'main');
  git('add', '.');
  git('commit', '-m', 'shipped');
  write('.', inMigrations({ '30_c.sql': COLUMN_AND_INDEX, '40_d.sql': 'REINDEX INDEX by_x;' }));
  const { stdout } = await run('fix migrations --since main');
  expect(stdout).toMatch(
    /^Rewrote migrations\/30_c.sql.\n {2}Added migrations\/31_[^]*Rewrote migrations\/40_d.sql/,
  );
  expect(readFileSync('migrations/20_b.sql', 'utf8')).toBe(INDEX);
  expect(await found('migrations', '--since', 'main')).toEqual([]);
});

test('files are saved all or none', () => {
  inProject({ old: 'a', taken: 'b' });
  mkdirSync('journal');
  const changes = [
    { file: 'new/file', text: '' },
    { file: 'old', text: 'c', replaces: Buffer.from('a') },
  ];
  expect(() => saveFiles([...changes, { file: 'journal', text: '', isJournal: true }])).toThrow();
  expect(() =>
    saveFiles([...changes, { file: 'taken', text: '', replaces: Buffer.from('x') }]),
  ).toThrow(/changed meanwhile/);
  expect(allFiles()).toEqual({ './old': 'a', './taken': 'b' });
});

test('a down part that would fail once divided stays whole', async () => {
  const { stdout, all } = await fixed({
    '1_a.js': knexUp(`await knex.raw(${JSON.stringify(TABLES)});`),
    '2_b.js': `exports.up = async (knex) => {
  await knex.raw('ALTER TABLE c ADD x int');
  await knex.raw('CREATE INDEX by_x ON c (x)');
};
exports.down = async (knex) => {
  await knex.raw('ALTER INDEX by_x RENAME TO unused');
  await knex.raw('ALTER TABLE c DROP x');
};
`,
  });
  expect(stdout).toContain('roll them back together');
  expect(all).toContain('CREATE INDEX CONCURRENTLY by_x');
});
