import { knexUp } from '../support/project';
import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor(
  'no-boolean-index',
  'CREATE TABLE t (id int, a boolean, b bool, n int)',
);

reports(
  'one column',
  'CREATE INDEX ON t (a)',
  /^Boolean index `t\(a\)`.* MB.* more than \d+% of rows.*partial index/,
);
reports('two columns', 'CREATE INDEX ON t (a, b)', '`t(a, b)`');
reports('a hash index', 'CREATE INDEX ON t USING hash (a)', '`t(a)`');
reports(
  'a builder call',
  knexUp("await knex.schema.table('t', (t) => { t.index('b'); });"),
  '`t(b)`',
  { text: "t.index('b')" },
);
reports(
  'the change that makes it boolean',
  ['CREATE INDEX ON t (n)', 'ALTER TABLE t ALTER n TYPE boolean USING n > 0'],
  '`t(n)`',
  {
    text: 'ALTER n TYPE boolean USING n > 0',
  },
);

passes('a partial index', 'CREATE INDEX ON t (a) WHERE a');
passes('a unique index', 'CREATE UNIQUE INDEX ON t (a)');
passes('a boolean beside another column', 'CREATE INDEX ON t (a, id)');
passes('an index that is dropped later', ['CREATE INDEX ON t (a)', 'DROP INDEX t_a_idx']);
passes('a column whose type is unknown', 'CREATE INDEX ON legacy (is_active)');
