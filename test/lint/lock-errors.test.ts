/**
 * A lock error is reported exactly where the server reads a whole table while it blocks writes.
 * The server's own counters of rows read are the judge.
 */
import type { Client } from 'pg';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { lint } from '../support/lint';
import {
  startPackagedPostgres,
  startPostgres,
  type PostgresServer,
} from '../support/postgres-server';

const ROWS = 2000;

const SCHEMA = `
  CREATE EXTENSION citext;
  CREATE DOMAIN code AS text;
  CREATE TABLE shelves (id int PRIMARY KEY, label text, since timestamp UNIQUE);
  CREATE TABLE books (
    id int PRIMARY KEY, shelf_id int, state text, pages int, isbn varchar(20), title varchar(80),
    slug varchar(20), blurb varchar(20) CHECK (blurb <> ''), added timestamp, read timestamp,
    tags int[], lost boolean, extra varchar(20), shelved timestamp REFERENCES shelves (since)
  );
  CREATE INDEX ON books (shelf_id);
  CREATE INDEX books_isbn ON books (isbn) INCLUDE (extra);
  CREATE INDEX ON books (lower(title));
  CREATE INDEX ON books (slug) WHERE lost;
  CREATE INDEX ON books (added);
  CREATE INDEX ON books USING gin (tags);
  ALTER TABLE books ADD CONSTRAINT paged CHECK (pages > 0) NOT VALID;
  CREATE TABLE loans (id int PRIMARY KEY, book_id int, note code);
  CREATE VIEW titles AS SELECT id, title, state FROM books;
  CREATE MATERIALIZED VIEW totals AS SELECT count(*) FROM loans;
  CREATE TABLE visits (day int NOT NULL, who varchar(9)) PARTITION BY RANGE (day);
  CREATE TABLE early PARTITION OF visits FOR VALUES FROM (0) TO (5000);
  CREATE INDEX ON visits (who);
  CREATE INDEX ON early (day);
  CREATE TABLE bare (day int NOT NULL CHECK (day >= 5000 AND day < 9000), who varchar(9));
  CREATE TABLE ready (LIKE bare INCLUDING ALL);
  CREATE INDEX ON ready (who);
  CREATE TABLE events (day int) PARTITION BY RANGE (day);
  CREATE TABLE stray PARTITION OF events DEFAULT;
  CREATE TABLE sales (day int) PARTITION BY RANGE (day);
  CREATE TABLE fenced PARTITION OF sales (CHECK (day < 5000)) DEFAULT;
`;

const DATA = `
  CREATE TEMPORARY VIEW n AS SELECT generate_series(1, ${ROWS}) n;
  INSERT INTO shelves SELECT n, n, '2020-01-01'::date + n FROM n;
  INSERT INTO books (id, shelf_id, state, pages, isbn, title, tags, lost, shelved)
    SELECT n, n, n, n, n, n, ARRAY[n], n = 1, '2020-01-01'::date + n FROM n;
  INSERT INTO loans SELECT n, n, n FROM n;
  INSERT INTO visits SELECT n, n FROM n;
  INSERT INTO bare SELECT 5000 + n, n FROM n;
  INSERT INTO ready TABLE bare;
  INSERT INTO events TABLE n;
  INSERT INTO sales TABLE n;
  ANALYZE;
  SET enable_seqscan = off; SET enable_hashjoin = off; SET enable_mergejoin = off; SET jit = off;
`;

const QUERIES = [
  "UPDATE books SET pages = 1 WHERE state = 'old'",
  'UPDATE books SET pages = 1 WHERE id = 7',
  'UPDATE books SET pages = 1 WHERE id BETWEEN 1 AND 9 AND state IS NULL',
  'UPDATE books SET pages = 1 WHERE id <> 7',
  'UPDATE books SET pages = 1 WHERE id + 1 = 7',
  'UPDATE books SET pages = 1 WHERE id = shelf_id',
  'UPDATE books SET pages = 1 WHERE id = 1 OR shelf_id = 2',
  'UPDATE books SET pages = 1 WHERE id = 1 OR pages = 2',
  "UPDATE books SET pages = 1 WHERE id = ANY ('{1,2}')",
  "UPDATE books SET pages = 1 WHERE lower(title) = 'a'",
  "UPDATE books SET pages = 1 WHERE title = 'a'",
  "UPDATE books SET pages = 1 WHERE isbn LIKE '%a'",
  'UPDATE books SET pages = 1 WHERE tags @> ARRAY[1]',
  'UPDATE books SET pages = 1 WHERE lost',
  'UPDATE books SET pages = 1 WHERE NOT lost',
  'DELETE FROM books WHERE shelf_id IS NULL',
  'DELETE FROM loans WHERE note IS NULL',
  'UPDATE books SET state = s.label FROM shelves s WHERE s.id = books.shelf_id',
  'UPDATE books SET state = s.label FROM shelves s WHERE s.id = books.shelf_id AND s.id = 3',
  "UPDATE books SET state = s.label FROM shelves s WHERE s.id = books.shelf_id AND s.label = 'a'",
  'UPDATE books b SET pages = v.n FROM (VALUES (1, 2)) v (id, n) WHERE b.id = v.id',
  'UPDATE books b SET pages = 1 FROM (SELECT id AS k FROM shelves) s WHERE s.k = b.id AND b.id = 1',
  'UPDATE books SET state = (SELECT label FROM shelves s WHERE s.id = shelf_id) WHERE id = 1',
  'UPDATE books SET pages = (SELECT count(*) FROM loans l WHERE l.book_id = books.id) WHERE id = 1',
  'DELETE FROM loans USING books b WHERE b.id = book_id AND b.id = 1',
  'DELETE FROM books WHERE id IN (SELECT book_id FROM loans WHERE id = 1)',
  'DELETE FROM books WHERE id IN (SELECT book_id FROM loans)',
  'DELETE FROM books WHERE id = 1 AND shelf_id IN (SELECT id FROM shelves)',
  'DELETE FROM books b WHERE EXISTS (SELECT FROM loans l WHERE l.id = 1 AND l.book_id = b.id)',
  'DELETE FROM books b WHERE NOT EXISTS (SELECT FROM loans l WHERE l.id = 1 AND l.book_id = b.id)',
  "WITH gone AS (DELETE FROM loans WHERE note = 'x' RETURNING id) SELECT count(*) FROM gone",
  'WITH few AS (SELECT id FROM books ORDER BY id LIMIT 9) DELETE FROM loans WHERE id IN (SELECT id FROM few)',
  'INSERT INTO loans VALUES (0, 1, 1)',
  'INSERT INTO loans SELECT -id, 1, 1 FROM books',
  'INSERT INTO loans SELECT -id, 1, 1 FROM books WHERE id < 9',
  'INSERT INTO loans SELECT -id, 1, 1 FROM books LIMIT 1',
  'INSERT INTO loans SELECT 0, 1, 1 UNION SELECT -id, 1, 1 FROM books',
  'SELECT max(id) FROM books',
  'SELECT max(pages) FROM books',
  'SELECT count(*) FROM books LIMIT 1',
  'SELECT EXISTS (SELECT FROM books)',
  'SELECT * FROM books b LEFT JOIN shelves s ON s.id = b.shelf_id AND b.id = 1',
  'SELECT * FROM books JOIN shelves USING (id) WHERE shelf_id = 1',
  'SELECT * FROM titles WHERE id = 1',
  "SELECT * FROM titles WHERE state = 'a'",
  'CREATE TABLE copy AS SELECT * FROM books',
  'CREATE TABLE copy AS SELECT * FROM books WITH NO DATA',
  'SELECT * INTO copy FROM books',
  'CREATE VIEW copy AS SELECT * FROM books',
  'CREATE MATERIALIZED VIEW copy AS SELECT * FROM books',
  'REFRESH MATERIALIZED VIEW totals',
  'DO $$ DECLARE b record; BEGIN FOR b IN SELECT id FROM books LOOP PERFORM b.id; END LOOP; END $$',
  'DO $$ DECLARE wanted int := 1; BEGIN DELETE FROM books WHERE id = wanted; END $$',
  'ALTER TABLE books VALIDATE CONSTRAINT paged',
];

const DEFINITIONS = [
  ...[
    'isbn TYPE text',
    'isbn TYPE citext',
    'isbn TYPE varchar(20) COLLATE "POSIX"',
    'extra TYPE citext',
    'slug TYPE varchar(30)',
    'lost TYPE boolean',
    'blurb TYPE text',
    'pages TYPE int',
    'added TYPE timestamptz',
    'read TYPE timestamptz',
    'shelved TYPE timestamptz',
  ].map((change) => `SET LOCAL timezone = 'UTC'; ALTER TABLE books ALTER ${change}`),
  'DROP VIEW titles; ALTER TABLE books ALTER title TYPE text',
  'ALTER TABLE visits ALTER who TYPE text',
  'ALTER TABLE books ADD a int; ALTER TABLE shelves ADD a int; ALTER TABLE loans ADD a int',
  'DROP INDEX books_isbn',
  'ALTER TABLE books VALIDATE CONSTRAINT paged',
  'ALTER TABLE books ADD EXCLUDE (pages WITH =)',
  'UPDATE books SET pages = 1',
  'UPDATE books SET pages = 1 WHERE pages > 1; ALTER TABLE loans ADD a int',
  'CREATE TABLE copy AS SELECT * FROM books; CREATE INDEX ON copy (id); ALTER TABLE copy ADD a serial',
  'CREATE TABLE copy (id int REFERENCES books); INSERT INTO copy SELECT id FROM books',
  'CREATE INDEX ON visits (day)',
  'CREATE INDEX ON visits (day, who)',
  'ALTER TABLE visits ATTACH PARTITION bare FOR VALUES FROM (5000) TO (9000)',
  'ALTER TABLE visits ATTACH PARTITION ready FOR VALUES FROM (5000) TO (9000)',
  'CREATE TABLE late PARTITION OF events FOR VALUES FROM (5000) TO (9000)',
  'CREATE TABLE late PARTITION OF sales FOR VALUES FROM (5000) TO (9000)',
  "ALTER DOMAIN code ADD CHECK (VALUE <> '')",
  "ALTER DOMAIN code ADD CHECK (VALUE <> '') NOT VALID",
  'ALTER DOMAIN code SET NOT NULL',
];

const MERGES = [
  'MERGE INTO books b USING loans l ON b.id = l.book_id WHEN MATCHED THEN UPDATE SET pages = 1',
  'MERGE INTO books b USING (VALUES (1)) v (id) ON b.id = v.id WHEN MATCHED THEN DELETE',
];

const SCHEMA_18 = `
  ALTER TABLE loans ADD twice int GENERATED ALWAYS AS (id * 2),
    ADD thrice int GENERATED ALWAYS AS (id * 3) NOT NULL,
    ADD CONSTRAINT lent FOREIGN KEY (book_id) REFERENCES books NOT ENFORCED,
    ADD CONSTRAINT noted NOT NULL note NOT VALID,
    ADD NOT NULL book_id NOT VALID;
  ALTER TABLE loans VALIDATE CONSTRAINT loans_book_id_not_null;
`;

const FORMS_18 = [
  'ADD NOT NULL twice',
  'ADD NOT NULL twice NOT VALID',
  'ADD CONSTRAINT c NOT NULL twice NOT VALID; ALTER TABLE loans VALIDATE CONSTRAINT c',
  'VALIDATE CONSTRAINT noted',
  'ALTER note SET NOT NULL',
  'ALTER book_id SET NOT NULL',
  'DROP CONSTRAINT loans_book_id_not_null; ALTER TABLE loans ALTER book_id SET NOT NULL',
  'ADD half int GENERATED ALWAYS AS (id / 2)',
  'ADD half int GENERATED ALWAYS AS (id / 2) NOT NULL',
  'ALTER twice SET EXPRESSION AS (id + id)',
  'ALTER thrice SET EXPRESSION AS (id + id + id)',
  'ALTER twice TYPE bigint',
  'ALTER CONSTRAINT lent ENFORCED',
  'ALTER CONSTRAINT lent NOT ENFORCED',
  'ADD CHECK (id > 0) NOT ENFORCED',
  'ADD n int CHECK (n > 0) NOT ENFORCED',
  'ADD FOREIGN KEY (id) REFERENCES books NOT ENFORCED',
].map((clause) => `ALTER TABLE loans ${clause}`);

const LOCK_RULES = [
  'no-blocking-partition-change',
  'no-blocking-set-not-null',
  'no-long-lock',
  'no-table-rewrite',
  'require-concurrent-index',
  'require-constraint-using-index',
  'require-not-valid-constraint',
];

const ROWS_READ = `SELECT c.oid, pg_stat_get_xact_tuples_returned(c.oid)::int AS read
  FROM pg_class c WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'p', 'i')`;

const BLOCKING = `SELECT relation FROM pg_locks JOIN pg_class c ON c.oid = relation
  WHERE relkind IN ('r', 'p') AND mode ~ '^(Share|ShareRowExclusive|Exclusive|AccessExclusive)Lock'`;

/** Starts a server for the tests of one block, and gives a function that holds the rules to it. */
function judgedBy(start: () => Promise<PostgresServer>) {
  let server: PostgresServer;
  let client: Client;
  let postgresVersion: number;
  let schema = SCHEMA;
  beforeAll(async () => {
    server = await start();
    client = await server.connect();
    const { rows } = await client.query<{ server_version: string }>('SHOW server_version');
    postgresVersion = parseInt(rows[0]?.server_version ?? '');
    await client.query(SCHEMA + DATA);
    if (postgresVersion < 18) return;
    schema += SCHEMA_18;
    await client.query(SCHEMA_18);
  });
  afterAll(() => server.stop());

  async function rowsRead() {
    const { rows } = await client.query<{ oid: number; read: number }>(ROWS_READ);
    return new Map(rows.map(({ oid, read }) => [oid, read]));
  }

  async function blocksLong(statements: string[]): Promise<boolean> {
    await client.query('BEGIN');
    try {
      const existing = await rowsRead();
      for (const statement of statements) {
        const before = await rowsRead();
        await client.query(statement);
        const readsAll = [...(await rowsRead())].some(
          ([oid, read]) => existing.has(oid) && read - (before.get(oid) ?? 0) >= ROWS,
        );
        const { rows } = await client.query<{ relation: number }>(BLOCKING);
        if (readsAll && rows.some(({ relation }) => existing.has(relation))) return true;
      }
      return false;
    } finally {
      await client.query('ROLLBACK');
    }
  }

  async function compare(sql: string) {
    const options = { only: [...LOCK_RULES, 'no-unreadable-ddl'], settings: { postgresVersion } };
    const findings = await lint([schema, `BEGIN; ${sql}; COMMIT`], options);
    const real = await blocksLong(sql.split(/; (?=ALTER|CREATE|INSERT|$)|;\n/));
    expect(findings.map(({ message }) => message)).toHaveLength(real ? 1 : 0);
  }

  return { compare, version: () => postgresVersion };
}

describe('on a server', () => {
  const { compare, version } = judgedBy(startPostgres);
  test.each(QUERIES)('under a lock: %s', (sql) => compare(`LOCK shelves;\n${sql}`));
  test.each(DEFINITIONS)('%s', compare);
  test.for(MERGES)('under a lock: %s', async (sql, { skip }) => {
    skip(version() < 15);
    await compare(`LOCK shelves;\n${sql}`);
  });
});

describe('on PostgreSQL 18', () => {
  const { compare } = judgedBy(startPackagedPostgres);
  test.each(FORMS_18)('%s', compare);
});
