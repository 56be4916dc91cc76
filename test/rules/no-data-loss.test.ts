import { expect, test } from 'vitest';
import { lint } from '../support/lint';
import { knexUp } from '../support/project';
import { casesFor } from '../support/rule-cases';

const SCHEMA = `CREATE TABLE t (id int PRIMARY KEY, code text, "userId" int, open boolean,
  twice int GENERATED ALWAYS AS (id * 2) STORED)`;
const { reports, passes } = casesFor('no-data-loss', SCHEMA);
const [DROP, ADD] = ['ALTER TABLE t DROP code', 'ALTER TABLE t ADD code varchar(40)'];

reports('a column added again', `${DROP}; ${ADD}`, 'dropped and added again', {
  text: 'DROP code',
});
reports('one added again later in the deploy', [DROP, ADD], '`t(code)`', {
  settings: { since: '002' },
});
reports(
  'a swap with no copy',
  `ALTER TABLE t ADD fresh int; ${DROP}; ALTER TABLE t RENAME fresh TO code`,
  'dropped and added again',
);
reports('a change of case', 'ALTER TABLE t DROP "userId", ADD user_id bigint', '`user_id` added');
reports(
  'a longer name',
  `${DROP}; ALTER TABLE t ADD tracking_code text, ADD n int`,
  'RENAME COLUMN',
);
reports('a lone pair of one type', `${DROP}, ADD label text`, '`label` added');
reports(
  'builder calls',
  knexUp(`await knex.schema.table('t', (t) => t.dropColumn('code'));
    await knex.schema.table('t', (t) => t.integer('code'));`),
  '`t(code)`',
);

passes('a plain drop', DROP);
passes('two deploys', [DROP, ADD]);
passes('a table of the same deploy', [DROP, ADD], { settings: { since: '001' } });
passes('an unrelated column', `${DROP}, ADD weight int`);
passes('unrelated flags', 'ALTER TABLE t DROP open, ADD urgent boolean');
passes('a copy', `ALTER TABLE t ADD new_code text; UPDATE t SET new_code = code; ${DROP}`);
passes('a copy to another table', `CREATE TABLE kept AS SELECT * FROM t; ${DROP}; ${ADD}`);
passes('a refill', `${DROP}; ${ADD}; UPDATE t SET code = id::text`);
passes('an emptied table', `TRUNCATE t; ${DROP}; ${ADD}`);
passes(
  'a generated column',
  'ALTER TABLE t DROP twice, ADD twice int GENERATED ALWAYS AS (id * 3) STORED',
);
passes(
  'a column of the same migration',
  'ALTER TABLE t ADD n int; ALTER TABLE t DROP n; ALTER TABLE t ADD n text',
);

test('no other rule reports the same pair', async () => {
  const findings = await lint([
    SCHEMA,
    `SET lock_timeout = '5s'; ${DROP}, ADD label text NOT NULL, ADD n int; ${ADD} NOT NULL`,
  ]);
  expect(findings.map(({ rule, subject }) => [rule, subject])).toEqual([
    ['no-data-loss', 't(code)'],
    ['no-new-required-column', 't(label)'],
  ]);
});
