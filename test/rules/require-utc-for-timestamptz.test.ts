import { expect, test } from 'vitest';
import { lint } from '../support/lint';
import { knexUp } from '../support/project';
import { casesFor } from '../support/rule-cases';

const SCHEMA = 'CREATE TABLE t (n int NOT NULL, at timestamp, until timestamp)';
const CHANGE = 'ALTER TABLE t ALTER at TYPE timestamptz';
const { reports, passes } = casesFor('require-utc-for-timestamptz', SCHEMA);

reports(
  'several columns once',
  `${CHANGE}, ALTER until TYPE timestamptz`,
  /^Unless the session's time zone is UTC, changing `at` and `until` to timestamptz rewrites `t`.*SET timezone/,
);
reports(
  "a zone that goes back to the server's",
  `SET timezone = 'UTC'; RESET timezone; ${CHANGE}`,
  '`at`',
);
passes('a session in UTC', `SET TIME ZONE 'UTC'; ${CHANGE}`);
passes('a new table', 'CREATE TABLE u (at timestamp); ALTER TABLE u ALTER at TYPE timestamptz');

test.each([
  [[`${CHANGE}, ALTER n TYPE bigint`], ['no-table-rewrite']],
  [['CREATE INDEX ON t (at)', CHANGE], ['no-table-rewrite']],
  [[`${CHANGE}, ALTER at SET NOT NULL`], ['no-blocking-set-not-null']],
  [
    [knexUp("await knex.schema.table('t', (t) => { t.bigInteger('n').notNullable().alter(); });")],
    ['no-table-rewrite'],
  ],
  [
    [
      knexUp(
        "await knex.schema.table('t', (t) => { t.uuid('id').primary().defaultTo(knex.fn.uuid()); });",
      ),
    ],
    ['no-table-rewrite'],
  ],
])('the errors for %j are %j', async (migrations, rules) => {
  const last = `00${migrations.length + 1}`;
  const findings = await lint([SCHEMA, ...migrations]);
  const errors = findings.filter(({ file, severity }) => file.includes(last) && severity === 2);
  expect(errors.map(({ rule }) => rule)).toEqual(rules);
});
