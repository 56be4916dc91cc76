import { knexUp } from '../support/project';
import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor(
  'no-long-lock',
  'CREATE TABLE a (n int); CREATE TABLE b (n int); CREATE TABLE c (n int)',
);
const alterEach = (...tables: string[]) =>
  tables.map((table) => `ALTER TABLE ${table} ADD m int;`).join(' ');

reports(
  'UPDATE of every row',
  'UPDATE a SET n = 1',
  /locks every row of `a`.*blocks writes for an estimated/,
);
reports('DELETE of every row', knexUp("await knex('a').del();"), 'This DELETE');
reports(
  'a backfill under a strong lock',
  `BEGIN; ${alterEach('a')} UPDATE a SET m = n WHERE m IS NULL; COMMIT`,
  /holds an ACCESS EXCLUSIVE lock on it\. That blocks reads and writes/,
);
reports(
  'three tables in one transaction',
  `BEGIN; ${alterEach('a', 'b', 'c')} COMMIT`,
  'locks on `a`, `b` and `c`',
  { text: 'ALTER TABLE c ADD m int' },
);

passes('a filter', 'UPDATE a SET n = 1 WHERE n BETWEEN 1 AND 1000');
passes('a new table', 'CREATE TABLE d AS SELECT * FROM a; UPDATE d SET n = 1');
passes('two tables', `BEGIN; ${alterEach('a', 'b')} COMMIT`);
passes('three tables, each in its own transaction', alterEach('a', 'b', 'c'));
passes('three tables, where that is allowed', `BEGIN; ${alterEach('a', 'b', 'c')} COMMIT`, {
  options: { maxTables: 3 },
});
