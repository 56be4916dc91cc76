import { expect, test } from 'vitest';
import { knexUp } from '../support/project';
import { casesFor } from '../support/rule-cases';

const { reports, passes, run } = casesFor('no-unreadable-ddl');

reports(
  'a syntax error, at its token',
  "SELECT 'é😀'; CREATE TABLE t (id int,, n int)",
  'syntax error',
  { text: ',' },
);
reports('an open quote', "INSERT INTO t VALUES ('a);", 'never closed');
reports('SQL that is only known at run time', knexUp('await knex.raw(process.env.DDL);'), /known/);
reports(
  'dynamic SQL in a DO block',
  "DO $$ DECLARE r record; BEGIN FOR r IN SELECT * FROM x LOOP EXECUTE format('DROP INDEX %I', r.name); END LOOP; END $$",
  'only known',
);
reports(
  'a call to a function that holds DDL',
  ["CREATE FUNCTION f() RETURNS void LANGUAGE sql AS 'CREATE INDEX ON t (a)'", 'SELECT f()'],
  'f() changes tables',
);
reports("psql's \\i", '\\i other.sql', "isn't in this file");
reports(
  'a builder method that is not read',
  'exports.up = (queryInterface) => queryInterface.dropAllTables();',
  'dropAllTables',
);

passes(
  'an unknown value in a data statement',
  knexUp("await knex.raw('UPDATE t SET a = ? WHERE id = 1', [process.env.A]);"),
);
passes(
  'a function body',
  'CREATE FUNCTION f() RETURNS void AS $$ BEGIN EXECUTE x; END $$ LANGUAGE plpgsql',
);

test('the statements around a broken one are still linted', async () => {
  const findings = await run('REINDEX TABLE a;\nCREATE TABEL t (id int;\nREINDEX TABLE b;', {
    only: ['no-unreadable-ddl', 'require-concurrent-reindex'],
  });
  expect(findings.map(({ line, rule }) => [line, rule])).toEqual([
    [1, 'require-concurrent-reindex'],
    [2, 'no-unreadable-ddl'],
    [3, 'require-concurrent-reindex'],
  ]);
});
