import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor('require-primary-key');

reports('a table without one', 'CREATE TABLE t (a int UNIQUE)', '`t` has no primary key');
reports(
  'the statement that drops it',
  ['CREATE TABLE t (a int PRIMARY KEY)', 'ALTER TABLE t DROP CONSTRAINT t_pkey'],
  '`t`',
  {
    text: 'DROP CONSTRAINT t_pkey',
  },
);

passes('a key in a later migration', [
  'CREATE TABLE t (a int)',
  'ALTER TABLE t ADD PRIMARY KEY (a)',
]);
passes(
  'temporary tables and views',
  'CREATE TEMP TABLE t (a int); CREATE MATERIALIZED VIEW v AS SELECT 1',
);
passes('a table that the history never creates', 'ALTER TABLE legacy ADD a int');
