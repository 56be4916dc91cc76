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
  'a time zone in a session that is not in UTC',
  "SET timezone = 'Europe/Paris'; ALTER TABLE t ALTER at TYPE timestamptz",
  'from timestamp to timestamptz rewrites `t`',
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
passes("a time zone that depends on the server's", 'ALTER TABLE t ALTER at TYPE timestamptz');
passes('text, from an unknown type', 'ALTER TABLE legacy ALTER name TYPE text');
passes('a new table', 'CREATE TABLE u (n int); ALTER TABLE u ALTER n TYPE bigint');

reports(
  'one rewrite for several columns once',
  'ALTER TABLE t ALTER at TYPE timestamptz, ALTER n TYPE bigint, ADD id serial',
  /^Changing `n` from integer to bigint \(and likewise `at` and `id`\) rewrites `t` and its indexes under an ACCESS EXCLUSIVE lock\./,
);
reports(
  'an enum that is swapped only to add a label',
  [
    "CREATE TYPE e AS ENUM ('a'); ALTER TABLE t ADD e e",
    "ALTER TYPE e RENAME TO old; CREATE TYPE e AS ENUM ('a', 'b'); ALTER TABLE t ALTER e TYPE e USING e::text::e",
  ],
  "only adds `'b'`, so use ALTER TYPE … ADD VALUE",
);
reports(
  'what rests on a widened column',
  [
    "CREATE INDEX i ON t (lower(s)); ALTER TABLE t ADD CONSTRAINT c CHECK (s <> '')",
    'ALTER TABLE t ALTER s TYPE text',
  ],
  'spares the rows of `t`, but rebuilds `i` and verifies `c`',
);
reports(
  'an indexed time column without the advice on UTC, which would not be enough',
  ['CREATE INDEX ON t (at)', 'ALTER TABLE t ALTER at TYPE timestamptz'],
  'but rebuilds `t_at_idx`',
);
reports(
  'USING that only names UTC',
  "ALTER TABLE t ALTER at TYPE timestamptz USING at AT TIME ZONE 'UTC'",
  'leave out USING',
);
reports(
  "Knex's alter(), which restates the type of a checked column",
  [
    'ALTER TABLE t ADD CHECK (n > 0)',
    knexUp("await knex.schema.table('t', (t) => { t.integer('n').defaultTo(1).alter(); });"),
  ],
  'alterType: false',
);
