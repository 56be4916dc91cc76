import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor('prefer-partial-index', 'CREATE TABLE t (id int, a bigint)');
const nulls = (nullShare: number, scans = 1) => ({
  snapshot: { t: { rows: 1e6, columns: { a: { nullShare } }, scans: { i: scans } } },
});

reports(
  'a mostly-null column',
  'CREATE INDEX i ON t (a)',
  /`t\(a\)` is 95% nulls.*`WHERE a IS NOT NULL`/,
  nulls(0.95),
);

passes('a column with some nulls', 'CREATE INDEX i ON t (a)', nulls(0.3));
passes('a partial index', 'CREATE INDEX i ON t (a) WHERE a IS NOT NULL', nulls(0.95));
passes('an unused index, which has its own rule', 'CREATE INDEX i ON t (a)', nulls(0.95, 0));
