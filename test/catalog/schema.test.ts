import path from 'node:path';
import { expect, test } from 'vitest';
import { migrate, ourSchema, realSchema, sharedDatabase } from '../support/oracle';
import { history, project } from '../support/project';

const emptyDatabase = sharedDatabase();
const T = 'CREATE TABLE t (id int PRIMARY KEY, a int, b text);';
const block = (body: string, declarations = '') =>
  `DO $$ DECLARE ${declarations} BEGIN ${body} END $$`;

test.each<[string, ...string[]]>([
  [
    'inheritance',
    `${T} CREATE TABLE u (c int, a int NOT NULL) INHERITS (t)`,
    'ALTER TABLE t ADD d int CHECK (d > 0); ALTER TABLE t RENAME b TO e',
  ],
  [
    'a temporary table that hides another',
    T,
    'CREATE TEMP TABLE t (x int); CREATE INDEX ON t (x); DROP TABLE t; CREATE INDEX ON t (a)',
  ],
  [
    'an index name that a materialized view has taken',
    `${T} CREATE MATERIALIZED VIEW t_a AS SELECT id FROM t; CREATE INDEX t_a_idx ON t_a (id); CREATE INDEX ON t (a)`,
  ],
  [
    'a materialized view that goes with its table',
    `${T} CREATE MATERIALIZED VIEW v AS SELECT id FROM t; DROP TABLE t CASCADE; CREATE TABLE IF NOT EXISTS v (x int)`,
  ],
  [
    'a renamed schema',
    'CREATE SCHEMA s CREATE TABLE t (id int PRIMARY KEY) CREATE INDEX ON t (id)',
    'ALTER SCHEMA s RENAME TO z; CREATE TABLE u (id int REFERENCES z.t)',
  ],
  [
    'a function body, which is not run',
    `${T} CREATE FUNCTION f() RETURNS void LANGUAGE sql AS 'DROP TABLE t'`,
  ],
  [
    'a function that goes with what uses it',
    `CREATE FUNCTION f(int) RETURNS int IMMUTABLE LANGUAGE sql AS 'SELECT 1'; CREATE TABLE t (a int DEFAULT f(1)); CREATE INDEX ON t (f(a))`,
    'DROP FUNCTION f CASCADE',
  ],
  [
    'a generated column that goes with its source',
    'CREATE TABLE t (a int, b int GENERATED ALWAYS AS (a + 1) STORED UNIQUE, c int)',
    'ALTER TABLE t DROP a CASCADE',
  ],
  [
    'an index built partition by partition',
    'CREATE TABLE w (k int) PARTITION BY LIST (k); CREATE TABLE p PARTITION OF w DEFAULT',
    'CREATE INDEX i ON ONLY w (k); CREATE INDEX j ON p (k); ALTER INDEX i ATTACH PARTITION j',
  ],
  [
    'a caught error',
    T,
    block('ALTER TABLE t ADD CONSTRAINT t_pkey PRIMARY KEY (a); EXCEPTION WHEN others THEN NULL;'),
  ],
  [
    'a guard on a column',
    T,
    block(
      "IF EXISTS (SELECT FROM information_schema.columns WHERE table_name = 't' AND column_name = 'z') THEN DROP TABLE t; ELSE ALTER TABLE t ADD z int; END IF;",
    ),
  ],
  [
    'a guard that returns',
    T,
    block("IF to_regclass('t') IS NOT NULL THEN RETURN; END IF; CREATE TABLE u (a int);"),
  ],
  [
    'a loop over an array',
    T,
    block(
      "FOREACH c IN ARRAY ARRAY['a', 'b'] LOOP EXECUTE format('CREATE INDEX ON t (%I)', c); END LOOP;",
      'c text;',
    ),
  ],
  [
    'a loop over numbers',
    'CREATE TABLE w (k int PRIMARY KEY) PARTITION BY LIST (k)',
    block(
      "FOR n IN 1..3 LOOP EXECUTE 'CREATE TABLE p' || n || ' PARTITION OF w FOR VALUES IN (' || n || ')'; END LOOP;",
    ),
  ],
])('%s', async (_, ...migrations) => {
  const folder = path.join(project(history(...migrations)), 'migrations');
  const database = await emptyDatabase();
  await migrate(database, folder);
  expect(ourSchema(folder)).toEqual(await realSchema(database));
});
