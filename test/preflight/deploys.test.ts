/** Each deploy is also run, and must fail exactly where preflight says so. */
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { knexUp } from '../support/project';
import { useDatabase } from './database';

const database = useDatabase();
beforeEach(() => void vi.spyOn(process.stderr, 'write').mockReturnValue(true));

const SHIPPED = `
  CREATE TYPE mood AS ENUM ('calm', 'cross');
  CREATE TABLE teams (id int PRIMARY KEY);
  CREATE TABLE users (id int PRIMARY KEY, team_id int, email text, age text, mood mood);
  CREATE INDEX users_team ON users (team_id);`;
const ROWS = `INSERT INTO teams VALUES (1);
  INSERT INTO users VALUES (1, 1, 'Secret@x', '30', 'calm'), (2, 7, 'secret@x', 'secret', 'cross'),
    (3, NULL, NULL, 'secret too', NULL);`;
const GUARDED = (sql) => `DO $$ BEGIN ${sql}; EXCEPTION WHEN duplicate_object THEN null; END $$`;
const KEY = 'ALTER TABLE users ADD CONSTRAINT fk FOREIGN KEY (team_id) REFERENCES teams';
const TOUCH = (
  body,
) => `CREATE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${body}; RETURN NEW; END $$;
  CREATE TRIGGER t BEFORE UPDATE ON users FOR EACH ROW EXECUTE FUNCTION f()`;
const REQUIRE_EMAIL = 'ALTER TABLE users ALTER email SET NOT NULL';

async function check(pending: string, expected: string, live = '') {
  await database.prepare(SHIPPED, ROWS + live, [`${pending};`]);
  const findings = await database.findings();
  const shown = findings.map(({ status, kind, rows }) =>
    [status, kind, rows ?? []].flat().join(' '),
  );
  expect(shown.join(', '), JSON.stringify(findings)).toBe(expected);
  expect(JSON.stringify(findings)).not.toMatch(/secret/i);
  for (const { query, kind, rows } of findings.filter((each) => each.query)) {
    let notices = 0;
    database.client.on('notice', () => notices++);
    const listed = await database.client.query(query);
    database.client.removeAllListeners('notice');
    expect(listed.rowCount ?? notices).toBe(kind === 'duplicates' ? 1 : rows);
  }
  if (expected.includes('unknown')) return;
  const failure = await database.client.query(pending).then(() => '', String);
  expect(failure !== '', failure).toBe(expected !== '');
}

describe('the rows', () => {
  test.each([
    ['CREATE UNIQUE INDEX ON users (email)', ''],
    ['CREATE UNIQUE INDEX ON users (lower(email))', 'fails duplicates 2'],
    ['CREATE UNIQUE INDEX ON users (lower(email) -- any case\n) WHERE id > 1', ''],
    [REQUIRE_EMAIL, 'fails nulls 1'],
    [KEY, 'fails orphans 1'],
    [`${KEY} NOT VALID`, ''],
    [GUARDED(KEY), 'fails orphans 1'],
    ['ALTER TABLE users ADD CHECK (id < 2)', 'fails check 2'],
    ['ALTER TABLE users ALTER age TYPE int USING age::int', 'fails cast 2'],
    ['ALTER TABLE users ALTER age TYPE int', 'fails cast'],
    ['ALTER TABLE users ALTER age TYPE varchar(6)', 'fails length 1'],
    ['ALTER TABLE users ALTER age TYPE varchar(2)[] USING ARRAY[age]', 'fails length 2'],
    ['ALTER TABLE users ALTER id TYPE text; ALTER TABLE users ALTER id TYPE int', 'fails cast'],
    ['ALTER TABLE users ADD x int; ALTER TABLE users ADD PRIMARY KY (x)', 'fails refused'],
    [
      'ALTER TABLE users ALTER age TYPE int USING age::int; ALTER TABLE users ADD CHECK (age > 0)',
      'fails cast 2, unknown check',
    ],
    [
      'ALTER TABLE users ADD key uuid NOT NULL DEFAULT md5(random()::text)::uuid UNIQUE',
      'unknown nulls, unknown duplicates',
    ],
    [
      `CREATE TYPE mood_new AS ENUM ('calm');
       ALTER TABLE users ALTER mood TYPE mood_new USING (mood::text::mood_new);
       ALTER TYPE mood RENAME TO mood_old; ALTER TYPE mood_new RENAME TO mood; DROP TYPE mood_old`,
      'fails cast 1',
    ],
    [
      "ALTER TYPE mood RENAME VALUE 'cross' TO 'angry'; ALTER TABLE users ADD CHECK (mood <> 'angry'::mood)",
      'fails check 1',
    ],
    ['INSERT INTO users (email) SELECT id FROM teams', 'unknown nulls'],
    [`DELETE FROM users; ${REQUIRE_EMAIL}`, ''],
    [`UPDATE users SET age = '1'; ${REQUIRE_EMAIL}`, 'fails nulls 1'],
    [`UPDATE users SET email = '' WHERE email IS NULL; ${REQUIRE_EMAIL}`, 'unknown nulls'],
    [`DELETE FROM users WHERE id = 3; ${REQUIRE_EMAIL}`, 'unknown nulls 1'],
    [`INSERT INTO teams VALUES (7); ${KEY}`, 'unknown orphans 1'],
    ['INSERT INTO users (id) VALUES (4); CREATE UNIQUE INDEX ON users (age)', 'unknown duplicates'],
    [`DO $$ BEGIN IF random() < 2 THEN ${REQUIRE_EMAIL}; END IF; END $$`, 'unknown nulls 1'],
    [
      `CREATE FUNCTION fill() RETURNS void LANGUAGE sql AS $$ UPDATE users SET email = '' $$;
       SELECT fill(); ${REQUIRE_EMAIL}`,
      'unknown nulls',
    ],
    [
      `CREATE FUNCTION ok(int) RETURNS bool LANGUAGE sql AS 'SELECT true'; ALTER TABLE users ADD CHECK (ok(id))`,
      'unknown check',
    ],
    [
      'CREATE TABLE copy AS SELECT * FROM users; ALTER TABLE copy ADD UNIQUE (age)',
      'unknown duplicates',
    ],
    [
      'CREATE TABLE fresh (id serial PRIMARY KEY, a int UNIQUE); ALTER TABLE fresh ALTER a SET NOT NULL, DROP CONSTRAINT fresh_a_key',
      '',
    ],
  ])('%s', (pending, expected) => check(pending, expected));

  test.each([
    ['PERFORM 1', 'fails nulls 1'],
    ["NEW.email := 'x'", 'unknown nulls'],
  ])('after an UPDATE whose trigger runs %s', (body, expected) =>
    check(`UPDATE users SET age = '1'; ${REQUIRE_EMAIL}`, expected, TOUCH(body)),
  );

  test('a key leaves out the tables that inherit, and NOT NULL takes them in', async () => {
    const child =
      'CREATE TABLE more () INHERITS (teams); ALTER TABLE teams ADD n int DEFAULT 1; INSERT INTO more VALUES (1, NULL)';
    await check('CREATE UNIQUE INDEX ON teams (id)', '', child);
    await check('ALTER TABLE teams ALTER n SET NOT NULL', 'fails nulls 1, unknown refused', child);
  });

  test('names are found on the search path that the migration sets', () =>
    check(
      `SET LOCAL search_path = other, public; ALTER TABLE users ADD CHECK (id > 0)`,
      'fails check 1',
      'CREATE SCHEMA other; CREATE TABLE other.users AS SELECT 0 AS id',
    ));

  test('SQL that a script reads from a file counts once, at its own place', async () => {
    const up = knexUp(
      "await knex.raw(require('fs').readFileSync(`${__dirname}/002-change.sql`, 'utf8'));",
    );
    const sql = `ALTER TABLE users ADD nick text;\n${GUARDED(KEY)};`;
    await database.prepare(SHIPPED, ROWS, [up], { 'migrations/002-change.sql': sql });
    expect(await database.findings()).toMatchObject([
      { file: 'migrations/002-change.sql', line: 2, kind: 'orphans', status: 'fails' },
    ]);
  });

  test("a placeholder without a value isn't taken for a missing schema", async () => {
    await database.prepare(SHIPPED, ROWS, ['CREATE TABLE ${tenant}.notes (id int);']);
    expect(await database.findings()).toMatchObject([{ status: 'unknown' }]);
  });

  test('a script may catch the error of adding a column that is there', async () => {
    const up = knexUp(`await Promise.all([
      knex.schema.alterTable('users', (t) => t.text('age')),
      knex.schema.alterTable('users', (t) => t.text('nick')),
    ]).catch(() => {});`);
    await database.prepare(SHIPPED, ROWS, [up]);
    expect(await database.findings()).toEqual([]);
  });

  test("a script's builder calls are followed", async () => {
    const up =
      knexUp(`await knex.schema.alterTable('users', (t) => t.renameColumn('team_id', 'team'));
      await knex.schema.alterTable('users', (t) => {
        t.string('age', 6).alter();
        t.foreign('team').references('teams.id');
        t.dropNullable('email');
      });
      if (!(await knex.schema.hasColumn('users', 'nick')))
        await knex.schema.alterTable('users', (t) => t.text('nick'));`);
    await database.prepare(SHIPPED, `${ROWS} ALTER TABLE users ADD nick text`, [up]);
    // Knex's USING has a cast, which cuts the values short.
    expect((await database.findings()).map(({ kind, line }) => `${line} ${kind}`)).toEqual([
      '5 orphans',
      '6 nulls',
    ]);
  });
});

describe('drift', () => {
  const VIEW = 'CREATE VIEW report AS SELECT age FROM users';
  test.each([
    ['CREATE INDEX by_hand ON users (age)', 'CREATE INDEX by_hand ON users (age)', 'fails exists'],
    [
      'CREATE INDEX by_hand ON users (age)',
      'CREATE INDEX IF NOT EXISTS by_hand ON users (age)',
      '',
    ],
    [
      'CREATE INDEX by_hand ON users (age)',
      'DROP INDEX IF EXISTS by_hand; CREATE INDEX by_hand ON users (age)',
      '',
    ],
    ['CREATE INDEX users_age_idx ON users (age)', 'CREATE INDEX ON users (age)', ''],
    ['ALTER TABLE users ADD nick text', 'ALTER TABLE users ADD nick text', 'fails exists'],
    [
      'ALTER TABLE users ADD nick text',
      'ALTER TABLE users ADD IF NOT EXISTS nick text NOT NULL',
      '',
    ],
    ['CREATE TABLE notes ()', 'CREATE TABLE notes ()', 'fails exists'],
    ['CREATE SCHEMA other', 'CREATE SCHEMA other', 'fails exists'],
    ["ALTER TYPE mood ADD VALUE 'sad'", "ALTER TYPE mood ADD VALUE 'sad'", 'fails exists'],
    [`${KEY} NOT VALID`, KEY, 'fails exists'],
    [`${KEY} NOT VALID`, GUARDED(KEY), ''],
    [
      `${KEY} NOT VALID`,
      'ALTER TABLE users VALIDATE CONSTRAINT fk',
      'fails orphans 1, unknown refused',
    ],
    [`${KEY} NOT VALID`, 'DROP TABLE teams', 'fails dependant'],
    ['ALTER TABLE teams DROP CONSTRAINT teams_pkey', `${KEY} (id) NOT VALID`, 'fails missing'],
    [
      '',
      'CREATE TABLE a (n int PRIMARY KEY); ALTER TABLE a DROP CONSTRAINT a_pkey, ADD PRIMARY KEY (n)',
      '',
    ],
    ['DROP INDEX users_team', 'DROP INDEX users_team', 'fails missing'],
    ['DROP TABLE teams', 'ALTER TABLE teams ADD name text', 'fails missing'],
    ['DROP TABLE teams', 'CREATE TABLE notes (team_id int REFERENCES teams)', 'fails missing'],
    ['ALTER TABLE users DROP age', 'CREATE INDEX ON users (age)', 'fails missing'],
    ['ALTER TABLE users DROP age', 'ALTER TABLE users RENAME age TO years', 'fails missing'],
    ['DROP TYPE mood CASCADE', 'ALTER TABLE teams ADD mood mood', 'fails missing'],
    ['', 'ALTER TABLE teams ADD key uuid DEFAULT uuid_generate_v4()', 'fails missing'],
    ['', 'CREATE EXTENSION IF NOT EXISTS no_such_extension', 'fails extension'],
    ['', 'CREATE EXTENSION IF NOT EXISTS plpgsql', ''],
    [VIEW, 'ALTER TABLE users DROP age', 'fails dependant'],
    [VIEW, 'ALTER TABLE users DROP email', ''],
    [VIEW, 'ALTER TABLE users DROP age CASCADE; CREATE VIEW report AS SELECT 1', ''],
  ])('after %s, %s', (live, pending, expected) => check(pending, expected, live));

  test.each(['', 'IF NOT EXISTS'])('an invalid index from an earlier try, %s', async (skip) => {
    const build = `CREATE UNIQUE INDEX CONCURRENTLY ${skip} one_email ON users (lower(email));`;
    await database.prepare(SHIPPED, ROWS, [build]);
    await expect(database.client.query(build)).rejects.toThrow('could not create unique index');
    expect((await database.findings()).map(({ kind }) => kind)).toEqual([
      'invalid-index',
      'duplicates',
    ]);
  });
});
