import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor(
  'no-early-index-drop',
  'CREATE TABLE t (a int, b int, c int); CREATE INDEX old ON t (a); CREATE UNIQUE INDEX one ON t (b)',
);
const DROP = 'DROP INDEX CONCURRENTLY old';
const BUILD = 'CREATE INDEX CONCURRENTLY wider ON t (a, c)';
const apart = { settings: { since: '002', transaction: false } };

reports(
  'a drop before the build',
  `${DROP}; ${BUILD}`,
  /`old` on `t\(a\)`.*`wider`.*scan the table/,
  { ...apart, text: DROP },
);
reports(
  'a rebuild under the same name',
  `${DROP}; CREATE INDEX CONCURRENTLY old ON t (a)`,
  'another name',
  apart,
);
reports('a drop in an earlier file of the deploy', [DROP, BUILD], 'dropped in `002.sql`', {
  ...apart,
  text: BUILD,
});
reports(
  'the loss of uniqueness, though another index serves searches',
  'CREATE INDEX CONCURRENTLY ON t (b, c); DROP INDEX CONCURRENTLY one; CREATE UNIQUE INDEX CONCURRENTLY two ON t (b) INCLUDE (a)',
  'Duplicates can get in',
  apart,
);

passes('the build first', `${BUILD}; ${DROP}`, apart);
passes('an index on other columns', `${DROP}; CREATE INDEX CONCURRENTLY ON t (c)`, apart);
passes('one transaction', 'BEGIN; DROP INDEX old; CREATE INDEX ON t (a, c); COMMIT', apart);
passes(
  'another index that serves meanwhile',
  `CREATE INDEX CONCURRENTLY ON t (a, b); ${DROP}; ${BUILD}`,
  apart,
);
passes('the clearing of a failed try', `DROP INDEX CONCURRENTLY IF EXISTS wider; ${BUILD}`, apart);
passes('a drop that has shipped', [DROP, BUILD], { settings: { ...apart.settings, since: '003' } });
passes('a small table', `${DROP}; ${BUILD}`, { settings: { ...apart.settings, rows: { t: 10 } } });

const KEYED = casesFor(
  'no-early-index-drop',
  'CREATE TABLE t (a int CONSTRAINT one UNIQUE, b int)',
);
KEYED.reports(
  'a constraint',
  'ALTER TABLE t DROP CONSTRAINT one; CREATE UNIQUE INDEX CONCURRENTLY two ON t (a)',
  'Duplicates',
  apart,
);
KEYED.passes(
  'a swap in one statement',
  'ALTER TABLE t DROP CONSTRAINT one, ADD UNIQUE (a, b)',
  apart,
);
