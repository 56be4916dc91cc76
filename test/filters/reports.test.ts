import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { lint } from '../support/lint';
import { knexUp } from '../support/project';
import { snapshotOf } from '../support/snapshot';
import { advisedIndexes, checkCode, SCHEMA, sending } from './check-queries';

const RULE = 'require-index-for-filter';
const underlined = async (query: string, schema = SCHEMA) =>
  (await checkCode(sending(query), {}, schema)).map(({ text }) => text);

test.each([
  ['SELECT 1; DO $$ BEGIN END $$; DELETE FROM t WHERE /* ( */ plain = 1', ['plain = 1']],
  ['SELECT * FROM t WHERE (plain) IN (1, (2))', ['(plain) IN (1, (2))']],
  ["SELECT * FROM t WHERE body = 'x' AND other > $2 AND plain = $1", ['plain = $1']],
  ['SELECT * FROM t WHERE plain = $1 OR id = $1 OR other = $1', ['plain = $1', 'other = $1']],
  ['SELECT * FROM t WHERE $1::int IS NULL OR plain = $1', ['plain = $1']],
  ["SELECT * FROM t WHERE email LIKE '%${x}%'", ["email LIKE '%${x}%'"]],
  ['SELECT * FROM t WHERE email ILIKE :name', ['email ILIKE :name']],
  ['SELECT * FROM t WHERE plain IN (${x}) LIMIT ?', ['plain IN (${x})']],
  ['SELECT * FROM "Order" WHERE "userId" = $1', ['"userId" = $1']],
  ['SELECT * FROM t x, t y WHERE x.id = 1 AND y.plain = 1', ['y.plain = 1']],
  ['SELECT * FROM t LEFT JOIN u ON u.t_id = t.other AND u.note = $1', ['u.note = $1']],
])('%s', async (query, expected) => {
  expect(await underlined(query)).toEqual(expected);
});

test.each([
  'SELECT * FROM t WHERE plain = 1 AND ${x} = 2',
  'SELECT * FROM t WHERE plain = 1 AND t.${x} = 2',
  'SELECT * FROM t WHERE plain = 1 AND lower(${x}) = $1',
  'SELECT * FROM t WHERE plain = 1 AND (id = 1 OR ${x})',
  'SELECT * FROM t ${x} WHERE plain = 1',
  'SELECT * FROM t WHERE plain = 1 ORDER BY ${x} LIMIT 5',
  'SELECT id FROM t WHERE plain = 1 ORDER BY 1 LIMIT 5',
  'SELECT id AS key FROM t WHERE plain = 1 ORDER BY key LIMIT 5',
  'SELECT max(id) FROM t WHERE plain = 1',
  'SELECT * FROM t WHERE plain = 1 AND ctid = $1',
  'SELECT * FROM t WHERE plain = 1 AND added_by_hand = $1',
  'SELECT * FROM t WHERE late = 1 AND state = $1',
  'SELECT * FROM t WHERE late = 1 AND state = ?',
  "SELECT * FROM t WHERE email LIKE '${x}%'",
  "SELECT * FROM t WHERE body LIKE '%'",
  "SELECT * FROM t WHERE mood = 'calm'",
  'SELECT * FROM t WHERE plain = 1 OR flag',
  'SELECT * FROM t WHERE plain = random()',
  'SELECT * FROM t WHERE plain > 1.5',
  'SELECT * FROM t WHERE plain = ALL ($1)',
  'SELECT * FROM t, u WHERE t.plain = 1 OR u.t_id = 1',
  'SELECT * FROM t LEFT JOIN u ON t.plain = 1',
  'SELECT * FROM t x (plain) WHERE plain = 1',
  '(SELECT * FROM t WHERE plain = 1)',
  'SELECT * FROM v WHERE plain = 1',
  'SELECT * FROM elsewhere.t WHERE plain = 1',
  'SELECT * FROM parted WHERE v = 1 AND day = $1',
  `SELECT * FROM t WHERE plain IN (${'1, '.repeat(1500)}1)`,
])('is silent on %.80s', async (query) => {
  expect(await underlined(query)).toEqual([]);
});

test.each([
  ['is older than the history', 'ALTER TABLE w ADD c int'],
  ['copies an unknown one', 'CREATE TABLE w (LIKE older INCLUDING ALL, c int)'],
  ['has heirs', 'CREATE TABLE w (c int); CREATE TABLE heir () INHERITS (w)'],
  ['is a materialized view', 'CREATE MATERIALIZED VIEW w AS SELECT 1::int AS c'],
  ['may have been changed', 'CREATE TABLE w (c int); CREATE INDEX ON w (c) garbled'],
  [
    'has partitions with indexes of their own',
    `CREATE TABLE w (k int, c int) PARTITION BY LIST (k);
     CREATE TABLE part PARTITION OF w DEFAULT; CREATE INDEX ON part (c)`,
  ],
])('is silent on a table that %s', async (_, schema) => {
  expect(await underlined('SELECT * FROM w WHERE c = 1', schema)).toEqual([]);
});

describe('in a migration', () => {
  const inMigration = async (body: string) =>
    (await lint([SCHEMA, knexUp(body)], { preset: 'strict', only: RULE })).map(({ text }) => text);
  const EACH_ROW = `for (const row of await knex('u'))
    await knex.raw('UPDATE t SET a = 1 WHERE plain = ?', [row.id]);`;

  test('a one-off backfill passes', async () => {
    expect(await inMigration("await knex.raw('UPDATE t SET a = 1 WHERE plain = 1');")).toEqual([]);
  });

  test('a query for each row is reported', async () => {
    expect(await inMigration(EACH_ROW)).toEqual(['plain = ?']);
  });

  test('an index that is there only for the backfill counts', async () => {
    const body = `await knex.raw('CREATE INDEX brief ON t (plain)'); ${EACH_ROW}
      await knex.raw('DROP INDEX brief');`;
    expect(await inMigration(body)).toEqual([]);
  });
});

describe('the advice and the other rules', () => {
  const TABLE = 'CREATE TABLE w (id bigint PRIMARY KEY, c int, d int);';
  const run = (schema: string, figures: object) =>
    lint(
      {
        'migrations/1.sql': schema,
        'src/query.js': sending('SELECT * FROM w WHERE c = $1'),
        'sizes.json': snapshotOf({ w: { rows: 1e6, columns: { c: figures } } }),
      },
      { preset: 'strict', settings: { migrations: 'migrations', statistics: 'sizes.json' } },
    );

  test.each([
    ['11 values', '', { distinctValues: 11 }],
    ['a mostly null column', '', { nullShare: 0.8 }],
    ['a later column of an index', 'CREATE INDEX ON w (d, c);', {}],
    ['a partial index', 'CREATE INDEX ON w (c) WHERE d > 0;', {}],
  ])('following it for %s trips none', async (_, indexes, figures) => {
    const findings = await run(TABLE + indexes, figures);
    expect(findings.map(({ rule }) => rule)).toEqual([RULE]);
    expect(await run(TABLE + indexes + advisedIndexes(findings)[0], figures)).toEqual([]);
  });

  test('there is none for 10 values, where an index would trip one', async () => {
    expect(await run(TABLE, { distinctValues: 10 })).toEqual([]);
    expect(await run(`${TABLE} CREATE INDEX ON w (c);`, { distinctValues: 10 })).toMatchObject([
      { rule: 'no-low-cardinality-index' },
    ]);
  });

  test('a table at the limit of indexes is told to swap one', async () => {
    const indexes = Array.from({ length: 9 }, (_, n) => `CREATE INDEX ON w ((d + ${n}));`).join('');
    const findings = await run(TABLE + indexes, {});
    expect(findings).toMatchObject([{ message: expect.stringContaining('Swap the least needed') }]);
    expect(await run(TABLE + indexes + advisedIndexes(findings)[0], {})).toMatchObject([
      { rule: 'max-indexes-per-table' },
    ]);
  });
});

test('damaged queries throw nothing, and are underlined within their own text', async () => {
  const seeds = [
    "SELECT a , max ( b ) FROM t JOIN u ON u.t_id = t.other WHERE ( plain IN ( 1 , $1 ) OR lower ( body ) LIKE '%x' ) ORDER BY 1 LIMIT 1 FOR UPDATE",
    "WITH s AS ( DELETE FROM u WHERE data ->> 'a' = ? RETURNING * ) UPDATE t SET a = 1 FROM s WHERE at :: date BETWEEN :from AND ${x}",
    'INSERT INTO u SELECT * FROM t WHERE plain = ( SELECT 1 FROM u WHERE note = $1 ) UNION SELECT * FROM t WHERE other = 1',
  ].map((query) => query.split(' '));
  const word = fc.constantFrom(
    ...seeds.flat(),
    '',
    ';',
    "'",
    '"',
    '--',
    '/*',
    'NOT',
    "'😀'",
    '??',
    '[]',
  );
  const damaged = fc
    .tuple(fc.constantFrom(...seeds), fc.array(fc.tuple(fc.nat(), word), { maxLength: 2 }))
    .map(([words, edits]) =>
      edits.reduce((edited, [at, text]) => edited.with(at % words.length, text), words).join(' '),
    );
  const lines = fc
    .sample(damaged, { seed: 5, numRuns: 600 })
    .map((query) => `db.query(\`${query}\`);`);
  const findings = await checkCode(lines.join('\n'));
  expect(findings.length).toBeGreaterThan(100);
  for (const { rule, line, endLine, column, endColumn = 0 } of findings) {
    expect([rule, endLine]).toEqual([RULE, line]);
    expect(column).toBeGreaterThan('db.query(`'.length);
    expect(endColumn).toBeGreaterThan(column);
    expect(endColumn).toBeLessThanOrEqual(lines[line - 1].length - '`)'.length);
  }
});
