import { knexUp } from '../support/project';
import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor(
  'require-concurrent-reindex',
  'CREATE TABLE t (id int PRIMARY KEY)',
);

for (const target of [
  'INDEX t_pkey',
  'INDEX unknown',
  'TABLE t',
  'SCHEMA public',
  'DATABASE app',
  '(VERBOSE) TABLE t',
  '(CONCURRENTLY false) TABLE t',
]) {
  reports(
    target,
    `REINDEX ${target}`,
    /blocks reads and writes for an estimated .*\(1M rows assumed\)\. Use REINDEX \w+ CONCURRENTLY\.$/,
  );
}
reports('SYSTEM, which has no concurrent form', 'REINDEX SYSTEM app', 'maintenance window');
reports(
  "how to leave Knex's transaction",
  knexUp("await knex.raw('REINDEX TABLE t');"),
  'config = { transaction: false }',
  { text: 'REINDEX TABLE t' },
);

passes('CONCURRENTLY', 'REINDEX TABLE CONCURRENTLY t; REINDEX (CONCURRENTLY) INDEX t_pkey');
passes('a new table', 'CREATE TABLE u (id int PRIMARY KEY); REINDEX TABLE u');
passes('a small table', 'REINDEX INDEX t_pkey', { settings: { rows: { t: 10 } } });
