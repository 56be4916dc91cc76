import { expect, test } from 'vitest';
import { lint, lintFolder } from '../support/lint';
import { history, inMigrations, knexUp, write } from '../support/project';
import { shipped } from '../support/shipped';

const OPT_OUT = 'exports.config = { transaction: false };';
const knex = (sql: string, rest = '') => knexUp(`await knex.raw(${JSON.stringify(sql)});`, rest);
const BASE =
  "CREATE TYPE state AS ENUM ('new'); CREATE TABLE t (id int PRIMARY KEY, n int, s state)";
const ADD = 'ALTER TABLE t ADD CONSTRAINT positive CHECK (n > 0) NOT VALID';
const VALIDATE = 'ALTER TABLE t VALIDATE CONSTRAINT positive';
const VALUE = "ALTER TYPE state ADD VALUE 'held'";
const USE = "ALTER TABLE t ALTER s SET DEFAULT 'held'";

async function messages(only: string, pending: string[], settings = {}) {
  const findings = await lint([knex(BASE), ...pending], {
    only,
    settings: { since: 2, ...settings },
  });
  return findings.map(({ file, message }) => `${file.slice(-6, -3)} ${message}`);
}

test('a lock is held through the next pending file, and the message names the file and the way out', async () => {
  expect(
    await messages('require-not-valid-constraint', [knex(ADD), knex('SELECT 1'), knex(VALIDATE)]),
  ).toEqual([
    expect.stringMatching(
      /^004 .*ACCESS EXCLUSIVE lock on it, taken in `002.js`.*later migration .*transaction: false/,
    ),
  ]);
  expect(await messages('no-long-lock', [knex(ADD), knex('UPDATE t SET n = 1')])).toEqual([
    expect.stringMatching(/^003 .*`002.js`.*blocks reads and writes/),
  ]);
});

test.each([
  ['there is no since', [knex(ADD), knex(VALIDATE)], { since: undefined }],
  ['the first has shipped', [knex(ADD), knex(VALIDATE)], { since: 3 }],
  ['the second opts out', [knex(ADD), knex(VALIDATE, OPT_OUT)], {}],
  ['a later file opts out', [knex(ADD), knex(VALIDATE), knex('SELECT 1', OPT_OUT)], {}],
  ['the first commits', [knex(`${ADD}; COMMIT; BEGIN`), knex(VALIDATE)], {}],
])('no lock is carried where %s', async (_, pending, settings) => {
  expect(await messages('require-not-valid-constraint', pending, settings)).toEqual([]);
});

test('a runner with a transaction a file carries nothing', async () => {
  const files = history(
    ...[BASE, `${VALUE}; ${ADD}`, `${VALIDATE}; ${USE}`].map((sql) => `-- migrate:up\n${sql}`),
  );
  const only = ['require-not-valid-constraint', 'no-new-enum-value-in-transaction'];
  expect(await lint(files, { only, settings: { since: 2 } })).toEqual([]);
});

test('a new enum value is carried, and before version 17 only the opt-out is advised', async () => {
  const said = (postgresVersion: number, first = knex(VALUE)) =>
    messages('no-new-enum-value-in-transaction', [first, knex(USE)], { postgresVersion });
  expect(await said(16)).toEqual([
    expect.stringMatching(/`002.js`.*Add it in a migration that exports/),
  ]);
  expect(await said(17)).toEqual([expect.stringContaining('Use it in a later deploy')]);
  expect(await said(16, knex(VALUE, OPT_OUT))).toEqual([]);
});

test('SET LOCAL is carried, and a missing one is reported once', async () => {
  const [first, second] = ['a', 'b'].map((name) => `ALTER TABLE t ADD ${name} int`);
  const set = "SET LOCAL lock_timeout = '5s'";
  expect(await messages('require-lock-timeout', [knex(set), knex(first), knex(second)])).toEqual(
    [],
  );
  expect(await messages('require-lock-timeout', [knex(first), knex(second)])).toEqual([
    expect.stringMatching(/^002/),
  ]);
});

test('a table from an earlier pending file is new only where git proves that', async () => {
  const root = shipped(inMigrations({ '1.sql': BASE }));
  write(
    root,
    inMigrations({
      '2.sql': 'CREATE TABLE u (a int)',
      '3.sql': 'CREATE INDEX ON u (a); CREATE INDEX ON t (n)',
    }),
  );
  const subjects = async (since: string) =>
    (await lintFolder(root, { only: 'require-concurrent-index', settings: { since } })).map(
      ({ subject }) => subject,
    );
  expect(await subjects('main')).toEqual(['t_n_idx']);
  expect(await subjects('2')).toEqual(['u_a_idx', 't_n_idx']);
});
