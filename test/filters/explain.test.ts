import { pg_trgm } from '@electric-sql/pglite/contrib/pg_trgm';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { searchesIndex, sharedDatabase } from '../support/oracle';
import { advisedIndexes, checkEach, SCHEMA } from './check-queries';

/** Before skip scan, EXPLAIN shows an Index Cond on a later column although it reads the whole index. */
const WITH_SKIP_SCAN = { postgresVersion: 18 };

const emptyDatabase = sharedDatabase({ extensions: { pg_trgm } });
let database: Awaited<ReturnType<typeof emptyDatabase>>;
beforeAll(async () => {
  database = await emptyDatabase();
  // Without rows, reading all of some small index looks as cheap as searching the right one.
  await database.exec(`${SCHEMA}
    INSERT INTO t SELECT n, n, n, n, n, n, n, n % 2 = 0, 'calm', md5(n::text), md5(n::text), md5(n::text),
      md5(n::text), 'done', to_timestamp(n), to_timestamp(n) FROM generate_series(1, 300) n;
    ANALYZE t; SET enable_seqscan = off`);
});

const isServed = (query: string, indexes?: string[]) => searchesIndex(database, query, indexes);

const check = async (query: string) => (await checkEach([query], WITH_SKIP_SCAN))[0];

test.each([
  ['t', 'plain = ANY (ARRAY[1, 2])', 'noIndex'],
  ['t', '(plain) IN (1)', 'noIndex'],
  ['t', "at > now() - interval '1 day'", 'noIndex'],
  ['t', "body::text = 'x'", 'noIndex'],
  ['t', "upper(name) = 'X'", 'function'],
  ['t', "lower(body) LIKE 'ab%'", 'function'],
  ['t', "left(email, 3) = 'abc'", 'function'],
  ['t', "lower(name) LIKE '%' || 'abc' || '%'", 'wildcard'],
  ['t', "email LIKE '_bcd'", 'wildcard'],
  ['t', "to_tsvector('english', title) @@ to_tsquery('x')", 'search'],
  ['t', "to_tsquery('x') @@ to_tsvector('simple', coalesce(title, '') || ' ' || body)", 'search'],
  ['t', 'hashed > 299', 'hashRange'],
  ['t', "title > 'x'", 'operatorClass'],
  ['u', "words @@ to_tsquery('x')", 'search'],
  ['u', "data ->> 'it''s' = 'x'", 'function'],
  ['u', "data -> 'a' ->> 'kind' = 'x'", 'function'],
  ['u', "code BETWEEN 'a' AND 'b'", 'operatorClass'],
  ['u', "worded LIKE 'ab%'", 'operatorClass'],
  ['u', "bytes = 'x'", 'collation'],
  ['u', 'n = 1', 'partial'],
  ['"Shop"."Order"', '"userId" = 1', 'noIndex'],
  ['"Shop"."Order"', '"a""b" = 1', 'noIndex'],
  ['"Shop"."Order" o', `o."user" = 'x'`, 'noIndex'],
  ['parted', 'v = 1', 'noIndex'],
])('on %s, %s is unserved until the advised index exists', async (table, predicate, reason) => {
  const query = `SELECT * FROM ${table} WHERE ${predicate}`;
  const findings = await check(query);
  expect(findings.map(({ messageId }) => messageId)).toEqual([reason]);
  expect(await isServed(query)).toBe(false);
  expect(await isServed(query, advisedIndexes(findings))).toBe(true);
});

test.each([
  'SELECT * FROM t WHERE plain = 1 AND a <> 1',
  "SELECT * FROM t WHERE plain = 1 AND email NOT IN ('a', 'b')",
  'SELECT * FROM t WHERE plain = 1 OR other = 1 OR id = 1',
  'SELECT * FROM t WHERE (plain = 1 AND flag) OR plain = 2',
  "SELECT * FROM t WHERE late = 1 AND state IN ('open', 'done')",
  'SELECT * FROM u WHERE n = 1 AND gone IS NOT NULL',
  'SELECT * FROM u WHERE m = 1 AND NOT live',
  'SELECT * FROM t WHERE plain = 1 ORDER BY id',
  'SELECT * FROM t WHERE plain = 1 FOR UPDATE SKIP LOCKED',
  "SELECT EXISTS (SELECT * FROM u WHERE note = 'x')",
  "SELECT (SELECT id FROM u WHERE note = 'x')",
  'INSERT INTO u (id) SELECT id FROM t WHERE plain = 1',
  'WITH gone AS (DELETE FROM t WHERE plain = 1 RETURNING id) SELECT * FROM gone',
  'WITH t AS (SELECT 1) SELECT * FROM public.t WHERE plain = 1',
  "SELECT * FROM (SELECT 1 AS one) s JOIN u ON u.note = 'x'",
])('%s is unserved until every advised index exists', async (query) => {
  const indexes = advisedIndexes(await check(query));
  expect(await isServed(query, indexes)).toBe(true);
  for (const missing of indexes)
    expect(
      await isServed(
        query,
        indexes.filter((index) => index !== missing),
      ),
    ).toBe(false);
  expect(await isServed(query)).toBe(false);
});

test.each([
  [
    't',
    "seen::date = '2026-01-01'",
    "seen >= '2026-01-01'",
    /`seen` itself with a range, which `t_seen_idx` serves\.$/,
  ],
  ['t', 'extract(year FROM at) = 2026', "at >= '2026-01-01'", /`at` itself with a range, and add/],
  [
    'u',
    "token::text = 'x'",
    `token = '${'0'.repeat(32)}'`,
    /without the cast, which `u_token_key` serves\.$/,
  ],
  [
    't',
    "to_tsvector(title) @@ 'x'",
    "to_tsvector('simple', title) @@ 'x'",
    /`to_tsvector\('simple', title\)`, which/,
  ],
  [
    'u',
    "to_tsvector(note) @@ 'x'",
    "to_tsvector('english', note) @@ 'x'",
    /`to_tsvector\('english', note\)`, and add/,
  ],
])('on %s, %s is served once it is rewritten', async (table, written, rewritten, remedy) => {
  const select = `SELECT * FROM ${table} WHERE `;
  const findings = await check(select + written);
  expect(findings).toMatchObject([{ message: expect.stringMatching(remedy) }]);
  expect(await isServed(select + written)).toBe(false);
  expect(await isServed(select + rewritten, advisedIndexes(findings))).toBe(true);
});

test.each([
  "SELECT * FROM t WHERE lower(name::text) = 'x'",
  "SELECT * FROM t WHERE email::text = 'x'",
  "SELECT * FROM t WHERE email LIKE 'ab%'",
  "SELECT * FROM t WHERE email ILIKE '12%'",
  "SELECT * FROM t WHERE title = 'abc'",
  "SELECT * FROM t WHERE to_tsvector('simple', title) @@ to_tsquery('x')",
  'SELECT * FROM t WHERE plain = 1 AND (a, b) > (299, 2)',
  'SELECT * FROM t WHERE plain = 1 AND a = plain',
  'SELECT * FROM t WHERE plain = 1 AND a IS NULL',
  'SELECT * FROM t WHERE plain = 1 AND NOT (a <> 1)',
  'SELECT * FROM t WHERE plain = 1 AND (1 IS NULL OR a = 1)',
  "SELECT * FROM u WHERE code = 'x'",
  "SELECT * FROM u WHERE bytes LIKE 'ab%'",
  'SELECT * FROM u WHERE y = 1',
  "SELECT * FROM u WHERE data ->> 'kind' = 'x'",
  'SELECT * FROM u WHERE n = 1 AND gone IS NULL',
  'SELECT * FROM u WHERE m = 1 AND live = true',
  'SELECT * FROM u JOIN t USING (id) WHERE u.id = 1 AND plain = 1',
  'SELECT * FROM u, LATERAL (SELECT * FROM t WHERE t.a = u.t_id AND plain = 1 LIMIT 1) s',
  'SELECT * FROM u WHERE EXISTS (SELECT 1 FROM t WHERE t.a = u.t_id AND plain = 1) AND id = 1',
  'WITH s AS (SELECT id AS key FROM t WHERE plain = 1) SELECT * FROM s WHERE key = 1',
  'SELECT * FROM t WHERE id = 1 AND 5 IN (SELECT id FROM u WHERE t_id = 1)',
])('%s is served, and passes', async (query) => {
  expect(await check(query)).toEqual([]);
  expect(await isServed(query)).toBe(true);
});

test('no random filter is reported that an index serves, and the advice serves each that is', async () => {
  // Each use gets its own value, so that the planner can't merge terms or find them contradictory.
  let serial = 0;
  const { filter } = fc.letrec<{ filter: string }>((tie) => ({
    filter: fc.oneof(
      { maxDepth: 3 },
      fc
        .constantFrom(
          ...['id', 'a', 'b', 'plain', 'other', 'hashed', 'late'].flatMap((column) =>
            ['> #', '<> #', 'IN (#, #)'].map((rest) => `${column} ${rest}`),
          ),
          ...['email', 'name', 'lower(name)', 'title', 'body', 'upper(body)'].flatMap((subject) =>
            ["> 'x#'", "LIKE 'ab#%'", "LIKE '%abc#'", "ILIKE 'abc#%'"].map(
              (rest) => `${subject} ${rest}`,
            ),
          ),
          'flag',
          "state = 'open'",
        )
        .map((term) => term.replaceAll('#', () => String(1000 + serial++))),
      fc
        .tuple(tie('filter'), fc.constantFrom('AND', 'OR'), tie('filter'))
        .map((parts) => `(${parts.join(' ')})`),
    ),
  }));
  const queries = fc
    .sample(filter, { seed: 5, numRuns: 200 })
    .map((where) => `SELECT * FROM t WHERE ${where}`);
  const findings = await checkEach(queries, WITH_SKIP_SCAN);
  const reported = queries.filter((_, at) => findings[at].length > 0);
  expect(reported.length).toBeGreaterThan(queries.length / 5);
  const wrong = [];
  for (const query of reported) {
    const indexes = advisedIndexes(findings[queries.indexOf(query)]);
    if (await isServed(query)) wrong.push(`served: ${query}`);
    else if (!(await isServed(query, indexes))) wrong.push(`${indexes.join('')} fails: ${query}`);
  }
  expect(wrong).toEqual([]);
});
