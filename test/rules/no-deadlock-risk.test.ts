import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { startPostgres } from '../support/postgres-server';
import { casesFor } from '../support/rule-cases';

const SCHEMA = `CREATE TABLE a (id int PRIMARY KEY, n int); CREATE TABLE b (id int PRIMARY KEY, n int);
  CREATE TABLE link (a_id int CONSTRAINT to_a REFERENCES a, b_id int CONSTRAINT to_b REFERENCES b);
  CREATE TABLE parts (n int) PARTITION BY LIST (n); CREATE TABLE part PARTITION OF parts DEFAULT;`;
const { reports, passes, run } = casesFor('no-deadlock-risk', SCHEMA);
const together = (...statements: string[]) => `BEGIN; ${statements.join('; ')}; COMMIT;`;
const [ALTER_A, ALTER_B] = ['ALTER TABLE a ADD x int', 'ALTER TABLE b ADD x int'];

reports(
  'the second table, once',
  together(ALTER_A, ALTER_B, 'ALTER TABLE link ADD x int'),
  /waits for a lock on `b` while its transaction blocks writes to `a`.*in a later migration/,
  { text: ALTER_B },
);
reports('a lock that blocks only writes', together('CREATE INDEX ON a (n)', ALTER_B), 'deadlock');
reports(
  'a drop that reaches two parents',
  'DROP TABLE link',
  /`a` and `b`.*Drop the foreign keys first/,
);
reports(
  'a new table with two parents',
  'CREATE TABLE c (a_id int REFERENCES a, b_id int REFERENCES b)',
  'Add the foreign keys afterwards',
);

passes('separate transactions', together(ALTER_A) + together(ALTER_B));
passes('the advice for a drop', [
  'ALTER TABLE link DROP CONSTRAINT to_a',
  'ALTER TABLE link DROP CONSTRAINT to_b',
  'DROP TABLE link',
]);
passes(
  'one foreign key, which no split can part',
  together(ALTER_A, 'ALTER TABLE a ADD FOREIGN KEY (x) REFERENCES b NOT VALID'),
);
passes('a new table', together('CREATE TABLE c (n int)', 'CREATE INDEX ON c (n)', ALTER_A));
passes('a weak lock', together('ALTER TABLE b ALTER n SET STATISTICS 10', ALTER_A));
passes(
  'a table and its partition',
  together('CREATE INDEX ON part (n)', 'ALTER TABLE parts ADD x int'),
);
passes('tables that are locked first, in a chosen order', together('LOCK b, a', ALTER_A, ALTER_B));
passes('a small table', together(ALTER_A, ALTER_B), {
  snapshot: { a: { rows: 5 }, b: { rows: 1e6 } },
});

let server;
beforeAll(async () => {
  server = await startPostgres({ deadlock_timeout: '100ms' });
}, 60_000);
afterAll(() => server.stop());

async function emptyClient() {
  const client = await server.connect();
  await client.query(`DROP SCHEMA public CASCADE; CREATE SCHEMA public; ${SCHEMA}`);
  return client;
}

test.each([
  [together("SET LOCAL lock_timeout = '5s'", ALTER_A, ALTER_B), 'b', 'a', true],
  ['DROP TABLE link', 'a', 'b', true],
  [together(ALTER_A) + together(ALTER_B), 'b', 'a', false],
])(
  'whether %s deadlocks with a writer of %s and then %s',
  async (sql, first, second, deadlocks) => {
    const [migration, application] = [await emptyClient(), await server.connect()];
    await application.query(`BEGIN; UPDATE ${first} SET n = 1`);
    const migrating = migration.query(sql).then(() => '', String);
    await vi.waitFor(async () => {
      const waiting = await application.query('SELECT FROM pg_locks WHERE NOT granted');
      expect(waiting.rowCount).toBe(1);
    });
    const writing = await application.query(`UPDATE ${second} SET n = 1`).then(() => '', String);
    await application.query('ROLLBACK');
    expect(`${await migrating} ${writing}`.includes('deadlock detected')).toBe(deadlocks);
    await migration.query('ROLLBACK');
    expect(await run(sql)).toHaveLength(Number(deadlocks));
  },
);

test.each([
  ['DROP TABLE link', 'require-lock-timeout'],
  ['DROP TABLE a CASCADE', 'require-lock-timeout'],
  ['ALTER TABLE link DROP CONSTRAINT to_a', 'require-lock-timeout'],
  ['ALTER TABLE link DROP b_id', 'require-lock-timeout'],
  ['ALTER TABLE a DROP id CASCADE', 'require-lock-timeout'],
  ['ALTER TABLE a DROP CONSTRAINT a_pkey CASCADE', 'require-lock-timeout'],
  ['ALTER TABLE a ADD b_id int REFERENCES b', 'require-lock-timeout'],
  ['CREATE TABLE c (a_id int REFERENCES a, b_id int REFERENCES b)', 'require-lock-timeout'],
  ['TRUNCATE a CASCADE', 'require-lock-timeout'],
  ['ALTER TABLE link ALTER a_id TYPE bigint', 'no-table-rewrite'],
  ['ALTER TABLE link DROP CONSTRAINT to_a, ALTER b_id SET NOT NULL', 'no-blocking-set-not-null'],
  ['ALTER TABLE link DROP CONSTRAINT to_a; UPDATE b SET n = 1', 'no-long-lock'],
  ['DROP TABLE link; CREATE INDEX ON a (n)', 'require-concurrent-index'],
])('the message for %s names the tables that pg_locks has', async (sql, rule) => {
  const client = await emptyClient();
  const { rows: tables } = await client.query(
    "SELECT oid, relname FROM pg_class WHERE relname IN ('a', 'b', 'link')",
  );
  await client.query(`BEGIN; ${sql}`);
  const { rows: locks } = await client.query(
    `SELECT relation FROM pg_locks WHERE pid = pg_backend_pid()
       AND mode IN ('ShareLock', 'ShareRowExclusiveLock', 'ExclusiveLock', 'AccessExclusiveLock')`,
  );
  await client.query('ROLLBACK');
  const locked = tables.filter(({ oid }) => locks.some(({ relation }) => relation === oid));
  const [{ message }] = await run(together(sql), { only: [rule] });
  // no-long-lock starts with the table that is scanned, which needn't be locked.
  const about = message.replace(/^.*while the transaction holds/, '');
  const named = tables.filter(({ relname }) => new RegExp(`\`${relname}[\`(]`).test(about));
  expect(named, message).toEqual(locked);
});
