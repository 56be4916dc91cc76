import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { found, git, inProject, run } from '../support/command';
import { migrate, rollBack, sharedDatabase } from '../support/oracle';
import { write } from '../support/project';

const emptyDatabase = sharedDatabase();

const BASE = `CREATE TYPE lid AS ENUM ('cork');
  CREATE TABLE shelves (id bigint PRIMARY KEY);
  CREATE TABLE jars (id serial PRIMARY KEY, shelf_id bigint REFERENCES shelves, label varchar(20) NOT NULL, grams int DEFAULT 0, note text);
  CREATE INDEX jars_label ON jars (label, grams) WHERE grams IN (1, 2);
  CREATE VIEW notes AS SELECT note FROM jars`;

const script = (up: string, down: string) =>
  `exports.up = (knex) => knex.raw(${JSON.stringify(up)});\nexports.down = ${down};\n`;
const raw = (sql: string) => `(knex) => knex.raw(${JSON.stringify(sql)})`;

async function messages(flags = '') {
  const { stdout } = await run(`check migrations --preset strict --format json ${flags}`.trim());
  return JSON.parse(stdout)
    .flatMap((result) => result.messages)
    .filter(({ ruleId }) => /rollback/.test(ruleId))
    .map(({ message }) => message);
}

const STATE = `SELECT ARRAY(
  SELECT relname::text FROM pg_class WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'v')
  UNION SELECT concat_ws(' ', relname, attname, format_type(atttypid, atttypmod), attnotnull, atthasdef)
    FROM pg_attribute JOIN pg_class c ON c.oid = attrelid
    WHERE relnamespace = 'public'::regnamespace AND relkind = 'r' AND attnum > 0 AND NOT attisdropped
  UNION SELECT replace(indexdef, indexname, '') FROM pg_indexes WHERE schemaname = 'public'
  UNION SELECT conrelid::regclass || pg_get_constraintdef(oid) FROM pg_constraint WHERE contype = 'f'
  UNION SELECT typname FROM pg_type WHERE typtype = 'e' ORDER BY 1) AS state`;

describe('the server agrees', () => {
  test.each([
    ['ALTER TABLE jars ADD a int', 'ALTER TABLE jars DROP a', undefined],
    [
      'ALTER TABLE jars DROP grams',
      'ALTER TABLE jars ADD grams integer DEFAULT 5; CREATE INDEX ON jars (label, grams) WHERE grams = ANY (ARRAY[1, 2])',
      undefined,
    ],
    ['ALTER TABLE jars RENAME TO pots', 'ALTER TABLE pots RENAME TO jars', undefined],
    [
      'ALTER TABLE jars ALTER note SET DEFAULT 1',
      'ALTER TABLE jars ALTER note SET DEFAULT NULL',
      undefined,
    ],
    ['ALTER TABLE jars ADD a int', 'DROP TABLEE jars', /will fail here: syntax error/],
    [
      'ALTER TABLE jars ADD a int',
      'ALTER TABLE jars DROP b',
      /will fail here: `jars` has no column `b`/,
    ],
    [
      'CREATE TABLE a (id int PRIMARY KEY); ALTER TABLE jars ADD a int REFERENCES a',
      'DROP TABLE a; ALTER TABLE jars DROP a',
      /will fail.*depends on `a`/,
    ],
    ['CREATE INDEX i ON jars (note)', 'DROP INDEX CONCURRENTLY i', /will fail here: CONCURRENTLY/],
    [
      'ALTER TABLE jars ADD a int, ADD b int',
      'ALTER TABLE jars DROP a',
      /column `jars.b` is there, and wasn't before\.$/,
    ],
    [
      'ALTER TABLE jars DROP shelf_id',
      'ALTER TABLE jars ADD shelf_id bigint',
      /foreign key from `jars\(shelf_id\)` to `shelves` is gone/,
    ],
    [
      'ALTER TABLE jars ALTER label TYPE text, ALTER label DROP NOT NULL',
      'ALTER TABLE jars ALTER label TYPE varchar(20)',
      /`jars.label` is varchar\(20\), and was varchar\(20\) NOT NULL/,
    ],
    [
      "ALTER TABLE jars ALTER label SET DEFAULT ''",
      'ALTER TABLE jars ALTER label SET DEFAULT NULL',
      /NOT NULL DEFAULT NULL, and was/,
    ],
    [
      'DROP INDEX jars_label',
      'CREATE INDEX jars_label ON jars (label, grams)',
      /index on `jars\(label, grams\) WHERE .*` is gone/,
    ],
    [
      'ALTER TABLE jars DROP note CASCADE',
      'ALTER TABLE jars ADD note text',
      /the view `notes` is gone/,
    ],
    [
      "CREATE TYPE m AS ENUM ('a'); CREATE TABLE a (m m)",
      'DROP TABLE a',
      /the enum type `m` is there/,
    ],
    [
      'CREATE TABLE a (x int); CREATE TABLE b (x int)',
      'DROP TABLE a',
      /Afterwards the table `b` is there, and wasn't before\.$/,
    ],
  ])('%s, then %s', async (up, down, message) => {
    const root = inProject({ 'migrations/1_base.sql': BASE });
    const [folder, database] = [path.join(root, 'migrations'), await emptyDatabase()];
    await migrate(database, folder);
    const state = async () => JSON.stringify((await database.query(STATE)).rows);
    const before = await state();
    write(root, {
      'alone/2_change.js': script(up, raw(down)),
      'migrations/2_change.js': script(up, raw(down)),
    });
    await migrate(database, path.join(root, 'alone'));
    const real = await rollBack(database, path.join(root, 'alone')).then(
      async () => ((await state()) === before ? [] : ["doesn't restore"]),
      () => ['will fail'],
    );
    const ours = await messages();
    expect(ours).toEqual(real.map((words) => expect.stringContaining(words)));
    expect(ours).toEqual(message ? [expect.stringMatching(message)] : []);
  });
});

test.each([
  ['missing', 'undefined'],
  ['empty', 'async () => {}'],
  ['a placeholder', raw('SELECT 1')],
  ['a throw', "async (knex) => { await knex.raw('DROP TABLE nowhere'); throw new Error('no'); }"],
  ['a rejection', "() => Promise.reject(new Error('no'))"],
  ['an exception', raw("DO $$ BEGIN RAISE EXCEPTION 'no'; END $$")],
  [
    'unreadable',
    "async (knex) => { await knex.raw('ALTER TABLE jars DROP a'); await knex.raw(process.env.SQL); }",
  ],
  [
    'partly decided at run time',
    "async (knex) => { await knex.raw('ALTER TABLE jars DROP a'); if (await knex('jars').first()) await knex.raw('ALTER TABLE jars DROP b'); }",
  ],
])('a down part that is %s passes', async (_, down) => {
  inProject({
    'migrations/1_base.sql': BASE,
    'migrations/2_change.js': script('ALTER TABLE jars ADD a int, ADD b int', down),
  });
  expect(await messages()).toEqual([]);
  expect((await found('migrations')).join()).not.toMatch(/unreadable/);
});

test('what the history never made may be put back', async () => {
  inProject({
    'migrations/1_change.js': script(
      'DROP TABLE old; ALTER TABLE jars DROP a',
      raw('CREATE TABLE old (x int); ALTER TABLE jars ADD a int'),
    ),
  });
  expect(await messages()).toEqual([]);
});

const UP = 'CREATE TABLE a (x int);';
const DOWN = 'ALTER TABLE a DROP y;';
test.each([
  [
    'goose',
    { '1_a.sql': `-- +goose Up\n${UP}\n-- +goose Down\n${DOWN}` },
    'The down part will fail here',
  ],
  [
    'dbmate',
    { '1_a.sql': `-- migrate:up\n${UP}\n-- migrate:down\n${DOWN}` },
    'The down part will fail here',
  ],
  [
    'golang-migrate',
    { '1_a.up.sql': UP, '1_a.down.sql': `\n${DOWN}` },
    '`1_a.down.sql` will fail at line 2',
  ],
  ['Diesel', { '1_a/up.sql': UP, '1_a/down.sql': DOWN }, '`down.sql` will fail at line 1'],
  ['Flyway', { 'V1__a.sql': UP, 'U1__a.sql': DOWN }, '`U1__a.sql` will fail'],
  [
    'TypeORM',
    {
      '1-a.ts': `export class A1 implements MigrationInterface { async up(queryRunner) { await queryRunner.query('${UP}'); } async down(queryRunner) { await queryRunner.query('${DOWN}'); } }`,
    },
    'will fail here',
  ],
])('reads the down part of %s', async (_, files, message) => {
  inProject(
    Object.fromEntries(Object.entries(files).map(([name, text]) => [`migrations/${name}`, text])),
  );
  expect(await messages()).toEqual([expect.stringContaining(message)]);
});

test("a down part has its own way out of dbmate's transaction", async () => {
  const file = (option: string) =>
    `-- migrate:up transaction:false\nCREATE INDEX CONCURRENTLY i ON jars (note);\n-- migrate:down${option}\nDROP INDEX CONCURRENTLY i;`;
  const root = inProject({
    'migrations/1_a.sql': `-- migrate:up\n${BASE}`,
    'migrations/2_b.sql': file(''),
  });
  expect(await messages()).toHaveLength(1);
  write(root, { 'migrations/2_b.sql': file(' transaction:false') });
  expect(await messages()).toEqual([]);
});

test('each is judged on the schema of its own time, and an edit to a down file is noticed', async () => {
  const root = inProject({
    'migrations/1_a.up.sql': UP,
    'migrations/1_a.down.sql': 'DROP TABLE a;',
    'migrations/2_b.up.sql': 'ALTER TABLE a RENAME TO b;',
    'migrations/2_b.down.sql': 'ALTER TABLE b RENAME TO a;',
    'migrations/3_c.up.sql': 'DROP TABLE b;',
    'migrations/3_c.down.sql': 'CREATE TABLE b (x int);',
  });
  expect(await messages('--cache cache')).toEqual([]);
  write(root, { 'migrations/1_a.down.sql': 'ALTER TABLE a DROP nothing;' });
  expect(await messages('--cache cache')).toEqual([expect.stringContaining('`1_a.down.sql`')]);
});

test('the down part of a shipped migration is left alone, even once it is edited', async () => {
  const root = inProject({ 'migrations/1_a.js': script(UP, raw(DOWN)) });
  git('init', '-b', 'main');
  git('add', '.');
  git('commit', '-m', 'first');
  expect(await messages()).toHaveLength(1);
  write(root, { 'migrations/1_a.js': script(`${UP} SELECT 1`, raw(DOWN)) });
  expect(await messages('--since main')).toEqual([]);
});
