/** What a project's manifests and configs tell about its tool. */
import { describe, expect, test } from 'vitest';
import { historyOfFolder } from '../../src/history/find-history';
import { hasVersionFrom } from '../../src/runners/project/versions';
import { resolveSettings } from '../../src/settings';
import { FOLDER, memoryFiles } from '../js/read-script';
import { found, inProject } from '../support/command';
import { lint } from '../support/lint';
import { inMigrations, knexUp, project, type Files } from '../support/project';

const manifest = (dependencies: object, rest = {}) => JSON.stringify({ dependencies, ...rest });
const uses = (name: string, rest = {}) => ({ '/package.json': manifest({ [name]: '*' }, rest) });

describe('the version', () => {
  const isFrom = (version: string, files: Record<string, string>) =>
    hasVersionFrom(memoryFiles(files), FOLDER, 'knex', version);

  test.each([
    ['^2.5.0', true],
    ['>=3', true],
    ['npm:knex@3.0.0-rc.1', true],
    ['~2.3.1', false],
    ['^0.95.15', false],
    ['1.x', false],
    ['2.3.0', false],
    ['>=1 <2', false],
    ['^2.0.0', undefined],
    ['^1 || ^3', undefined],
    ['latest', undefined],
    ['1234abc', undefined],
    ['github:knex/knex#1', undefined],
  ])('%s is 2.4 or later: %s', (range, expected) => {
    expect(isFrom('2.4', { '../package.json': manifest({ knex: range }) })).toBe(expected);
  });

  const npm = (lock: object) => ({ '../../package-lock.json': JSON.stringify(lock) });
  test.each<[string, Record<string, string>, string?]>([
    ['an installed package', { '../../node_modules/knex/package.json': '{"version":"2.1.0"}' }],
    [
      'npm',
      {
        '../package-lock.json': JSON.stringify({
          packages: { 'node_modules/knex': { version: '2.1.0' } },
        }),
      },
    ],
    [
      'npm, where the workspace has its own',
      npm({
        packages: {
          'node_modules/knex': { version: '3.0.0' },
          'project/node_modules/knex': { version: '2.1.0' },
        },
      }),
    ],
    ['npm 6', npm({ dependencies: { knex: { version: '2.1.0' } } })],
    [
      'Yarn 1',
      { '../yarn.lock': 'knex@^3:\n  version "3.0.0"\n\nknex@*, knex@^2:\n  version "2.1.0"\n' },
    ],
    ['Yarn 4', { '../yarn.lock': '"knex@npm:*":\r\n  version: 2.1.0\r\n' }],
    ['Bun', { '../bun.lock': '{ "packages": { "knex": ["knex@2.1.0", "", {}], } }' }],
    ['pnpm 7', { '../pnpm-lock.yaml': 'dependencies:\n  knex: 2.1.0_pg@8.0.0\n' }],
    [
      'pnpm 9',
      {
        '../../pnpm-lock.yaml': ['other', 'project']
          .map(
            (name, at) =>
              `  ${name}:\n    dependencies:\n      knex:\n        version: ${3 - at}.1.0(pg@8.0.0)\n`,
          )
          .reduce((text, each) => text + each, 'importers:\n'),
      },
    ],
    [
      'a catalog',
      { '../../pnpm-workspace.yaml': "catalog:\n  knex: '~2.1.0' # old\n" },
      'catalog:',
    ],
    [
      'a named catalog',
      { '../../pnpm-workspace.yaml': 'catalog:\n  knex: 3\ncatalogs:\n  old:\n    knex: 2.1.0\n' },
      'catalog:old',
    ],
  ])('is found in %s', (_, files, range = '*') => {
    const all = { '../package.json': manifest({ knex: range }), ...files };
    expect([isFrom('2.1', all), isFrom('2.2', all)]).toEqual([true, false]);
  });

  test('is unknown where the files are broken', () => {
    expect(isFrom('2', { '../package.json': '{', '../package-lock.json': '<<<' })).toBeUndefined();
  });
});

test.each<[string, Files]>([
  ['node-pg-migrate', { '1_a.sql': '', ...uses('node-pg-migrate') }],
  [
    'sql',
    { '1_a.sql': '', ...uses('node-pg-migrate', { scripts: { up: 'node-pg-migrate up -m db' } }) },
  ],
  [
    'node-pg-migrate',
    { '1_a.js': 'exports.up = (b) => b.createTable()', ...uses('node-pg-migrate') },
  ],
  ['sequelize', { '1_a.js': 'exports.up = (q) => q.createTable()', ...uses('sequelize') }],
  ['db-migrate', { '1_a.js': 'exports.up = (db) => db.createTable()' }],
  ['db-migrate', { '1_a.js': 'exports.migrate = () => {}; exports._meta = { version: 2 }' }],
  ['prisma', { '1_a/migration.sql': '' }],
  ['drizzle', { '1_a/migration.sql': '', ...uses('drizzle-orm') }],
  ['prisma', { '1_a/migration.sql': '', 'migration_lock.toml': '', ...uses('drizzle-orm') }],
  ['diesel', { '2024-01-01-000000_a/up.sql': '' }],
  ['sql', { '10-a/up.sql': '' }],
  ['diesel', { '10-a/up.sql': '', '/Cargo.toml': 'diesel = "2"' }],
  ['hasura', { '1700000000000_a/up.sql': '' }],
  ['hasura', { '1_a/up.sql': '', '/config.yaml': 'version: 3\nmetadata_directory: metadata' }],
  ['golang-migrate', { '1_a.up.sql': '' }],
  ['sqlx', { '1_a.up.sql': '', '/Cargo.toml': 'sqlx = "0.8"' }],
  ['postgrator', { '1.do.sql': '' }],
])('%s runs %j', (name, files) => {
  const root = project(inMigrations(files));
  expect(historyOfFolder(`${root}/migrations`, resolveSettings({}, root)).runner?.name).toBe(name);
});

describe('an enum value is committed before the next file uses it', () => {
  const SQL = [
    "CREATE TYPE e AS ENUM (''); CREATE TABLE t (e e)",
    "ALTER TYPE e ADD VALUE 'a'",
    "INSERT INTO t VALUES ('a')",
  ];
  const history = (source: (sql: string) => string, extension = 'js') =>
    Object.fromEntries(SQL.map((sql, at) => [`${at + 1}_a.${extension}`, source(sql)]));
  const KYSELY = history(
    (sql) => `import { sql } from 'kysely'; export const up = (db) => sql\`${sql}\`.execute(db);`,
  );
  const TYPEORM = history(
    (sql) => `export class A { up(queryRunner) { queryRunner.query("${sql}"); } }`,
  );
  const MIKRO = history((sql) => `export class A { up() { this.addSql("${sql}"); } }`);

  test.each<[Files, Files, string[]?]>([
    [KYSELY, { '/src/db/migrate.ts': "new Migrator({ transactionMode: 'per-migration' })" }],
    [KYSELY, {}, ['--transaction', 'file']],
    [TYPEORM, { '/data-source.ts': "({ migrationsTransactionMode: 'each' })" }],
    [TYPEORM, uses('typeorm', { scripts: { up: 'typeorm migration:run -t each' } })],
    [MIKRO, { '/mikro-orm.config.ts': '({ migrations: { allOrNothing: false } })' }],
    [
      history((sql) => `-- Up Migration\n${sql}`, 'sql'),
      { '/Makefile': 'up:\n\tnode-pg-migrate up --no-single-transaction' },
    ],
  ])('in project %#', async (files, setUp, flags = []) => {
    const isRefused = async (...more: string[]) =>
      (await found('migrations', '--since', '2', ...more)).join().includes('no-new-enum-value');
    inProject(inMigrations(files));
    expect(await isRefused()).toBe(true);
    inProject(inMigrations({ ...files, ...setUp }));
    // The second run reads the cache.
    expect([await isRefused(...flags), await isRefused(...flags)]).toEqual([false, false]);
  });
});

describe('a concurrent build', () => {
  const BUILD = 'CREATE INDEX CONCURRENTLY ON t (a)';
  const mikro = (member = '') => ({
    '1.ts': `export class A extends Migration { ${member} up() { this.addSql('${BUILD}'); } }`,
  });
  const kysely = (mode: string) => ({
    '1.ts': `import { sql } from 'kysely'; export const config = { transaction: false };
      export const up = (db) => sql\`${BUILD}\`.execute(db);`,
    '/migrate.ts': `new Migrator({ ${mode} })`,
  });
  test.each<[Files, number]>([
    [mikro(), 1],
    [mikro('isTransactional() { return false; }'), 0],
    [{ ...mikro(), '/mikro-orm.config.ts': '({ transactional: false })' }, 0],
    [kysely(''), 1],
    [kysely("transactionMode: 'per-migration'"), 0],
    [kysely("transactionMode: 'none'"), 0],
    [{ '1700000000000_a/up.sql': BUILD }, 1],
    [{ '1.do.sql': BUILD }, 0],
    [{ '1.do.js': `exports.generateSql = () => 'SELECT 1; ${BUILD}';` }, 1],
  ])('in %j gets %i reports', async (files, count) => {
    const only = 'no-concurrent-in-transaction';
    expect(await lint(inMigrations(files), { only })).toHaveLength(count);
  });
});

test.each([
  ['CREATE TABLE t (id int); CREATE INDEX ON public.t (id)', 'public'],
  ['CREATE SCHEMA knex; CREATE TABLE t (id int)', 'knex'],
  ['CREATE TABLE t (id int); CREATE INDEX ON knex.t (id)', 'knex'],
])("under Knex's searchPath, %s makes its table in %s", (sql, schema) => {
  const root = project({
    'knexfile.js': "module.exports = { client: 'pg', searchPath: ['knex', 'public'] };",
    'migrations/1.js': knexUp(`await knex.raw('${sql}');`),
  });
  const history = historyOfFolder(`${root}/migrations`, resolveSettings({}, root));
  history.replay();
  expect(history.catalog.tables().map((table) => table.schema)).toEqual([schema]);
});
