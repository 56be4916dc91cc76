/** Files that lie among the migrations, and that the runner never runs. */
import { expect, test } from 'vitest';
import { found, git, inProject, run } from '../support/command';
import { inMigrations, write, type Files } from '../support/project';

const TABLE = 'CREATE TABLE t (id int PRIMARY KEY);';
const STRAY = 'ALTER TABLE t ADD stray int;';
const asIs = (sql: string) => sql;
const marked = (marker: string) => (sql: string) => `${marker}\n${sql}`;
const sequelize = (sql: string) =>
  `exports.up = (queryInterface) => queryInterface.sequelize.query('${sql}');`;
const kysely = (sql: string) =>
  `import { sql } from 'kysely'; export const up = (db) => sql\`${sql}\`.execute(db);`;
const typeorm = (sql: string) =>
  `export class A { up(queryRunner) { queryRunner.query('${sql}'); } }`;
const CLI = { '/package.json': '{ "devDependencies": { "sequelize-cli": "6" } }' };

async function columns(): Promise<string> {
  const { tables } = JSON.parse((await run('schema . --json')).stdout);
  return tables.flatMap((table) => table.columns.map(({ name }) => name)).join();
}

test.each<[string, string, (sql: string) => string, Files?]>([
  ['1_t.js', 'archives/2_a.js', sequelize],
  ['1_t.js', 'billing/2_a.js', sequelize],
  ['1_t.js', '2_a.mjs', sequelize, CLI],
  ['1_t.ts', '2024/2_a.ts', kysely],
  ['1_t.ts', 'old/2_a.ts', typeorm],
  ['1_t.js', 'more/2_a.js', (sql) => `exports.up = (knex) => knex.raw('${sql}');`],
  ['1_t.sql', 'more/2_a.sql', marked('-- Up Migration')],
  ['1_t.sql', '2-a.sql', marked('-- +goose Up')],
  ['1_t.sql', 'add_a.sql', marked('-- migrate:up')],
  ['1_t.up.sql', '2_a.sql', asIs],
  ['V1__t.sql', 'V2_a.sql', asIs],
  ['1.do.t.sql', '2_a.sql', asIs],
  ['1_t/migration.sql', '2_a.sql', asIs],
  ['1_t/migration.sql', '_archive/2_a/migration.sql', asIs],
  ['1_t/up.sql', '2_a/change.sql', asIs],
  ['/supabase/migrations/1_t.sql', '/supabase/migrations/2-a.sql', asIs],
  ['/supabase/migrations/1_t.sql', '/supabase/migrations/fix.sql', asIs],
])(
  'beside %s, %s is no part of the schema, and is reported while it is new',
  async (first, stray, source, more) => {
    const root = inProject(inMigrations({ [first]: source(TABLE), ...more }));
    const commit = () => [git('add', '.'), git('commit', '-m', 'more')];
    const departures = async () =>
      (await found('.', '--since', 'HEAD')).filter((each) => each.endsWith('no-history-change'));
    git('init');
    commit();
    write(root, inMigrations({ [stray]: source(STRAY) }));
    expect(await columns()).toBe('id');
    expect(await departures()).toHaveLength(1);
    commit();
    expect(await departures()).toEqual([]);
  },
);

test("retired migrations aren't judged, and a new one isn't written among them", async () => {
  inProject(
    inMigrations({
      '2_t.js': sequelize('CREATE TABLE t (id int PRIMARY KEY, up int REFERENCES t)'),
      'archives/3_a.js': sequelize('CREATE TABLE u (up int REFERENCES u); CREATE INDEX ON v (a)'),
    }),
  );
  expect(await found('migrations')).toEqual(['2_t.js require-foreign-key-index']);
  const { stdout } = await run('audit migrations --write --dry-run');
  expect(stdout).toContain('CREATE INDEX CONCURRENTLY');
  expect(stdout).not.toContain('archives');
});

test.each<[string, Files]>([
  [
    'the project names it',
    { '/Makefile': 'sequelize db:migrate --migrations-path migrations/tenant' },
  ],
  ['its versions start again', { 'tenant/1_a.js': sequelize('SELECT 1') }],
])('a subfolder is a history of its own where %s', async (_, more) => {
  const KEY = 'CREATE TABLE u (id int PRIMARY KEY, up int REFERENCES u)';
  inProject(inMigrations({ '1_t.js': sequelize(TABLE), 'tenant/2_u.js': sequelize(KEY), ...more }));
  expect(await found('migrations', '--since', '2')).toEqual(['2_u.js require-foreign-key-index']);
});

test("`since` may name a version that only a subfolder's history has", async () => {
  const tenant = Object.fromEntries(
    [1, 2, 3].map((at) => [`tenant/${at}_a.js`, sequelize('SELECT 1')]),
  );
  inProject(inMigrations({ '20240101000000_t.js': sequelize(TABLE), ...tenant }));
  expect(await found('migrations/tenant', '--since', '2')).toEqual([]);
});

test('a numbered script whose function nothing calls is reported', async () => {
  inProject(inMigrations({ '1_a.js': "exports.upgrade = (db) => db.query('DROP TABLE t');" }));
  expect(await found('.')).toEqual(['1_a.js no-unreadable-ddl']);
});
