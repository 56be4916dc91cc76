/** What the tools do by their source and docs. Those that npm has are also run, in conformance.test.ts. */
import { describe, expect, test } from 'vitest';
import { found, inProject, run } from '../support/command';
import { lint } from '../support/lint';
import { inMigrations, knexUp, type Files } from '../support/project';

const TABLE = 'CREATE TABLE t (id int);';
const add = (name: string) => `ALTER TABLE t ADD ${name} int;`;
const knex = (sql: string) => knexUp(`await knex.raw('${sql}');`);
const knexfile = (config: object) => ({
  '/knexfile.js': `module.exports = ${JSON.stringify({ client: 'pg', ...config })};`,
});
const uses = (name: string, version: string, rest = {}) => ({
  '/package.json': JSON.stringify({ dependencies: { [name]: version }, ...rest }),
});
const dated = (suffix: string, head = '') => ({
  [`20230101_t${suffix}`]: head + TABLE,
  [`20240301_a${suffix}`]: head + add('a'),
  [`20240101120000_b${suffix}`]: head + add('b'),
});
const TWO_FOLDERS = {
  'core/1_t.js': knex(TABLE),
  'core/3_a.js': knex(add('a')),
  'addon/2_b.js': knex(add('b')),
};
const directory = ['migrations/core', 'migrations/addon'];

async function columns(files: Files, ...args: string[]) {
  inProject(inMigrations(files));
  const { stdout, stderr } = await run('schema . --json', ...args);
  expect(stderr).toBe('');
  return JSON.parse(stdout)
    .tables.flatMap((table) => table.columns.map(({ name }) => name))
    .join();
}

test.each<[string, Files, string]>([
  ['goose compares numbers', dated('.sql', '-- +goose Up\n'), 'id,a,b'],
  ['sql-migrate compares numbers', dated('.sql', '-- +migrate Up\n'), 'id,a,b'],
  ['golang-migrate compares numbers', dated('.up.sql'), 'id,a,b'],
  ['sqlx compares numbers', { ...dated('.sql'), '/Cargo.toml': 'sqlx = "0.8"' }, 'id,a,b'],
  ['Atlas compares text', { ...dated('.sql'), 'atlas.sum': '' }, 'id,b,a'],
  [
    'Pop compares text',
    { ...dated('.up.sql'), '/go.mod': 'require github.com/gobuffalo/pop/v6' },
    'id,b,a',
  ],
  [
    'Supabase compares text',
    {
      '/supabase/migrations/0_t.sql': TABLE,
      '/supabase/migrations/2_a.sql': add('a'),
      '/supabase/migrations/10_b.sql': add('b'),
    },
    'id,b,a',
  ],
  [
    'Pop prefers the file for PostgreSQL',
    {
      '1_t.up.sql': TABLE,
      '2_a.up.sql': add('a'),
      '2_a.postgres.up.sql': add('b'),
      '3_c.cockroach.up.sql': add('c'),
    },
    'id,b',
  ],
  [
    'Flyway reads subfolders',
    { 'V1__t.sql': TABLE, 'billing/old/V2__a.sql': add('a'), 'V3__b.sql': add('b') },
    'id,a,b',
  ],
  [
    'Flyway reads nothing but subfolders',
    { 'x/V1__t.sql': TABLE, 'y/V2__a.sql': add('a'), 'mysql/V2__a.sql': add('c') },
    'id,a',
  ],
  [
    "Flyway's baseline replaces versions",
    {
      'V1__t.sql': TABLE,
      'V2__a.sql': add('a'),
      'B2__all.sql': 'CREATE TABLE t (x int);',
      'V3__b.sql': add('b'),
    },
    'x,b',
  ],
  [
    "Atlas's checkpoint replaces versions",
    {
      '1_t.sql': TABLE,
      '2_all.sql': '-- atlas:checkpoint\n\nCREATE TABLE t (x int);',
      '3_b.sql': add('b'),
      'atlas.sum': '',
    },
    'x,b',
  ],
  [
    'a Down comment means nothing to Flyway',
    { 'V1__t.sql': `${TABLE}\n-- Down\n${add('a')}` },
    'id,a',
  ],
  [
    'Knex merges its directories',
    { ...TWO_FOLDERS, ...knexfile({ migrations: { directory } }) },
    'id,b,a',
  ],
  [
    'Knex sorts them separately',
    { ...TWO_FOLDERS, ...knexfile({ migrations: { directory, sortDirsSeparately: true } }) },
    'id,a,b',
  ],
  [
    'Knex loads its extensions',
    {
      '1_t.js': knex(TABLE),
      '1_t.ts': knex(add('a')),
      '2_b.ts': knex(add('b')),
      ...knexfile({ migrations: { loadExtensions: ['.js'] } }),
    },
    'id',
  ],
])('%s', async (_, files, expected) => {
  expect(await columns(files)).toBe(expected);
});

test("a migration's folder may be named like a file", async () => {
  const files = { '1_t/migration.sql': TABLE, '2_a.sql/migration.sql': add('a') };
  expect(await columns(files)).toBe('id,a');
});

test('the runner setting overrides what the files suggest', async () => {
  expect(await columns(dated('.sql'))).toBe('id,b,a');
  expect(await columns(dated('.sql'), '--runner', 'goose')).toBe('id,a,b');
  expect(await run('check . --runner gooose')).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining('goose, hasura'),
  });
});

test("Knex's searchPath says where bare names are", async () => {
  inProject(
    inMigrations({
      '1_t.js': knex(`${TABLE} CREATE INDEX ON app.t (id)`),
      ...knexfile({ searchPath: ['app', 'public'] }),
    }),
  );
  expect(await found('.')).toEqual([]);
});

describe("a file that doesn't run on a new database is still judged, and not against its stand-in", () => {
  const KEY =
    'CREATE TABLE t (id int PRIMARY KEY, up int REFERENCES t, n int); CREATE INDEX ON t (n);';
  test.each<[Files, string[]]>([
    [{ '1_t.js': knex(KEY), '1_t.ts': knex(KEY) }, ['1_t.js', '1_t.ts']],
    [{ 'V1__t.sql': KEY, 'B1__t.sql': KEY }, ['B1__t.sql', 'V1__t.sql']],
    [{ 'one/V1__t.sql': KEY, 'two/V1__t.sql': KEY }, ['V1__t.sql', 'V1__t.sql']],
  ])('%j', async (files, names) => {
    inProject(inMigrations(files));
    expect(await found('.')).toEqual(names.map((name) => `${name} require-foreign-key-index`));
  });
});

describe('a concurrent statement', () => {
  const BUILD = 'CREATE INDEX CONCURRENTLY i ON t (id);';
  const DROP = 'DROP INDEX CONCURRENTLY i;';
  const SET = "SET statement_timeout = '1h';";
  const DISABLED = {
    '1.js': knex(BUILD),
    ...knexfile({ migrations: { disableTransactions: true } }),
  };
  const scripts = { migrate: 'knex migrate:latest' };
  const supabase = (sql: string, version: string) => ({
    '/supabase/migrations/1_a.sql': `${SET}\n${sql}`,
    ...uses('supabase', version),
  });
  const advice = async (files: Files) =>
    (
      await lint(inMigrations(files), {
        only: ['no-concurrent-in-transaction', 'no-unreadable-ddl'],
      })
    ).map(({ message }) => message);

  test.each<[string, Files, string]>([
    ['Atlas', { '1_a.sql': BUILD, 'atlas.sum': '' }, 'atlas:txmode none'],
    ['Pop', { '1_a.postgres.up.sql': BUILD }, '.autocommit.'],
    ['Flyway, mixed', { 'V1__a.sql': SET + BUILD }, 'postgresql.transactional.lock=false'],
    [
      'Flyway, REINDEX',
      { 'V1__a.sql': 'REINDEX INDEX CONCURRENTLY i' },
      'executeInTransaction=false',
    ],
    [
      'Flyway, DETACH',
      { 'V1__a.sql': 'ALTER TABLE p DETACH PARTITION q CONCURRENTLY' },
      'executeInTransaction=false',
    ],
    [
      'Prisma 7.4, a drop',
      { '1_a/migration.sql': SET + DROP, ...uses('prisma', '^7.4.0') },
      'alone',
    ],
    ['Supabase 2.108', supabase(BUILD, '2.108.0'), 'alone'],
    ['Supabase 2.111, a drop', supabase(DROP, '2.111.0'), 'alone'],
    [
      'goose, on a shared line',
      { '1_a.sql': `-- +goose NO TRANSACTION\n-- +goose Up\n${SET} ${BUILD}` },
      'lines of its own',
    ],
    [
      "Knex 3.2's command line",
      { ...DISABLED, ...uses('knex', '^3.2.0', { scripts }) },
      'transaction: false',
    ],
  ])('fails in %s', async (_, files, way) => {
    expect(await advice(files)).toEqual([expect.stringContaining(way)]);
  });

  test.each<[string, Files]>([
    ['Atlas', { '1_a.sql': `-- atlas:txmode none\n\n${SET}\n${BUILD}`, 'atlas.sum': '' }],
    [
      'Pop',
      {
        '1_a.postgres.autocommit.up.sql': BUILD,
        '1_a.cockroach.autocommit.up.sql': 'CREATE INDEX ON t (a) STORING (b)',
      },
    ],
    ['Supabase 2.109', supabase(BUILD, '^2.109.0')],
    ['Supabase 2.116, a drop', supabase(DROP, '^2.116.0')],
    ["Knex 3.1's command line", { ...DISABLED, ...uses('knex', '3.1.0', { scripts }) }],
    ["Knex 3.2's API", { ...DISABLED, ...uses('knex', '^3.2.0') }],
  ])('runs in %s', async (_, files) => {
    expect(await advice(files)).toEqual([]);
  });
});
