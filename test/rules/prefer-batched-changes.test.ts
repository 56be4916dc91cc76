import { knexUp } from '../support/project';
import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor('prefer-batched-changes', 'CREATE TABLE a (n int)');

reports(
  'UPDATE of every row',
  'UPDATE a SET n = 1',
  /locks every row of `a`.*inserts go on.*those rows wait for an estimated/,
);
reports('DELETE of every row', knexUp("await knex('a').del();"), 'This DELETE');
reports(
  'filling a new column',
  'ALTER TABLE a ADD m int; UPDATE a SET m = n WHERE m IS NULL',
  'This UPDATE',
);

passes('a filter', 'UPDATE a SET n = 1 WHERE n BETWEEN 1 AND 1000');
passes('a new table', 'CREATE TABLE d AS SELECT * FROM a; UPDATE d SET n = 1');
passes('what is an error of no-long-lock', 'BEGIN; LOCK a; UPDATE a SET n = 1; COMMIT');
for (const key of ['id boolean PRIMARY KEY CHECK (id)', 'id int PRIMARY KEY CHECK (id = 1)']) {
  passes(`a table of one row, by ${key}`, [
    `CREATE TABLE one (${key}, n int)`,
    'UPDATE one SET n = 1',
  ]);
}
