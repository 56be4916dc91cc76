import { btree_gin } from '@electric-sql/pglite/contrib/btree_gin';
import { pg_trgm } from '@electric-sql/pglite/contrib/pg_trgm';
import { expect, test } from 'vitest';
import { refusalsOf, sharedDatabase } from '../support/oracle';
import { casesFor } from '../support/rule-cases';

const SCHEMA = `CREATE TABLE t (n int, m int, name text, code varchar(5), doc jsonb, raw json, at timestamptz, spot point, tags text[]);
  CREATE TABLE whole (k int) PARTITION BY LIST (k); CREATE INDEX whole_k ON whole (k)`;
const { run, reports } = casesFor('no-invalid-index', SCHEMA);
const emptyDatabase = sharedDatabase({ extensions: { btree_gin, pg_trgm } });

const DEFINITIONS = [
  'hash (n)',
  'hash (n, m)',
  'hash (n) INCLUDE (m)',
  'hash (n DESC)',
  'btree (n DESC) INCLUDE (m)',
  'btree (raw)',
  'gin (doc)',
  'gin (doc, tags)',
  'gin (doc) INCLUDE (n)',
  'gin (name)',
  'gin (code)',
  'gin (raw)',
  "gin (to_tsvector('english', name))",
  'gist (spot) INCLUDE (n)',
  'gist (name)',
  'spgist (name)',
  'spgist (name, spot)',
  'spgist (spot) INCLUDE (n)',
  'brin (n, at)',
  'brin (n) INCLUDE (m)',
  'brin (name)',
  'btree (n) WHERE at > now()',
  "btree (date_trunc('day', at))",
  "btree (date_trunc('day', at AT TIME ZONE 'UTC'))",
  "btree (date_trunc('day', at, 'UTC'))",
  'btree ((at::date))',
  'btree (date(at))',
  'btree (extract(year FROM at))',
  "btree ((at + interval '1 day'))",
  "btree (n) WHERE at > '2020-01-01'",
  'btree ((at::text))',
  'btree ((n::text))',
  'btree ((name::date))',
  "btree (((doc->>'due')::timestamptz))",
  "btree (((doc->>'size')::int))",
  'btree (concat(name, code))',
  'btree ((name || code))',
  'gin (to_tsvector(name))',
  'btree (spot)',
];

test.each([
  ...DEFINITIONS.map((definition) => `CREATE INDEX ON t USING ${definition}`),
  ...['btree (n)', 'hash (n)', 'gin (doc)', 'gist (spot)', 'brin (n)'].map(
    (each) => `CREATE UNIQUE INDEX ON t USING ${each}`,
  ),
  'CREATE EXTENSION pg_trgm; CREATE INDEX ON t USING gin (name gin_trgm_ops)',
  'CREATE EXTENSION btree_gin; CREATE INDEX ON t USING gin (name)',
  ...['LANGUAGE plpgsql', 'LANGUAGE plpgsql IMMUTABLE'].map(
    (how) =>
      `CREATE FUNCTION f(int) RETURNS int ${how} AS 'BEGIN RETURN $1; END'; CREATE INDEX ON t (f(n))`,
  ),
  "CREATE FUNCTION f(int) RETURNS int LANGUAGE sql AS 'SELECT $1 + 1'; CREATE INDEX ON t (f(n))",
  'CREATE INDEX CONCURRENTLY ON whole (k)',
  'DROP INDEX CONCURRENTLY whole_k',
])('agrees with the server on %s', async (statement) => {
  const database = await emptyDatabase();
  await database.exec(SCHEMA);
  const refusals = await refusalsOf(database, statement);
  expect(await run(statement, { settings: { postgresVersion: 18 } })).toHaveLength(refusals);
});

reports(
  'INCLUDE on SP-GiST before version 14',
  'CREATE INDEX ON t USING spgist (spot) INCLUDE (n)',
  'PostgreSQL 13',
  {
    settings: { postgresVersion: 13 },
  },
);
