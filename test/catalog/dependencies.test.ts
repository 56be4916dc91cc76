import { deserialize, serialize } from 'node:v8';
import { expect, test } from 'vitest';
import { applyBatch } from '../../src/catalog/apply';
import { Catalog } from '../../src/catalog/catalog';
import { Session } from '../../src/catalog/session';
import { readSql } from '../../src/sql/read-sql';
import { check } from '../../src/verdict';

const file = 'a.sql';

/** Returns the problems that the verdict finds. */
function run(catalog: Catalog, text: string, checker = check) {
  const session = new Session(catalog, file, undefined, checker);
  applyBatch(session, readSql({ text, span: { file, start: 0, end: 0 }, segments: [] }), {
    generated: false,
  });
  return session.changes.flatMap((change) =>
    change.kind === 'refused' ? change.refusal.problem : [],
  );
}

const SCHEMA = `CREATE TYPE mood AS ENUM ('calm'); CREATE FUNCTION one() RETURNS int RETURN 1;
  CREATE TABLE t (id int PRIMARY KEY, m mood, n int DEFAULT one()); CREATE TABLE u (id int REFERENCES t);
  CREATE VIEW v AS SELECT n FROM t; CREATE POLICY p ON u USING (id > 0)`;

test.each([
  ['DROP TYPE mood', 'the column `t(m)`'],
  ['DROP FUNCTION one', 'the default of `t(n)`'],
  ['DROP TABLE t', 'the foreign key'],
  ['ALTER TABLE t DROP n', 'the view `v`'],
  ['ALTER TABLE u DROP id', 'the policy `p`'],
])('a saved catalog and a rewound one know what %s needs', (drop, user) => {
  const [first, second] = [new Catalog(), new Catalog()];
  run(first, SCHEMA);
  second.restore(deserialize(serialize(first.save())));
  const before = first.checkpoint();
  expect(run(first, `${drop} CASCADE`)).toEqual([]);
  first.rewind(before);
  for (const catalog of [first, second])
    expect(run(catalog, drop)).toEqual([expect.stringContaining(user)]);
});

test('a dependency goes with the last part that has it', () => {
  const tables = ['a', 'b', 'c'].map((name) => `CREATE TABLE ${name} (x e, y e);`).join('');
  const catalog = new Catalog();
  run(
    catalog,
    `CREATE TYPE e AS ENUM (); ${tables} DROP TABLE a; ALTER TABLE b DROP x, DROP y; ALTER TABLE c DROP x`,
  );
  expect(run(catalog, 'DROP TYPE e')).toEqual([expect.stringContaining('`c(y)`')]);
});

test('a long chain of views goes with its table', () => {
  const views = Array.from(
    { length: 5000 },
    (_, at) => `CREATE VIEW v${at + 1} AS SELECT n FROM v${at};`,
  );
  const catalog = new Catalog();
  run(catalog, `CREATE TABLE v0 (n int); ${views.join('')} DROP TABLE v0 CASCADE`);
  expect(catalog.tables()).toEqual([]);
});

test("a checker can't write to the catalog", () => {
  const write = ({ catalog }: Session) => (catalog.learn({ lockTimeout: true }), []);
  expect(() => run(new Catalog(), 'SELECT 1', write)).toThrow('read-only');
});

test('a policy follows the changes to it and to its table', () => {
  const catalog = new Catalog();
  run(
    catalog,
    `${SCHEMA}; ALTER POLICY p ON u TO app; ALTER TABLE u RENAME id TO owner; ALTER TABLE u ENABLE ROW LEVEL SECURITY`,
  );
  const table = catalog.owner('public', 'u');
  expect(table?.rowSecurity).toBe(true);
  expect(table && catalog.attachmentsOf(table, 'policy')).toMatchObject([
    {
      policy: {
        command: 'all',
        roles: ['app'],
        using: { args: [{ name: 'owner' }, { value: 0 }] },
      },
    },
  ]);
});
