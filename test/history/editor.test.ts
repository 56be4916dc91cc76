import { rmSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { eslintFor } from '../support/lint';
import { knexUp, project, write, type Files } from '../support/project';
import { snapshotOf } from '../support/snapshot';

const TABLE = 'CREATE TABLE t (id int PRIMARY KEY, up int REFERENCES t, other int);';
const INDEX = 'CREATE INDEX ON t (up);';

/** One ESLint that stays alive, as an editor's does. */
function editor(files: Files, settings = {}) {
  const root = project(files);
  const eslint = eslintFor(root, { only: 'require-foreign-key-index', settings });
  return {
    save: (changes: Files) => write(root, changes),
    remove: (name: string) => rmSync(path.join(root, name)),
    async count(text = TABLE, name = 'migrations/1.sql') {
      const [result] = await eslint.lintText(text, { filePath: path.join(root, name) });
      return result?.messages.length;
    },
  };
}

test('an unsaved buffer counts for its own lint, and for no other', async () => {
  const { count } = editor({ 'migrations/1.sql': TABLE, 'migrations/2.sql': '' });
  expect(await count()).toBe(1);
  expect(await count(TABLE + INDEX)).toBe(0);
  expect(await count()).toBe(1);
  await count(INDEX, 'migrations/2.sql');
  expect(await count()).toBe(1);
});

test('a file that was never saved takes its place in the order', async () => {
  const { count } = editor({ 'migrations/2.sql': INDEX });
  expect(await count()).toBe(0);
  expect(await count(TABLE, 'migrations/3.sql')).toBe(1);
});

test('a sibling that is added, edited and deleted counts at once', async () => {
  const { count, save, remove } = editor({ 'migrations/1.sql': TABLE });
  expect(await count()).toBe(1);
  save({ 'migrations/2.sql': INDEX });
  expect(await count()).toBe(0);
  save({ 'migrations/2.sql': INDEX.replace('up', 'id') });
  expect(await count()).toBe(1);
  save({ 'migrations/2.sql': INDEX });
  expect(await count()).toBe(0);
  remove('migrations/2.sql');
  expect(await count()).toBe(1);
});

test('so does a helper that a sibling imports', async () => {
  const { count, save, remove } = editor({
    'migrations/1.sql': TABLE,
    'migrations/2.js': knexUp(
      "await knex.schema.table('t', (t) => t.index(require('../names').column));",
    ),
    'names.js': "exports.column = 'other';",
  });
  expect(await count()).toBe(1);
  save({ 'names.js': "exports.column = 'up';" });
  expect(await count()).toBe(0);
  save({ 'names.js': "exports.column = 'other';" });
  expect(await count()).toBe(1);
  remove('names.js');
  expect(await count()).toBe(0);
});

test('a later script is read again when the answer to its question changes', async () => {
  const { count } = editor({
    'migrations/1.sql': TABLE,
    'migrations/2.js': knexUp(
      `if (await knex.schema.hasColumn('t', 'other')) await knex.raw('${INDEX}');`,
    ),
  });
  expect(await count()).toBe(0);
  expect(await count(TABLE.replace('other', 'else_'))).toBe(1);
  expect(await count()).toBe(0);
});

test('a new snapshot counts at once', async () => {
  const { count, save } = editor(
    { 'migrations/1.sql': TABLE, 's.json': snapshotOf({ t: { rows: 5 } }) },
    { statistics: 's.json' },
  );
  expect(await count()).toBe(0);
  save({ 's.json': snapshotOf({ t: { rows: 5e6 } }) });
  expect(await count()).toBe(1);
});

test('a statement is never a crash while it is being typed', async () => {
  const text = `${TABLE}\nDO $$ BEGIN IF true THEN EXECUTE 'ALTER TABLE "t" ADD é int'; END IF; END $$; /* x */`;
  const { count } = editor({ 'migrations/1.sql': '' });
  for (let end = 0; end <= text.length; end++)
    expect(await count(text.slice(0, end))).toBeLessThan(2);
});
