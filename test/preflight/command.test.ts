import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { inProject, run } from '../support/command';
import { freePort, startReplica } from '../support/postgres-server';
import { history } from '../support/project';
import { useDatabase } from './database';

const database = useDatabase();
let progress: string[] = [];
beforeEach(() => {
  progress = [];
  vi.spyOn(process.stderr, 'write').mockImplementation((text) => progress.push(String(text)) > 0);
});

const SHIPPED = 'CREATE TABLE users (id int PRIMARY KEY, email text); CREATE TABLE log (n int);';
const ROWS = "INSERT INTO users VALUES (1, 'secret'), (2, NULL);";
const REQUIRE = 'ALTER TABLE users ALTER email SET NOT NULL;';
const checkBy = (body: string) =>
  database.prepare(
    `${SHIPPED} CREATE FUNCTION ok(v text) RETURNS bool LANGUAGE plpgsql AS $$ BEGIN ${body}; RETURN true; END $$;`,
    ROWS,
    ['ALTER TABLE users ADD CHECK (ok(email));'],
  );

async function holding(sql: string) {
  const other = await database.server.connect();
  const { rows } = await other.query('SELECT pg_backend_pid() AS pid');
  await other.query(`BEGIN; ${sql}`);
  onTestFinished(async () => void (await other.query('ROLLBACK')));
  return rows[0].pid;
}

test('prints the count and the query that lists the rows, and shows its progress', async () => {
  await database.prepare(SHIPPED, ROWS, ['CREATE UNIQUE INDEX ON users (email);', REQUIRE]);
  const { stdout, exitCode } = await database.preflight();
  expect(stdout).toBe(`In the way
  migrations/003.sql:1  \`users(email)\` must have no nulls, and there is 1 row with a null.
      SELECT * FROM public.users WHERE email IS NULL;

Something stands in the way of 2 pending migrations: 1 check of the rows passed, 1 in the way.
`);
  expect(exitCode).toBe(1);
  expect(progress).toEqual([
    '[1/2] `users(email)` must be unique\n',
    '[2/2] `users(email)` must have no nulls\n',
  ]);
});

test("what isn't known doesn't fail the run", async () => {
  await database.prepare(SHIPPED, ROWS, ["UPDATE users SET email = '';", REQUIRE]);
  const { stdout, exitCode } = await database.preflight();
  expect(stdout).toContain('the UPDATE at migrations/002.sql:1 may change `email`');
  expect(exitCode).toBe(0);
});

test('the files of the deploy that are not named still count', async () => {
  await database.prepare(SHIPPED, ROWS, [
    'ALTER TABLE users RENAME email TO mail;',
    'ALTER TABLE users ALTER mail SET NOT NULL;',
  ]);
  const { stdout } = await run(
    'preflight migrations/003.sql --since 002 --url',
    database.server.url,
  );
  expect(stdout).toContain('`users(mail)` must have no nulls, and there is 1 row');
});

test('a function in a check can write nothing', async () => {
  await checkBy('INSERT INTO log VALUES (1)');
  expect(await database.findings()).toMatchObject([{ status: 'unknown' }]);
  expect((await database.client.query('TABLE log')).rowCount).toBe(0);
});

test.each([
  "RAISE 'bad: %', v",
  "RAISE 'bad: %', v USING ERRCODE = '42P01'",
  'PERFORM v::regclass',
  'PERFORM v::int',
])("the server's error doesn't give a value away: %s", async (body) => {
  await checkBy(body);
  const { stdout, stderr } = await database.preflight();
  expect(stdout).toContain('SQLSTATE');
  expect(stdout + stderr + progress.join()).not.toContain('secret');
});

test('a built-in function that acts on the server is not called', async () => {
  await database.prepare(SHIPPED, ROWS, [
    'ALTER TABLE users ADD CHECK (pg_try_advisory_lock(id));',
  ]);
  expect((await database.findings())[0].message).toContain("so it isn't called");
});

test('stops a query at the time limit', async () => {
  await checkBy('PERFORM pg_sleep(60)');
  const { stdout, exitCode } = await database.preflight('--timeout', '1');
  expect(stdout).toContain('took over 1 s');
  expect(exitCode).toBe(2);
});

test("doesn't wait behind a lock, and names who holds it", async () => {
  await database.prepare(SHIPPED, ROWS, [REQUIRE, 'ALTER TABLE users ALTER id TYPE bigint;']);
  const pid = await holding('LOCK users');
  const { stdout, exitCode } = await database.preflight('--lock-wait', '0.1');
  expect(stdout).toContain('a table stayed locked');
  expect(stdout).toContain(`pid ${pid}`);
  expect(exitCode).toBe(2);
});

test.each([
  ['ALTER TABLE users ADD name text;', "SELECT FROM users WHERE email = 'secret'", true],
  ['ALTER TABLE users ADD name text;', 'SELECT FROM log', false],
  ['CREATE INDEX ON users (email);', 'SELECT FROM users', false],
  ['CREATE INDEX ON users (email);', 'DELETE FROM users', true],
  ['CREATE TABLE notes (user_id int REFERENCES users);', 'DELETE FROM users', true],
  ['CREATE INDEX CONCURRENTLY ON users (email);', 'DELETE FROM users', true],
  [
    'CREATE INDEX CONCURRENTLY ON users (email);',
    'SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; SELECT FROM log',
    true,
  ],
])('whether %s waits for %s', async (pending, open, waits) => {
  await database.prepare(SHIPPED, ROWS, [pending]);
  const pid = await holding(open);
  const { stdout } = await database.preflight('--format', 'json');
  expect(JSON.parse(stdout).transactions.map((each) => each.pid)).toEqual(waits ? [pid] : []);
  expect(stdout).not.toContain('secret');

  await database.client.query("SET lock_timeout = '200ms'");
  const failure = await database.client.query(pending).then(() => '', String);
  await database.client.query('RESET lock_timeout');
  expect(failure.includes('lock timeout')).toBe(waits);
});

test('rows that a policy hides from the role are not taken to be absent', async () => {
  const hide = `CREATE ROLE reader LOGIN PASSWORD 'reader-password'; GRANT USAGE ON SCHEMA public TO reader;
    GRANT SELECT ON users TO reader; ALTER TABLE users ENABLE ROW LEVEL SECURITY`;
  await database.prepare(SHIPPED, ROWS + hide, [REQUIRE]);
  const url = database.server.url.replace(/\/\/.*@/, '//reader:reader-password@');
  const { stdout, exitCode } = await run('preflight migrations --since 002 --url', url);
  expect(stdout).toContain('a policy hides rows');
  expect(exitCode).toBe(2);
});

test('runs on a replica', { timeout: 60_000 }, async () => {
  await database.prepare(SHIPPED, ROWS, [
    REQUIRE,
    'ALTER TABLE users ALTER email TYPE int USING email::int;',
  ]);
  const replica = await startReplica(database.server);
  onTestFinished(() => replica.stop());
  const { stdout, exitCode } = await run('preflight migrations --since 002 --url', replica.url);
  expect(stdout).toContain('there is 1 row with a null');
  expect(stdout).toContain('there is 1 row on which that raises an error');
  expect(stdout).toContain('This is a replica');
  expect(exitCode).toBe(1);
});

test('--sql prints queries that run, and connects to nothing', async () => {
  await database.prepare(SHIPPED, ROWS, [
    'ALTER TABLE users RENAME email TO "e\nmail";',
    'ALTER TABLE users ALTER "e\nmail" SET NOT NULL;\nALTER TABLE users ADD CHECK (id > 5);',
  ]);
  const url = `postgres://127.0.0.1:${await freePort()}/none`;
  const { stdout, exitCode } = await run('preflight migrations --since 002 --sql --url', url);
  const results = [await database.client.query(stdout)].flat();
  expect(results.map(({ rows }) => rows[0].count)).toEqual(['1', '2']);
  expect(exitCode).toBe(0);
});

test.each([
  ['--timeout 0', '--timeout takes a number of seconds'],
  ['--format xml', '--format takes text, json'],
  ['postgres://me:secret@127.0.0.1/db', 'takes the database as --url'],
  ['--url postgres://me:secret@127.0.0.1:PORT/db', "Couldn't connect"],
])('misuse: %s', async (flags, message) => {
  inProject(history(SHIPPED, REQUIRE));
  const given = flags.replace('PORT', String(await freePort()));
  const { stderr, exitCode } = await run(`preflight migrations --since 002 ${given}`);
  expect(stderr).toContain(message);
  expect(stderr).not.toContain('secret');
  expect(exitCode).toBe(2);
});
