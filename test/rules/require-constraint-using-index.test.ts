import { knexUp } from '../support/project';
import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor(
  'require-constraint-using-index',
  'CREATE TABLE t (a int NOT NULL)',
);

reports(
  'a unique constraint',
  'ALTER TABLE t ADD UNIQUE (a)',
  /`t_a_key`.*ACCESS EXCLUSIVE.*blocks reads and writes.*USING INDEX/,
);
reports('a primary key', 'ALTER TABLE t ADD PRIMARY KEY (a)', 'primary key `t_pkey`');
reports('a new unique column', 'ALTER TABLE t ADD b int UNIQUE', '`t_b_key`');
reports(
  "Knex's unique()",
  knexUp("await knex.schema.table('t', (t) => { t.unique('a'); });"),
  'transaction: false',
);

passes(
  'USING INDEX',
  'CREATE UNIQUE INDEX CONCURRENTLY i ON t (a); ALTER TABLE t ADD PRIMARY KEY USING INDEX i',
);
passes('a new table', 'CREATE TABLE u (a int); ALTER TABLE u ADD UNIQUE (a)');
