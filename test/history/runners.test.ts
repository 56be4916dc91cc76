import { describe, expect, test } from 'vitest';
import { lint } from '../support/lint';
import { inMigrations, knexUp, type Files } from '../support/project';

const TABLE = 'CREATE TABLE t (id int PRIMARY KEY, up int REFERENCES t);';
const INDEX = 'CREATE INDEX i ON t (up);';
const DROP = 'DROP INDEX i;';
const BUILD = 'CREATE INDEX CONCURRENTLY ON t (up);';

const typeorm = (name: string, sql: string, rest = '') =>
  `import { MigrationInterface, QueryRunner } from 'typeorm';
   export class ${name} implements MigrationInterface {
     ${rest}
     async up(queryRunner: QueryRunner) { await queryRunner.query(\`${sql}\`); }
     async down(queryRunner: QueryRunner) { await queryRunner.query('DROP TABLE t'); }
   }`;
const uncovered = async (files: Files) =>
  (
    await lint(inMigrations(files), { only: ['require-foreign-key-index', 'no-unreadable-ddl'] })
  ).map(({ file, messageId }) => [file, messageId]);

describe('order', () => {
  // Only in this order does the last one uncover the key.
  test.each([
    ['numbers', '9_a.sql', '10_b.sql', '11_c.sql'],
    ['dates of different lengths', '20250101120000_a.sql', '20250102_b.sql', '202501031200_c.sql'],
    [
      'a day that no month has',
      '20240620151544_a.sql',
      '20240897111544_b.sql',
      '20240909120857_c.sql',
    ],
    ['Flyway', 'V2__a.sql', 'V2.1__b.sql', 'V10__c.sql'],
    ['Flyway, repeatable last', 'V1_9__a.sql', 'V1_10__b.sql', 'R__c.sql'],
    ['Flyway, a folder for each release', 'v1/V1__a.sql', 'v2/V2__b.sql', 'v2/V3__c.sql'],
    ['Diesel', '20170101000000_a/up.sql', '2017-02-01-000000_b/up.sql', '20170301000000_c/up.sql'],
    ['an unknown runner', '2-a/up.sql', '10-b/up.sql', '11-c/up.sql'],
    ['Prisma', '0_init/migration.sql', '20240101_b/migration.sql', '20240102_c/migration.sql'],
    ['golang-migrate', '1_a.up.sql', '2_b.up.sql', '10_c.up.sql'],
  ])('%s', async (_, first, second, third) => {
    expect(await uncovered({ [first]: TABLE, [second]: INDEX, [third]: DROP })).toEqual([
      [`migrations/${third}`, 'dropped'],
    ]);
  });

  test('Knex sorts names as text', async () => {
    const raw = (sql: string) => knexUp(`await knex.raw('${sql}');`);
    expect(
      await uncovered({ '1_a.js': raw(TABLE), '20_b.js': raw(INDEX), '3_c.js': raw(DROP) }),
    ).toEqual([['migrations/3_c.js', 'dropped']]);
  });

  test('Drizzle follows its journal', async () => {
    const journal = JSON.stringify({
      entries: ['0002_a', '0001_b', '0000_c'].map((tag) => ({ tag })),
    });
    const files = {
      '0002_a.sql': TABLE,
      '0001_b.sql': INDEX,
      '0000_c.sql': DROP,
      'meta/_journal.json': journal,
    };
    expect(await uncovered(files)).toEqual([['migrations/0000_c.sql', 'dropped']]);
  });

  test('TypeORM follows the timestamp in the class name', async () => {
    const files = {
      '3-a.ts': typeorm('A1700000000001', TABLE),
      '2-b.ts': typeorm('B1700000000002', INDEX),
      '1-c.ts': typeorm('C1700000000003', DROP),
    };
    expect(await uncovered(files)).toEqual([['migrations/1-c.ts', 'dropped']]);
  });

  test('the migrations setting merges folders by file name', async () => {
    const files = {
      'b/migrations/1.sql': TABLE,
      'a/migrations/2.sql': INDEX,
      'b/migrations/3.sql': DROP,
    };
    const findings = await lint(files, {
      only: 'require-foreign-key-index',
      settings: { migrations: '*/migrations' },
    });
    expect(findings.map(({ file, messageId }) => [file, messageId])).toEqual([
      ['b/migrations/3.sql', 'dropped'],
    ]);
  });
});

describe('what is not history', () => {
  test.each<[string, Files]>([
    ['down.sql', { '1_a/up.sql': TABLE + INDEX, '1_a/down.sql': DROP }],
    ['.down.sql', { '1_a.up.sql': TABLE + INDEX, '2_b.down.sql': DROP }],
    ['_down.sql', { '1_up.sql': TABLE + INDEX, '2_up.sql': '', '2_down.sql': DROP }],
    ["Flyway's undo", { 'V1__a.sql': TABLE + INDEX, 'U2__a.sql': DROP }],
    ['goose', { '1.sql': `-- +goose Up\n${TABLE + INDEX}\n-- +goose Down\n${DROP}` }],
    ['dbmate', { '1.sql': `-- migrate:up\r\n${TABLE + INDEX}\r\n-- migrate:down\r\n${DROP}` }],
    [
      'node-pg-migrate',
      { '1.sql': `-- Down Migration\n${DROP} nonsense\n-- Up Migration\n${TABLE + INDEX}` },
    ],
    [
      "another database's folder",
      { 'sqlite/1.sql': 'CREATE TABLE t (id integer PRIMARY KEY AUTOINCREMENT)' },
    ],
    [
      'a helper and a test',
      {
        '1.sql': TABLE + INDEX,
        'util.js': `exports.drop = (k) => k.raw('${DROP}');`,
        '2.test.js': knexUp(`knex.raw('${DROP}');`),
      },
    ],
  ])('%s', async (_, files) => {
    expect(await uncovered(files)).toEqual([]);
  });

  test('a migration about shutting down is history', async () => {
    expect(await uncovered({ '1_shut_down.sql': TABLE })).toHaveLength(1);
  });

  test('a dump beside numbered files does not change their schema', async () => {
    expect(await uncovered({ '1.sql': TABLE, 'schema.sql': TABLE + INDEX })).toEqual([
      ['migrations/1.sql', 'missing'],
    ]);
  });
});

describe('SQL that a script reads', () => {
  const reading = (name: string) =>
    knexUp(`await knex.raw(require('fs').readFileSync(__dirname + '/${name}', 'utf8'));`);

  test.each(['1_a.up.sql', 'sqls/1_a-up.sql'])('is reported once, in %s', async (name) => {
    expect(await uncovered({ '1_a.js': reading(name), [name]: TABLE })).toEqual([
      [`migrations/${name}`, 'missing'],
    ]);
  });

  test('is reported at the call when it lies outside the history', async () => {
    expect(await uncovered({ '1_a.js': reading('../base.sql'), '/base.sql': TABLE })).toEqual([
      ['migrations/1_a.js', 'missing'],
    ]);
  });
});

describe('transactions', () => {
  const TWO = `SET lock_timeout = '1s';\n${BUILD}`;
  const CARGO = { '/Cargo.toml': '[dependencies]\nsqlx = "0.8"' };
  const OPT_OUT = { '1_a/metadata.toml': 'run_in_transaction = false' };
  const advice = async (files: Files) =>
    (
      await lint(inMigrations(files), {
        only: ['no-concurrent-in-transaction', 'no-unreadable-ddl'],
      })
    ).map(({ message }) => message);

  test.each<[string, Files, string]>([
    ['goose', { '1.sql': `-- +goose Up\n${BUILD}` }, '+goose NO TRANSACTION'],
    ['dbmate', { '1.sql': `-- migrate:up\n${BUILD}` }, 'transaction:false'],
    [
      'dbmate, opted out, with two statements',
      { '1.sql': `-- migrate:up transaction:false\n${TWO}` },
      'alone',
    ],
    ['sql-migrate', { '1.sql': `-- +migrate Up\n${BUILD}` }, 'notransaction'],
    ['node-pg-migrate', { '1.sql': `-- Up Migration\n${BUILD}` }, 'pgm.noTransaction()'],
    ['Diesel', { '1_a/up.sql': BUILD }, 'run_in_transaction'],
    ['sqlx', { '1_a.sql': BUILD, ...CARGO }, '-- no-transaction'],
    ['Flyway, mixed', { 'V1__a.sql': TWO }, 'of its own'],
    [
      'Drizzle',
      { '0000_a.sql': BUILD, 'meta/_journal.json': '{"entries":[{"tag":"0000_a"}]}' },
      'Drizzle',
    ],
    ['golang-migrate, with two statements', { '1_a.up.sql': TWO }, 'alone'],
    ['Prisma, with two statements', { '1_a/migration.sql': TWO }, 'alone'],
    ['Supabase, with two statements', { '/supabase/migrations/1_a.sql': TWO }, 'alone'],
    ['TypeORM', { '1.ts': typeorm('A1700000000001', BUILD) }, 'transaction = false'],
    ['db-migrate', { '1.js': `exports.up = (db, cb) => db.runSql('${BUILD}', cb);` }, 'COMMIT'],
  ])('%s is in one', async (_, files, way) => {
    expect(await advice(files)).toEqual([expect.stringContaining(way)]);
  });

  test.each<[string, Files]>([
    ['goose', { '1.sql': `-- +goose NO TRANSACTION\n-- +goose Up\n${TWO}` }],
    ['dbmate', { '1.sql': `-- migrate:up transaction:false\n${BUILD}\n-- migrate:down\n${DROP}` }],
    ['sql-migrate', { '1.sql': `-- +migrate Up notransaction\n${TWO}` }],
    ['Diesel', { '1_a/up.sql': BUILD, ...OPT_OUT }],
    ['sqlx', { '1_a.sql': `-- no-transaction\n${BUILD}`, ...CARGO }],
    ['Flyway, unmixed', { 'V1__a.sql': BUILD + BUILD }],
    [
      "Flyway's script configuration",
      { 'V1__a.sql': TWO, 'V1__a.sql.conf': 'executeInTransaction=false' },
    ],
    ['golang-migrate, alone', { '1_a.up.sql': `-- why\n${BUILD}` }],
    ['Prisma, alone', { '1_a/migration.sql': BUILD }],
    [
      'Prisma 7.4',
      { '1_a/migration.sql': TWO, '/package.json': '{"devDependencies":{"prisma":"^7.4.0"}}' },
    ],
    ['TypeORM', { '1.ts': typeorm('A1700000000001', BUILD, 'transaction = false;') }],
    [
      'a knexfile',
      {
        '1.js': knexUp(`await knex.raw('${BUILD}');`),
        '/knexfile.js':
          'module.exports = { client: "pg", migrations: { disableTransactions: true } };',
      },
    ],
  ])('%s is outside one', async (_, files) => {
    expect(await advice(files)).toEqual([]);
  });
});
