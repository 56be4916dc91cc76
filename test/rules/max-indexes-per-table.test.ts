import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor('max-indexes-per-table');
const options = { max: 2 };
const TABLE =
  'CREATE TABLE t (id int PRIMARY KEY, a int UNIQUE, b int, c int, up int REFERENCES t)';

reports(
  'once, at the last index',
  [TABLE, 'CREATE INDEX ON t (b); CREATE INDEX ON t (c)'],
  /has 4 indexes, more than the limit of 2\. They take \d+ MB.* times the WAL/,
  {
    options,
    text: 'CREATE INDEX ON t (c)',
  },
);
reports(
  'the count over all partitions',
  [
    `CREATE TABLE t (k int, a int, b int) PARTITION BY LIST (k);
   CREATE TABLE t1 PARTITION OF t FOR VALUES IN (1); CREATE TABLE t2 PARTITION OF t DEFAULT;
   CREATE INDEX ON t (k); CREATE INDEX ON t (a); CREATE INDEX ON t (b)`,
  ],
  '(6 over its 2 partitions)',
  { options },
);

passes('the limit itself', TABLE, { options });
passes('an index that a foreign key needs', [TABLE, 'CREATE INDEX ON t (up)'], { options });
