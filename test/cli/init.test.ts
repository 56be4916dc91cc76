import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { withPreset } from '../../src/cli/init/add-preset';
import { found, git, inProject, run } from '../support/command';
import { knexUp, write } from '../support/project';

const TABLE = 'CREATE TABLE t (id int PRIMARY KEY, a int)';
const BAD = 'CREATE INDEX ON t (a)';
const knex = (sql: string) => knexUp(`await knex.raw('${sql}');`);
const config = () => JSON.parse(readFileSync('pg-migrations.json', 'utf8'));
const exitCode = async () => (await run('check')).exitCode;

function commitAll() {
  git('init', '-b', 'main');
  git('add', '.');
  git('commit', '-m', 'shipped');
}

test.each([
  ['db/migrations', '20240101000000_a.js', '20240102000000_b.js', '20240103000000_c.js'],
  ['migrations', '20240101-01-a.js', '20240101-02-b.js', '20240101-03-c.js'],
  ['db/changes', '1700000000000_a.sql', '1700000000001_b.sql', '1700000000002_c.sql'],
  ['sql', 'V1__a.sql', 'V9__b.sql', 'V10__c.sql'],
  ['migrations', '0001_a.up.sql', '0002_b.up.sql', '0003_c.up.sql'],
  ['prisma/migrations', '1_a/migration.sql', '2_b/migration.sql', '3_c/migration.sql'],
])('after it, %s/%s is green until a bad migration comes', async (folder, first, second, third) => {
  const file = (name: string, sql: string) => ({
    [`${folder}/${name}`]: name.endsWith('.js') ? knex(sql) : sql,
  });
  const root = inProject({
    ...file(first, TABLE),
    ...file(second, BAD),
    [`${folder}/lib/names.js`]: 'exports.a = 1;',
  });
  expect((await run('init')).stdout).toMatch(
    new RegExp(`Found 2 migrations in ${folder} [^]*Wrote pg-migrations.json`),
  );
  expect(await run('check')).toMatchObject({
    exitCode: 0,
    stdout: expect.stringMatching(/^Checked 0 .* skipped 2 as shipped/),
  });
  write(root, file(third, 'REINDEX TABLE t'));
  expect(await exitCode()).toBe(1);
});

test('it takes a git ref and the version in a compose file, and a second run changes nothing', async () => {
  const root = inProject({
    'migrations/1.js': knex(TABLE),
    'migrations/2.js': knex(BAD),
    'test/migrations/1.sql': TABLE,
    'docker-compose.yml': 'services:\n  db:\n    image: "postgis/postgis:${PG:-14}-3.4"\n',
    '.github/workflows/test.yml': 'image: postgres:13',
  });
  commitAll();
  const dry = await run('init --dry-run --ci --hook');
  expect(dry.stdout).toMatch(/Would write pg-migrations.json[^]*fetch-depth: 0[^]*pre-commit/);
  expect(String(git('status', '--porcelain')) + readdirSync('.git/hooks')).not.toMatch(
    /\?\?|pre-commit(,|$)/,
  );

  expect((await run('init')).stdout).toMatch(/\(Knex\)[^]*--ci[^]*--hook/);
  expect(config()).toEqual({
    folders: ['migrations'],
    settings: { since: 'main', postgresVersion: 14 },
  });
  await run('init --ci --hook');
  expect(readFileSync('.git/hooks/pre-commit', 'utf8')).toContain('pg-migrations-lint check');
  expect(existsSync('.github/workflows/pg-migrations-lint.yml')).toBe(true);
  expect((await run('init --ci --hook')).stdout).toContain('Nothing was changed.');

  expect(await exitCode()).toBe(0);
  write(root, { 'migrations/3.js': knex('REINDEX TABLE t') });
  expect(await exitCode()).toBe(1);
});

test("it leaves another's hook alone", async () => {
  const root = inProject({ 'migrations/1.sql': TABLE });
  commitAll();
  write(root, { '.git/hooks/pre-commit': 'true\n' });
  expect((await run('init --hook')).stdout).toMatch(
    /Add this to your hook:\n +pg-migrations-lint check/,
  );
  expect(readFileSync('.git/hooks/pre-commit', 'utf8')).toBe('true\n');
});

test("modules that change each other's tables are one history, and services are not", async () => {
  inProject({
    'modules/a/migrations/1.js': knex(TABLE),
    'modules/b/migrations/2.js': knex(BAD),
    'services/reports/db/migrations/7.sql': TABLE,
  });
  await run('init');
  expect(config().overrides).toEqual([
    {
      files: ['modules/*/migrations'],
      settings: { since: '3', migrations: 'modules/*/migrations' },
    },
    { files: ['services/reports/db/migrations'], settings: { since: '8' } },
  ]);
  expect(await found()).toEqual([]);
});

test.each([
  ['init', { 'src/a.js': '' }, /Found no PostgreSQL migrations/],
  ['init --since v9.9.9', { 'migrations/1.sql': TABLE }, /"v9.9.9" is neither/],
])('%s is misuse where it means nothing', async (command, files, message) => {
  inProject(files);
  expect(await run(command)).toMatchObject({ exitCode: 2, stderr: expect.stringMatching(message) });
  expect(existsSync('pg-migrations.json')).toBe(false);
});

describe('the preset is added', () => {
  const IMPORT = "import pgMigrations from 'eslint-plugin-pg-migrations';";
  const ENTRY = '...pgMigrations.configs.recommended';

  test.each([
    ['export default [];', `${IMPORT}\n\nexport default [${ENTRY}];`],
    [
      "import a from 'a';\nexport default defineConfig([\n  a, // why\n]);",
      `import a from 'a';\n${IMPORT}\nexport default defineConfig([\n  a,\n  ${ENTRY}, // why\n]);`,
    ],
    [
      'const all = ts.config(a, b) satisfies X;\nexport default all;',
      `${IMPORT}\n\nconst all = ts.config(a, b, ${ENTRY}) satisfies X;\nexport default all;`,
    ],
    [
      '"use strict"\nmodule.exports = [a]',
      `"use strict"\nconst pgMigrations = require("eslint-plugin-pg-migrations")\nmodule.exports = [a, ${ENTRY}]`,
    ],
  ])('to %j', (before, after) => {
    expect(withPreset('eslint.config.ts', before)).toBe(after);
  });

  test.each(['export default build({ a: 1 });', 'export default [', 'export default a ? [] : [];'])(
    'not to %j',
    (text) => {
      expect(withPreset('eslint.config.js', text)).toBeUndefined();
    },
  );
});
