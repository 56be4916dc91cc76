import { knexUp } from '../support/project';
import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor(
  'require-concurrent-index-drop',
  `CREATE TABLE t (a int, b int); CREATE INDEX t_a_index ON t (a);
   CREATE TABLE whole (k int) PARTITION BY LIST (k); CREATE INDEX w ON whole (k)`,
);

reports(
  'an existing table',
  'DROP INDEX t_a_index',
  /ACCESS EXCLUSIVE lock on `t`\. That blocks reads and writes/,
);
reports('an index that the history never creates', 'DROP INDEX IF EXISTS legacy', 'its table');
reports(
  "Knex's dropIndex()",
  knexUp("await knex.schema.table('t', (t) => { t.dropIndex('a'); });"),
  '`t_a_index`',
  { text: "t.dropIndex('a')" },
);

passes('CONCURRENTLY, and the same drop again', [
  'DROP INDEX CONCURRENTLY t_a_index',
  'DROP INDEX IF EXISTS t_a_index',
]);
passes(
  'clearing the way for a new index',
  'DROP INDEX IF EXISTS fresh; CREATE INDEX CONCURRENTLY fresh ON t (b)',
);
passes(
  'a transaction that takes the lock anyway',
  'BEGIN; DROP INDEX t_a_index; ALTER TABLE t DROP a; COMMIT',
);
passes('a partitioned table, where there is no other way', 'DROP INDEX w');
passes(
  'a transaction that holds the lock already',
  'BEGIN; ALTER TABLE t ADD c int; DROP INDEX t_a_index; COMMIT',
);
