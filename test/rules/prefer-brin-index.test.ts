import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor('prefer-brin-index', 'CREATE TABLE t (at timestamptz)');
const ordered = (correlation: number, rows = 1e7) => ({
  snapshot: { t: { rows, columns: { at: { correlation } } } },
});

reports(
  'a column in physical order',
  'CREATE INDEX ON t (at)',
  /`t\(at\)`.*takes 21\d MB, and BRIN would take \d+ kB/,
  ordered(0.99),
);

passes('a scattered column', 'CREATE INDEX ON t (at)', ordered(0.4));
passes('a table that is not large', 'CREATE INDEX ON t (at)', ordered(1, 50_000));
passes('a unique index', 'CREATE UNIQUE INDEX ON t (at)', ordered(1));
passes('BRIN', 'CREATE INDEX ON t USING brin (at)', ordered(1));
