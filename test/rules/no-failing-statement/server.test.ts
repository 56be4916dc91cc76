import { expect, test } from 'vitest';
import { lint } from '../../support/lint';
import { casesFor } from '../../support/rule-cases';
import { agreesWithServer } from './agreement';
import { SCHEMA } from './schema';
import { NEW_SYNTAX } from './versions';

const { reports } = casesFor('no-failing-statement', SCHEMA);
const LONG = 'n'.repeat(63);
const DEFERRED =
  'CREATE TABLE vans (farm_id bigint REFERENCES farms DEFERRABLE INITIALLY DEFERRED); BEGIN; DELETE FROM farms;';

agreesWithServer([
  ['CREATE INDEX ON barns (nmae)', 'Did you mean `name`?'],
  ['ALTER TABLE barns DROP builtOn', 'capitals need double quotes'],
  ['ALTER TABLE barn ADD roof text', 'Did you mean `barns`?'],
  ['ALTER TABLE farms RENAME size TO area; UPDATE farms SET size = 1', 'renamed to `area`'],
  ['DROP INDEX barns_name; DROP INDEX barns_name', 'dropped earlier in this migration'],
  ['ALTER TABLE barns DROP CONSTRAINT barns_name', 'That is an index'],
  ['ALTER TABLE barns ADD state moood', 'Did you mean `mood`?'],
  ['ALTER TABLE barns ADD at datetime', 'Use timestamptz'],
  ['ALTER TABLE barns ADD at date DEFAULT getdate()', 'Use now()'],
  [
    'ALTER TABLE barns RENAME TO sheds; ALTER SEQUENCE sheds_id_seq RESTART',
    'still called `barns_id_seq`',
  ],
  [
    'CREATE TABLE a (id int REFERENCES b); CREATE TABLE b (id int PRIMARY KEY)',
    'only created further down',
  ],
  ['ALTER TABLE barns ADD name text', 'created in `001.sql`'],
  ['CREATE TABLE mood (id int)', 'the type `mood` already exists'],
  [`CREATE INDEX ${LONG}a ON barns (id); CREATE INDEX ${LONG}b ON barns (name)`, 'cut to 63 bytes'],
  ["ALTER TYPE mood ADD VALUE 'calm'", 'already has the label'],
  ['ALTER TABLE barns ALTER name TYPE text', 'the view `listing` uses `barns(name)`'],
  [
    'ALTER TABLE barns RENAME name TO title; ALTER TABLE barns DROP title',
    'the view `listing` depends',
  ],
  ['DROP VIEW listing; DROP TABLE farms', 'the foreign key `barns_farm_id_fkey`'],
  ['DROP INDEX farms_code_key', 'DROP CONSTRAINT'],
  ['DROP FUNCTION touch', 'the trigger `stamp` on `barns`'],
  ['DROP TYPE pair', 'the column `barns(spot)`'],
  ['DROP SEQUENCE barns_id_seq', 'the default of `barns(id)`'],
  ['TRUNCATE farms', 'Truncate both'],
  ['CREATE OR REPLACE VIEW listing AS SELECT state, code FROM farms', 'put `state` in place of'],
  ["CREATE OR REPLACE FUNCTION touch() RETURNS int LANGUAGE sql AS 'SELECT 1'", 'Drop it first'],
  ['CREATE TABLE silos (size int REFERENCES farms (size))', 'no unique key matches `farms(size)`'],
  ['CREATE TABLE silos (farm_id uuid REFERENCES farms)', 'is uuid'],
  ['ALTER TABLE farms ADD PRIMARY KEY (code)', 'already has the primary key'],
  ["INSERT INTO barns (name) VALUES ('a') ON CONFLICT (name) DO NOTHING", 'ON CONFLICT'],
  ['ALTER TABLE farms ALTER size TYPE boolean', 'USING size::boolean'],
  ['ALTER TABLE farms ALTER state TYPE mood USING state::mood', 'DROP DEFAULT first'],
  ['ALTER TABLE farms ALTER size TYPE serial', 'no type'],
  ["ALTER TABLE farms ADD m mood DEFAULT 'clam'", 'Did you mean `calm`?'],
  ['ALTER TABLE farms ADD t text DEFAULT "none"', 'single quotes'],
  ['ALTER TABLE farms ADD open boolean DEFAULT 0', 'is integer, but the column is boolean'],
  [
    "CREATE TABLE v PARTITION OF visits FOR VALUES FROM ('2020-06-01') TO ('2022-01-01')",
    'overlap',
  ],
  ['ALTER TABLE visits_1 DROP n', 'is inherited'],
  [`${DEFERRED} ALTER TABLE farms ADD n int; COMMIT`, 'pending trigger events'],
  ['CREATE CONCURRENTLY INDEX ON farms (code)', 'syntax error at or near "CONCURRENTLY"'],
  ["SELECT 'open", 'never closed'],
  ['DO $$ BEGIN IF true THEN NULL; END; $$', 'PL/pgSQL'],
  [
    'DO $$ BEGIN ALTER TABLE farms DROP nope; EXCEPTION WHEN duplicate_object THEN NULL; END $$',
    'no column',
  ],
  ['CREATE TABLE silos (farm_id int REFERENCES farms)'],
  ['ALTER TABLE farms ALTER size TYPE text'],
  ['ALTER TABLE farms ALTER state DROP DEFAULT, ALTER state TYPE mood USING state::mood'],
  ['ALTER TABLE barns DROP name CASCADE; CREATE VIEW listing AS SELECT 1'],
  [
    'CREATE OR REPLACE VIEW listing AS SELECT code, state::varchar(20) AS name FROM farms; ALTER TABLE barns DROP name',
  ],
  ['ALTER TABLE farms ADD IF NOT EXISTS code moood'],
  ['ALTER TABLE IF EXISTS silos ADD x moood'],
  ['UPDATE farms SET size = n FROM (SELECT 1 AS n) s'],
  ['SELECT size AS area FROM farms ORDER BY area'],
  ['WITH farms AS (SELECT 1 AS n) SELECT n FROM farms'],
  ['DO $$ DECLARE n int := 1; BEGIN UPDATE farms SET size = n WHERE id = n; END $$'],
  ['BEGIN; CREATE TEMP TABLE t () ON COMMIT DROP; COMMIT; CREATE TEMP TABLE t ()'],
  ['BEGIN; DROP VIEW listing; ROLLBACK; DROP VIEW listing'],
  [`${DEFERRED} SET CONSTRAINTS ALL IMMEDIATE; ALTER TABLE farms ADD n int; COMMIT`],
  [`${DEFERRED} COMMIT; ALTER TABLE farms ADD n int`],
]);

test.each(NEW_SYNTAX)('%s needs version %i', async (sql, version) => {
  const on = (postgresVersion?: number) =>
    lint([SCHEMA, sql], { only: 'no-failing-statement', settings: { postgresVersion } });
  expect(await on(version - 1)).toMatchObject([
    { message: expect.stringContaining(`version ${version}`) },
  ]);
  expect([...(await on(version)), ...(await on())]).toEqual([]);
});

reports('the column that is wrong', 'CREATE TABLE t (a int, b int DEFAULT true)', 'default', {
  text: 'b int DEFAULT true',
});
