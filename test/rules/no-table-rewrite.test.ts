import { knexUp } from '../support/project';
import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor(
  'no-table-rewrite',
  'CREATE TABLE t (n int, s varchar(10), at timestamp)',
);

reports(
  'a wider integer',
  'ALTER TABLE t ALTER n TYPE bigint',
  /from integer to bigint rewrites `t`.*ACCESS EXCLUSIVE.*blocks reads and writes for an estimated/,
);
reports(
  'a volatile default',
  'ALTER TABLE t ADD id uuid DEFAULT gen_random_uuid()',
  'volatile default gen_random_uuid()',
);
reports(
  'a time zone',
  'ALTER TABLE t ALTER at TYPE timestamptz',
  "unless the session's time zone is UTC",
);
reports(
  'an unknown old type, with the doubt',
  'ALTER TABLE legacy ALTER id TYPE bigint',
  'unless that is its type already',
);
reports(
  'a statement in a DO block',
  'DO $$ BEGIN ALTER TABLE t ADD id serial; END $$',
  'a serial column',
  { text: 'ADD id serial' },
);
for (const command of [
  'VACUUM FULL t',
  'VACUUM (FULL)',
  'CLUSTER t',
  'ALTER TABLE t SET TABLESPACE cold',
]) {
  reports(command, command, 'rewrites');
}

passes('a longer varchar', 'ALTER TABLE t ALTER s TYPE varchar(20)');
passes(
  "Knex's alter() that keeps the type",
  knexUp("await knex.schema.table('t', (t) => { t.string('s', 10).defaultTo('').alter(); });"),
);
passes(
  'a time zone in a UTC session',
  "SET TIME ZONE 'UTC'; ALTER TABLE t ALTER at TYPE timestamptz",
);
passes('text, from an unknown type', 'ALTER TABLE legacy ALTER name TYPE text');
passes('a new table', 'CREATE TABLE u (n int); ALTER TABLE u ALTER n TYPE bigint');
