import { knexUp } from '../support/project';
import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor(
  'no-blocking-set-not-null',
  'CREATE TABLE t (a int, b int NOT NULL)',
);
const SET = 'ALTER TABLE t ALTER a SET NOT NULL';
const CHECK = 'ALTER TABLE t ADD CONSTRAINT c CHECK (a IS NOT NULL) NOT VALID';

reports('a nullable column', SET, /`t\(a\)`.*ACCESS EXCLUSIVE.*blocks reads and writes/);
reports('a check that is not validated', [CHECK, SET], '`t(a)`');
reports(
  'a primary key that adopts an index on a nullable column',
  'CREATE UNIQUE INDEX CONCURRENTLY i ON t (a); ALTER TABLE t ADD PRIMARY KEY USING INDEX i',
  'Making nullable',
);
reports(
  "Knex's alter(), which restates it",
  knexUp(
    "await knex.schema.table('t', (t) => { t.integer('b').notNullable().defaultTo(1).alter(); });",
  ),
  'alterNullable: false',
);

passes('a validated check', [CHECK, 'ALTER TABLE t VALIDATE CONSTRAINT c', SET]);
passes('a column that is NOT NULL already', 'ALTER TABLE t ALTER b SET NOT NULL');

const V18 = { settings: { postgresVersion: 18 } };
reports("with PostgreSQL 18's own form", SET, 'Add `NOT NULL a NOT VALID`', V18);
reports(
  'a virtual column',
  'ALTER TABLE t ADD g int GENERATED ALWAYS AS (a) NOT NULL',
  'Virtual column `t(g)`',
  V18,
);
passes(
  'a validated NOT NULL constraint',
  ['ALTER TABLE t ADD NOT NULL a NOT VALID', 'ALTER TABLE t VALIDATE CONSTRAINT t_a_not_null', SET],
  V18,
);

const WIDER = 'ALTER TABLE t ADD "C" int';
const BOTH = `${SET}, ALTER "C" SET NOT NULL`;
reports(
  'the columns of one statement once',
  [WIDER, BOTH],
  /`t\(a, C\)`.*CHECK \(a IS NOT NULL AND "C" IS NOT NULL\) NOT VALID/,
);
passes('the one check that it advises for several columns', [
  WIDER,
  'ALTER TABLE t ADD CONSTRAINT c CHECK (a IS NOT NULL AND "C" IS NOT NULL) NOT VALID',
  'ALTER TABLE t VALIDATE CONSTRAINT c',
  BOTH,
]);
