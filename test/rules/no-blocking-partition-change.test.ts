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
const DETACH = 'ALTER TABLE whole DETACH PARTITION old';

reports('ATTACH with no check', attach('next'), /`next` scans it under an ACCESS EXCLUSIVE/);
reports('a check that allows more', [check('2026-03-01'), attach('next')], 'no check proves');
reports(
  'a check that is not validated',
  [check('2026-02-01', 'NOT VALID'), attach('next')],
  'no check proves',
);
reports('DETACH', DETACH, 'DETACH PARTITION … CONCURRENTLY');

passes('a proving check', [check('2026-02-01'), attach('next')]);
passes('a new, empty table', `CREATE TABLE fresh (LIKE whole); ${attach('fresh')}`);
passes('DETACH CONCURRENTLY', `${DETACH} CONCURRENTLY`);
passes('DETACH before version 14', DETACH, { settings: { postgresVersion: 13 } });
passes('DETACH beside a default partition', [
  'CREATE TABLE rest PARTITION OF whole DEFAULT',
  DETACH,
]);
