import { knexUp } from '../support/project';
import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor(
  'no-breaking-change',
  'CREATE TABLE t (id int PRIMARY KEY, a int); CREATE TABLE child (id int REFERENCES t)',
);

reports('dropping a table', 'DROP TABLE child', 'Dropping `child`');
reports('dropping a column', 'ALTER TABLE t DROP a', 'Dropping `t(a)`');
reports('renaming a table', 'ALTER TABLE t RENAME TO u', 'Renaming `t` to `u`');
reports(
  'renaming a column',
  knexUp("await knex.schema.table('t', (t) => { t.renameColumn('a', 'b'); });"),
  'Renaming `t(a)` to `b`',
);
reports('TRUNCATE CASCADE', 'TRUNCATE t CASCADE', 'also empties `child`');
for (const sql of [
  'ALTER TABLE t ADD b int NOT NULL DEFAULT 0; ALTER TABLE t ALTER b DROP DEFAULT',
  'ALTER TABLE t ADD b int; UPDATE t SET b = 0; ALTER TABLE t ALTER b SET NOT NULL',
  'DELETE FROM t; ALTER TABLE t ADD b int NOT NULL',
]) {
  reports(sql, sql, '`t(b)` ends up NOT NULL with no default');
}
passes('a column that fails the migration itself', 'ALTER TABLE t ADD b int NOT NULL');
reports(
  'dropping the primary key',
  'CREATE PUBLICATION p FOR TABLE t; ALTER TABLE t DROP CONSTRAINT t_pkey CASCADE',
  'As it is published',
);
reports(
  'a key that goes with its column only once',
  'ALTER TABLE t DROP id CASCADE',
  'Dropping `t(id)`',
);
reports('disabling all triggers', 'ALTER TABLE t DISABLE TRIGGER ALL', 'foreign-key checks');

passes('a required column with a default', 'ALTER TABLE t ADD b int NOT NULL DEFAULT 0');
passes(
  'what the migration made itself',
  'CREATE TABLE u (a int); DROP TABLE u; ALTER TABLE t ADD b int; ALTER TABLE t DROP b',
);
passes('a view under the old name', 'ALTER TABLE t RENAME TO u; CREATE VIEW t AS SELECT * FROM u');
passes(
  'a column swapped for a new one',
  'ALTER TABLE t RENAME a TO old; ALTER TABLE t ADD a bigint; ALTER TABLE t DROP old',
);
passes('clearing the way for a new table', 'DROP TABLE IF EXISTS u; CREATE TABLE u (a int)');
passes(
  'a key that is replaced',
  'ALTER TABLE t DROP CONSTRAINT t_pkey CASCADE, ADD PRIMARY KEY (id, a)',
);
passes('a down part', '-- +goose Up\nSELECT 1;\n-- +goose Down\nDROP TABLE child;');
