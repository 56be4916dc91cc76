import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor(
  'no-blocking-partition-change',
  `CREATE TABLE whole (day date NOT NULL) PARTITION BY RANGE (day);
   CREATE TABLE old PARTITION OF whole FOR VALUES FROM (MINVALUE) TO ('2026-01-01');
   CREATE TABLE next (day date NOT NULL)`,
);
const attach = (table: string) =>
  `ALTER TABLE whole ATTACH PARTITION ${table} FOR VALUES FROM ('2026-01-01') TO ('2026-02-01')`;
const check = (end: string, rest = '') =>
  `ALTER TABLE next ADD CHECK (day >= DATE '2026-01-01' AND day < '${end}') ${rest}`;

reports('ATTACH with no check', attach('next'), /`next` scans it under an ACCESS EXCLUSIVE/);
reports('a check that allows more', [check('2026-03-01'), attach('next')], 'no check proves');
reports(
  'a check that is not validated',
  [check('2026-02-01', 'NOT VALID'), attach('next')],
  'no check proves',
);
reports(
  "an index of the parent's that the partition lacks",
  [`CREATE INDEX by_day ON whole (day); ${check('2026-02-01')}`, attach('next')],
  'its part of `by_day`',
);
reports(
  'a new partition beside a default one',
  [
    'CREATE TABLE rest PARTITION OF whole DEFAULT',
    `CREATE TABLE fresh (LIKE whole); ${attach('fresh')}`,
  ],
  'scan the default one, `rest`',
);

passes('a proving check', [check('2026-02-01'), attach('next')]);
passes('a new, empty table', `CREATE TABLE fresh (LIKE whole); ${attach('fresh')}`);
