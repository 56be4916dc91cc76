import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor(
  'no-unused-index',
  'CREATE TABLE t (id int PRIMARY KEY, a int, b int, up int REFERENCES t)',
);
const scanned = (count: number, rows = 1e6) => ({
  snapshot: { t: { rows, scans: { i: count, t_pkey: 0 } } },
});

reports(
  'an index with no scans',
  'CREATE INDEX i ON t (a)',
  /never scanned in the 30 days.*takes 23 MB/,
  scanned(0),
);

passes('an index with scans', 'CREATE INDEX i ON t (a)', scanned(1));
passes('a unique index', 'CREATE UNIQUE INDEX i ON t (a)', scanned(0));
passes('an index on a foreign key', 'CREATE INDEX i ON t (up)', scanned(0));
passes(
  'an index that is to take over from a redundant one',
  'CREATE INDEX i ON t (a, b); CREATE INDEX ON t (a)',
  scanned(0),
);
passes('an index that is newer than the snapshot', 'CREATE INDEX j ON t (a)', scanned(0));
passes('a small table', 'CREATE INDEX i ON t (a)', scanned(0, 100));
passes('everything without a snapshot', 'CREATE INDEX i ON t (a)');
