import { describe, expect, test } from 'vitest';
import { lint } from '../../support/lint';
import { inMigrations, knexUp } from '../../support/project';
import { SCHEMA } from './schema';

const only = 'no-failing-statement';
const messagesOn = async (files: Parameters<typeof lint>[0]) =>
  (await lint(files, { only })).map(({ message }) => message);
const WRONG = 'ALTER TABLE farms DROP nope';
const RAW = `knex.raw('${WRONG}')`;
const ADD = "await knex.raw('ALTER TABLE farms ADD nope int');";

test.each([
  ['an older schema', ['ALTER TABLE users DROP a', 'CREATE INDEX ON orders (b)', 'DROP INDEX old']],
  [
    'a near name in an older schema',
    [SCHEMA, 'ALTER TABLE barn ADD a int; ALTER TABLE users ADD a int'],
  ],
  ['a near name that recurs', [SCHEMA, 'ALTER TABLE barn ADD a int', 'ALTER TABLE barn ADD b int']],
  ['a copy from an older namesake', [SCHEMA, 'INSERT INTO barns (id) SELECT id FROM "Barns"']],
  [
    'a table from elsewhere in a young history',
    ['CREATE TABLE notes ()', 'ALTER TABLE users ADD a int'],
  ],
  [
    'a baseline over an older schema',
    ['CREATE TABLE IF NOT EXISTS t (id int)', 'ALTER TABLE t DROP a; DROP TABLE u'],
  ],
  ["another's schema", [SCHEMA, 'ALTER TABLE barns ADD u uuid REFERENCES auth.users']],
  [
    "another overload in another's schema",
    [
      SCHEMA,
      "CREATE FUNCTION jobs.run(int) RETURNS int LANGUAGE sql AS 'SELECT 1'",
      'CREATE VIEW runs AS SELECT jobs.run(true, false)',
      'DROP FUNCTION jobs.run(text)',
    ],
  ],
  ["the runner's own table", [SCHEMA, "DELETE FROM schema_migrations WHERE version = '1'"]],
  [
    "an extension's objects",
    [SCHEMA, 'CREATE EXTENSION postgis; DELETE FROM farm; ALTER TABLE farms ADD g geomx'],
  ],
  ["an extension's function", [SCHEMA, `SELECT add_column('farms', 'nope'); ${WRONG}`]],
  [
    'a function that is called through another',
    [
      SCHEMA,
      `CREATE FUNCTION inner_one() RETURNS void LANGUAGE sql AS 'ALTER TABLE farms ADD nope int';
      CREATE FUNCTION outer_one() RETURNS void LANGUAGE sql AS 'SELECT inner_one()'; SELECT outer_one()`,
      WRONG,
    ],
  ],
  [
    'dynamic SQL',
    [SCHEMA, 'DO $$ DECLARE q text; BEGIN SELECT 1 INTO q; EXECUTE q; END $$', WRONG],
  ],
  ['unreadable code', [SCHEMA, knexUp("await require('tool').alter(knex);"), WRONG]],
  [
    'columns that an unknown helper adds',
    [
      knexUp(
        "await knex.schema.createTable('t', (t) => { require('stamps')(t); t.index('at'); });",
      ),
    ],
  ],
  ['a placeholder', [SCHEMA, 'ALTER TABLE farms ADD ${name} ${type}', WRONG]],
  ['a gap that a runner fills', [SCHEMA, 'CREATE TABLE %PREFIX%_t (id int)']],
  [
    "a template's branches",
    [SCHEMA, '{{ if .A }} DROP VIEW listing; {{ else }} DROP VIEW listing; {{ end }}'],
  ],
  [
    "an unknown runner's down part",
    ['CREATE TABLE t ();\n---- create above / drop below ----\nDROP TABLE t;', 'DROP TABLE t'],
  ],
  [
    'a schema that the runner chose',
    ['CREATE TABLE t (a int)', 'ALTER TABLE app.t ADD b int', 'ALTER TABLE t DROP b'],
  ],
  [
    'an EXCEPTION clause',
    [SCHEMA, `DO $$ BEGIN ${WRONG}; EXCEPTION WHEN others THEN NULL; END $$`],
  ],
  [
    'a caught duplicate',
    [
      SCHEMA,
      'DO $$ BEGIN CREATE TYPE mood AS ENUM (); EXCEPTION WHEN duplicate_object THEN NULL; END $$',
    ],
  ],
  ['an IF', [SCHEMA, `DO $$ BEGIN IF random() > 1 THEN ${WRONG}; END IF; END $$`]],
  [
    'an early RETURN',
    [SCHEMA, `DO $$ BEGIN IF random() < 1 THEN RETURN; END IF; ${WRONG}; END $$`],
  ],
  [
    'the branch not taken',
    [
      SCHEMA,
      'DO $$ BEGIN IF random() > 1 THEN PERFORM 1; ELSE ALTER TABLE farms ADD nope int; END IF; END $$',
      WRONG,
    ],
  ],
  [
    "an extension's function that is called in a query",
    [SCHEMA, "UPDATE farms SET code = crypt(code, gen_salt('bf'))"],
  ],
  ["an extension's function that is altered", [SCHEMA, 'ALTER FUNCTION unaccent(text) IMMUTABLE']],
  [
    "a host's publication",
    [
      SCHEMA,
      'ALTER PUBLICATION realtime ADD TABLE farms; ALTER PUBLICATION realtime DROP TABLE barns',
    ],
  ],
  [
    "an extension's storage parameters",
    [SCHEMA, 'CREATE TABLE t (at date) WITH (tsdb.hypertable, orderby = 1)'],
  ],
  [
    "a schema that the runner's search path has",
    [
      SCHEMA,
      'CREATE SCHEMA app; CREATE TABLE app.pens ()',
      'ALTER TABLE pens ADD a int',
      'ALTER TABLE pens ADD b int',
    ],
  ],
  [
    'a schema that may have been there before',
    [
      SCHEMA,
      'CREATE SCHEMA IF NOT EXISTS app; CREATE TABLE app.pens ()',
      'ALTER TABLE pens ADD a int',
    ],
  ],
  [
    'a body after an earlier migration turned its checks off',
    [
      SCHEMA,
      'SET check_function_bodies = false',
      "CREATE FUNCTION f() RETURNS int LANGUAGE sql AS 'SELECT nope FROM farms'",
    ],
  ],
  [
    'a test of what an uncertain statement may have made',
    [
      SCHEMA,
      knexUp("if (process.env.A) await knex.raw('ALTER TABLE farms DROP size');"),
      `DO $$ BEGIN IF NOT EXISTS (SELECT FROM pg_attribute WHERE attname = 'size') THEN ${WRONG}; END IF; END $$`,
    ],
  ],
  ['try', [SCHEMA, knexUp(`try { await ${RAW}; } catch {}`)]],
  ['.catch', [SCHEMA, knexUp(`await knex.raw('SELECT 1').then(() => ${RAW}).catch(() => {});`)]],
  ['allSettled', [SCHEMA, knexUp(`await Promise.allSettled([${RAW}]);`)]],
  ['a branch', [SCHEMA, knexUp(`if (process.env.A) await ${RAW};`)]],
  ['what a branch may have made', [SCHEMA, knexUp(`if (process.env.A) ${ADD}`), knexUp(ADD)]],
  [
    'a branch in a table callback',
    [
      SCHEMA,
      knexUp("await knex.schema.table('farms', (t) => { if (process.env.A) t.text('code'); });"),
    ],
  ],
  [
    'a function that the history supplies',
    [
      SCHEMA,
      "CREATE FUNCTION getdate() RETURNS date LANGUAGE sql AS 'SELECT CURRENT_DATE'; ALTER TABLE farms ADD d date DEFAULT getdate()",
    ],
  ],
])('is silent on %s', async (_, migrations) => {
  expect(await messagesOn(migrations)).toEqual([]);
});

describe('files that are not read or not run', () => {
  test.each([
    ['a Go migration', { '1_a.sql': SCHEMA, '2_b.go': 'package migrations', '3_c.sql': WRONG }],
    ['a gap in Flyway', { 'V1__a.sql': SCHEMA, 'V3__c.sql': WRONG }],
    ['a dump beside the migrations', { '1_a.sql': SCHEMA, 'schema.sql': SCHEMA }],
    ['application code', { '1_a.sql': SCHEMA, '/src/a.js': `db.query(sql\`${WRONG}\`);` }],
  ])('is silent after %s', async (_, files) => {
    expect(await messagesOn(inMigrations(files))).toEqual([]);
  });

  test('a table that is made after a Go migration is judged', async () => {
    const files = { '1_a.go': 'package migrations', '2_b.sql': SCHEMA, '3_c.sql': WRONG };
    expect(await messagesOn(inMigrations(files))).toHaveLength(1);
  });
});

test.each([
  [
    'a handler that rethrows',
    [knexUp(`try { await ${RAW}; } catch (error) { console.log(error); throw error; }`)],
  ],
  [
    'another column than the uncertain one',
    [knexUp(`if (process.env.A) ${ADD}`), 'ALTER TABLE farms DROP other'],
  ],
  [
    'a table that was made again after an uncertain drop',
    [
      knexUp("if (process.env.A) await knex.raw('DROP TABLE IF EXISTS pens');"),
      'CREATE TABLE pens (); DROP TABLE pens',
      'DROP TABLE pens',
    ],
  ],
  ['a table from nowhere in an established history', ['ALTER TABLE users ADD a int']],
])('still speaks of %s', async (_, migrations) => {
  expect(await messagesOn([SCHEMA, ...migrations])).toHaveLength(1);
});

test.each([
  ['ALTER TABLE barn ADD roof text', 'CREATE INDEX CONCURRENTLY ON barns (roof)'],
  ['ALTER TABLE barns RENAME nmae TO title', 'UPDATE barns SET title = NULL WHERE id = 1'],
  [
    'CREATE TABLE silos (id int PRIMARY KEY,, n int)',
    'ALTER TABLE barns ADD CHECK (id > 0) NOT VALID',
  ],
  ['CREATE TABLE silos (id int PRIMARY KEY; n int)', 'DELETE FROM silos WHERE n = 1'],
  ['ALTER TABLE farms ALTER size TYPE boolean', 'ALTER TABLE farms ALTER size SET DEFAULT 1'],
  ['DROP INDEX farms_code_key', 'ALTER TABLE farms DROP CONSTRAINT farms_code_key'],
])('%s gets one report, whatever follows', async (wrong, next) => {
  const findings = await lint([
    SCHEMA,
    `SET lock_timeout = '1s';\n${wrong}`,
    `SET lock_timeout = '1s';\n${next}`,
  ]);
  const ofMistake = findings.filter(({ file, rule }) => file.includes('002') || rule === only);
  expect(ofMistake.map(({ rule }) => rule)).toEqual([only]);
});

test('an index that is not immutable is left to its own rule', async () => {
  const findings = await lint([SCHEMA, 'CREATE INDEX CONCURRENTLY ON farms (concat(code, size))']);
  const later = findings.filter(({ file }) => file.includes('002'));
  expect(later.map(({ rule }) => rule)).toEqual(['no-invalid-index']);
});

test('with this rule off, the others report the statement', async () => {
  const findings = await lint([SCHEMA, 'DROP INDEX farms_code_key'], {
    only: 'require-concurrent-index-drop',
  });
  expect(findings).toHaveLength(1);
});
