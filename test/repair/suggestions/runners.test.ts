import path from 'node:path';
import { expect, test } from 'vitest';
import { splitSql } from '../../../src/sql/split';
import { migrate, sharedDatabase } from '../../support/oracle';
import { project } from '../../support/project';
import { applySuggestion, BASE, findingsOf } from './apply-suggestion';

const emptyDatabase = sharedDatabase();

const atOnce = (text: string) => [text];
const singly = (text: string) =>
  splitSql(text).pieces.map(({ start, end }) => text.slice(start, end));
const wrapped = (pieces: string[], isOut = false) =>
  isOut ? pieces : ['BEGIN', ...pieces, 'COMMIT'];
const gooseBlocks = (text: string) =>
  text
    .split(/-- \+goose Statement(?:Begin|End)/)
    .flatMap((part, at) => (at % 2 ? atOnce : singly)(part));

/** Each runner's file names, and the pieces in which it sends a file. */
const RUNNERS = {
  goose: {
    name: '#_a.sql',
    head: '-- +goose Up\n',
    send: (text) =>
      wrapped(gooseBlocks(text.split('-- +goose Down')[0]), text.includes('NO TRANSACTION')),
  },
  dbmate: {
    name: '#_a.sql',
    head: '-- migrate:up\n',
    send: (text) => wrapped(atOnce(text), text.includes('migrate:up transaction:false')),
  },
  'sql-migrate': {
    name: '#_a.sql',
    head: '-- +migrate Up\n',
    send: (text) => wrapped(singly(text), text.includes('Up notransaction')),
  },
  sqlx: {
    name: '#_a.sql',
    beside: { 'Cargo.toml': 'sqlx = "0.8"' },
    send: (text) => wrapped(atOnce(text), text.startsWith('-- no-transaction')),
  },
  flyway: {
    name: 'V#__a.sql',
    send: (text) =>
      wrapped(
        singly(text),
        singly(text).every((sql) => sql.includes('CONCURRENTLY')),
      ),
  },
  diesel: { name: '#_a/up.sql', send: (text) => wrapped(atOnce(text)) },
  drizzle: {
    name: '#_a.sql',
    beside: { 'migrations/meta/_journal.json': '{"entries":[{"tag":"1_a"},{"tag":"2_a"}]}' },
    send: (text) => wrapped(text.split('--> statement-breakpoint')),
  },
  prisma: { name: '#_a/migration.sql', send: atOnce },
  'golang-migrate': { name: '#_a.up.sql', send: atOnce },
};

function filesFor(runner: string, sql: string) {
  const { name, head = '', beside } = RUNNERS[runner];
  const [first, second] = ['1', '2'].map((version) => `migrations/${name.replace('#', version)}`);
  const text = sql.includes('+goose Up') ? sql : head + sql;
  return { name: second, files: { ...beside, [first]: head + BASE, [second]: text } };
}

const INDEX = ['require-concurrent-index', 'CREATE INDEX ON t (a);'];
const UNIQUE = ['require-constraint-using-index', 'ALTER TABLE t ADD UNIQUE (a);'];
const TIMEOUT = ['require-lock-timeout', 'ALTER TABLE t ADD c int;'];
const NEW_KEY = ['require-foreign-key-index', 'CREATE TABLE u (a int REFERENCES t);'];
const VACUUM = ['require-lock-timeout', 'VACUUM FULL t;'];
const ANALYZE = ['require-analyze-after-index', 'CREATE INDEX CONCURRENTLY ON t (abs(a));'];
const block = (sql: string) =>
  `-- +goose NO TRANSACTION\n-- +goose Up\n-- +goose StatementBegin\n${sql}\n-- +goose StatementEnd\n`;

test.each([
  ['goose', ...INDEX, '-- +goose NO TRANSACTION\n-- +goose Up'],
  [
    'goose',
    INDEX[0],
    '-- +goose Up\r\nCREATE INDEX i ON t (a);\r\n-- +goose Down\r\nDROP INDEX i;',
    'NO TRANSACTION\r\n',
  ],
  ['goose', INDEX[0], `SET lock_timeout = '1s';\n${INDEX[1]}`, 'NO TRANSACTION'],
  ['goose', INDEX[0], block(INDEX[1]), 'CONCURRENTLY'],
  ['goose', ...UNIQUE, 'NO TRANSACTION'],
  ['dbmate', ...INDEX, 'migrate:up transaction:false'],
  ['sql-migrate', ...INDEX, 'Up notransaction'],
  ['sql-migrate', ...UNIQUE, 'Up notransaction'],
  ['sqlx', ...INDEX, '-- no-transaction\nCREATE INDEX CONCURRENTLY'],
  ...['flyway', 'prisma', 'golang-migrate'].map((runner) => [runner, ...INDEX, 'CONCURRENTLY']),
  ...['goose', 'dbmate', 'sqlx', 'flyway', 'diesel'].map((runner) => [
    runner,
    ...TIMEOUT,
    'SET LOCAL',
  ]),
  ...['prisma', 'golang-migrate'].map((runner) => [runner, ...TIMEOUT, 'SET lock_timeout']),
  ['drizzle', ...TIMEOUT, "'5s';--> statement-breakpoint\nALTER"],
  ['drizzle', ...NEW_KEY, 't);--> statement-breakpoint\nCREATE INDEX ON u (a);'],
  ...['sqlx', 'flyway', 'prisma'].map((runner) => [runner, ...NEW_KEY, 'CREATE INDEX ON u (a);']),
])('%s: %s on %j', async (runner, rule, sql, expected) => {
  const { name, files } = filesFor(runner, sql);
  const { [name]: edited } = await applySuggestion(rule, files, name);
  expect(edited).toContain(expected);

  const database = await emptyDatabase();
  for (const piece of [BASE, ...RUNNERS[runner].send(edited)]) await database.exec(piece);
});

test.each([
  ...['diesel', 'drizzle'].map((runner) => [runner, ...INDEX]),
  ...['dbmate', 'sqlx', 'flyway', 'prisma', 'golang-migrate'].map((runner) => [runner, ...UNIQUE]),
  ...['flyway', 'prisma', 'golang-migrate'].flatMap((runner) => [
    [runner, ...VACUUM],
    [runner, ...ANALYZE],
    [runner, INDEX[0], `${INDEX[1]} SELECT 1;`],
  ]),
  ['goose', ANALYZE[0], block(ANALYZE[1])],
  ['goose', INDEX[0], block(`${INDEX[1]}\nSELECT 1;`)],
  ['goose', INDEX[0], `SET LOCAL lock_timeout = '1s';\n${INDEX[1]}`],
  ['goose', INDEX[0], `${INDEX[1]}\n-- +goose Down\nLOCK t;\nDROP INDEX t_a_idx;`],
])('%s: %s offers nothing on %j', async (runner, rule, sql) => {
  const findings = await findingsOf(filesFor(runner, sql).files, rule);
  expect(findings.filter((finding) => finding.rule === rule)).toEqual([
    expect.not.objectContaining({ suggestions: expect.anything() }),
  ]);
});

test('a .sql file that a script sends in one piece keeps its concurrent statement alone', async () => {
  const findings = await findingsOf(
    {
      'migrations/1.sql': BASE,
      'migrations/2.sql': ANALYZE[1],
      'migrations/2.js': `exports.config = { transaction: false };
        exports.up = (knex) => knex.raw(require('fs').readFileSync(__dirname + '/2.sql', 'utf8'));`,
    },
    ANALYZE[0],
  );
  expect(findings.map(({ rule, suggestions }) => [rule, suggestions])).toEqual([
    [ANALYZE[0], undefined],
  ]);
});

test.each([
  [
    'mjs',
    "export const up = (knex) => knex.raw('CREATE INDEX ON t (a)');\nexport const down = async () => {};",
  ],
  [
    'cjs',
    "module.exports = {\n  up: (knex) => knex.raw('CREATE INDEX ON t (a)'),\n  down: async () => {},\n}",
  ],
])('Knex reads the way out that is added to a .%s file', async (extension, text) => {
  const name = `migrations/2.${extension}`;
  const files = await applySuggestion(INDEX[0], { 'migrations/1.sql': BASE, [name]: text }, name);
  const database = await emptyDatabase();
  await migrate(database, path.join(project(files), 'migrations'));
  expect(
    (await database.query("SELECT FROM pg_class WHERE relname = 't_a_idx'")).rows,
  ).toHaveLength(1);
});

const typeorm = (sql: string) => `export class Change1700000000000 {
  async up(queryRunner) {
    await queryRunner.query(\`${sql}\`);
  }
}`;

test.each([
  [...TIMEOUT, "SELECT current_setting('lock_timeout') = '5s' AS holds"],
  [...NEW_KEY, "SELECT to_regclass('u_a_idx') IS NOT NULL AS holds"],
])('TypeORM: %s', async (rule, sql, question) => {
  const name = 'migrations/1700000000000-change.mjs';
  const files = await applySuggestion(
    rule,
    { 'migrations/1.sql': BASE, [name]: typeorm(sql) },
    name,
  );
  const { Change1700000000000: Change } = await import(path.join(project(files), name));
  const database = await emptyDatabase();
  await database.exec(`BEGIN; ${BASE}`);
  await new Change().up({ query: (text) => database.exec(text) });
  expect((await database.query(question)).rows).toEqual([{ holds: true }]);
});
