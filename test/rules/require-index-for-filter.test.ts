import { pg_trgm } from '@electric-sql/pglite/contrib/pg_trgm';
import { beforeAll, expect, test } from 'vitest';
import { advisedIndexes } from '../filters/check-queries';
import { lint } from '../support/lint';
import { searchesIndex, sharedDatabase } from '../support/oracle';

const SCHEMA = `CREATE EXTENSION pg_trgm;
  CREATE TABLE t (id int PRIMARY KEY, a int, b int, plain int, hashed int, late int, flag boolean,
    email text, name text, title text, body text, state text, at timestamptz);
  CREATE TABLE u (id int PRIMARY KEY, t_id int, note text);
  CREATE INDEX ON t (a, b); CREATE INDEX ON t USING hash (hashed); CREATE INDEX ON t (late) WHERE state = 'open';
  CREATE INDEX ON t (email); CREATE INDEX ON t (lower(name)); CREATE INDEX ON t USING gin (title gin_trgm_ops);
  CREATE INDEX ON t USING gin (to_tsvector('english', title))`;

const check = (query: string, postgresVersion = 18, rows = {}) =>
  lint(
    {
      'migrations/1.sql': SCHEMA,
      'src/query.ts': `export const run = (db, x: string) => db.query(\`${query}\`);`,
    },
    {
      preset: 'strict',
      only: 'require-index-for-filter',
      settings: { migrations: 'migrations', postgresVersion, rows },
    },
  );

const emptyDatabase = sharedDatabase({ extensions: { pg_trgm } });
let database;
beforeAll(async () => {
  database = await emptyDatabase();
  await database.exec(`${SCHEMA}; SET enable_seqscan = off`);
});

const isServed = (query: string, indexes?: string[]) => searchesIndex(database, query, indexes);

test.each([
  ['plain = 1', 'noIndex'],
  ['5 < plain', 'noIndex'],
  ['plain IN (1, 2)', 'noIndex'],
  ["body LIKE 'a%'", 'noIndex'],
  ["name = 'x'", 'noIndex'],
  ["lower(email) = 'x'", 'function'],
  ["email LIKE '%x'", 'wildcard'],
  ["email ILIKE 'x%'", 'wildcard'],
  ["to_tsvector('english', body) @@ to_tsquery('x')", 'search'],
  ['hashed BETWEEN 1 AND 2', 'hashRange'],
  ['late = 1', 'partial'],
])('%s is unserved until the advised index exists', async (predicate, reason) => {
  const query = `SELECT * FROM t WHERE flag AND ${predicate}`;
  const findings = await check(query);
  expect(findings.map(({ messageId, text }) => [messageId, text])).toEqual([[reason, predicate]]);
  expect(await isServed(query)).toBe(false);
  expect(await isServed(query, advisedIndexes(findings))).toBe(true);
});

test.each([
  'SELECT * FROM t WHERE plain = 1 AND a = 1',
  'SELECT * FROM t WHERE id = 1 OR a = 1',
  'SELECT * FROM t WHERE id = 1 OR plain = 1',
  'SELECT * FROM t WHERE b = 1',
  "SELECT * FROM t WHERE late = 1 AND state = 'open'",
  "SELECT * FROM t WHERE late = 1 AND state = 'done'",
  "SELECT * FROM t WHERE lower(name) = 'x'",
  "SELECT * FROM t WHERE title LIKE '%xyz%'",
  "SELECT * FROM t WHERE to_tsvector('english', title) @@ to_tsquery('x')",
  "SELECT * FROM t WHERE at::date = '2026-01-01'",
  'UPDATE t SET a = 1 WHERE hashed = 1',
  'UPDATE t x SET a = 1 WHERE x.plain = 1',
  'DELETE FROM public.t WHERE plain = 1',
  'SELECT * FROM u JOIN t ON t.id = u.t_id WHERE u.id = 1 AND t.plain = 1',
])('agrees with EXPLAIN on %s', async (query) => {
  expect(await check(query)).toHaveLength((await isServed(query)) ? 0 : 1);
});

test('a second column is unserved before skip scan', async () => {
  expect(await check('SELECT * FROM t WHERE b = 1', 17)).toMatchObject([
    {
      message: expect.stringMatching(
        /leading column of `t_a_b_idx`.* reckons [\d,]+ to scan the table, against [\d,]+ .*`ON t \(b\)`/,
      ),
    },
  ]);
});

test.each(['$1', '?', ':value', '${x}'])('%s is a value', async (value) => {
  expect(await check(`SELECT 'é' FROM t WHERE plain = ${value}`)).toMatchObject([
    { text: `plain = ${value}` },
  ]);
});

test.each([
  'SELECT * FROM t WHERE plain = 1 AND ${x}',
  'SELECT * FROM t WHERE plain = 1 ${x}',
  'SELECT * FROM t WHERE flag = true',
  'SELECT * FROM t WHERE body LIKE $1',
  'SELECT * FROM t WHERE plain = 1 ORDER BY id LIMIT 10',
  'WITH t AS (SELECT 1 AS plain) SELECT * FROM t WHERE plain = 1',
  'SELECT * FROM (SELECT * FROM t WHERE plain = 1) s WHERE id = 1',
  'SELECT * FROM elsewhere WHERE plain = 1',
])('is silent on %s', async (query) => {
  expect(await check(query)).toEqual([]);
});

test('is silent on a small table', async () => {
  expect(await check('SELECT * FROM t WHERE plain = 1', 18, { t: 10 })).toEqual([]);
});

test.each([
  ['plain = ?', '[x]'],
  ['plain = :wanted', '{ wanted: x }'],
])('underlines all of %s', async (predicate, bindings) => {
  const findings = await lint(
    {
      'migrations/1.sql': SCHEMA,
      'src/query.js': `export const run = (knex, x) => knex.raw('SELECT * FROM t WHERE ${predicate} LIMIT 9', ${bindings});`,
    },
    { preset: 'strict', only: 'require-index-for-filter', settings: { migrations: 'migrations' } },
  );
  expect(findings.map(({ text }) => text)).toEqual([predicate]);
});
