import { rmSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { found, inProject } from '../support/command';
import { lint, lintFolder } from '../support/lint';
import { inMigrations, knexUp, write } from '../support/project';
import { shipped } from '../support/shipped';

const only = 'no-history-change';
const TABLE = 'CREATE TABLE t (id int);';
const COLUMN = 'ALTER TABLE t ADD a int;';
const knex = (sql: string) => knexUp(`await knex.raw('${sql}');`);
const goose = (sql: string) => `-- +goose Up\n${sql}\n-- +goose Down\nSELECT 1;`;
const journal = (...entries: [string, number][]) => ({
  'meta/_journal.json': JSON.stringify({ entries: entries.map(([tag, when]) => ({ tag, when })) }),
});

const KNEX = { '1_t.js': knex(TABLE), '3_a.js': knex(COLUMN) };
const GOOSE = { '1_t.sql': goose(TABLE), '3_a.sql': goose(COLUMN) };
const FLYWAY = { 'V1__t.sql': TABLE, 'V3__a.sql': COLUMN, 'R__view.sql': 'SELECT 1;' };
const MIGRATE = { '1_t.up.sql': TABLE, '3_a.up.sql': COLUMN };
const SQLX = { '1_t.sql': TABLE, '/Cargo.toml': 'sqlx = "0.8"' };
const DRIZZLE = { '0000_t.sql': TABLE, ...journal(['0000_t', 2000]) };
const READING = {
  '1_t.js': knexUp(
    "await knex.raw(require('fs').readFileSync(__dirname + '/sqls/1_t.sql', 'utf8'));",
  ),
  'sqls/1_t.sql': TABLE,
};

/** A change of null deletes the file. */
async function findings(before, change) {
  const root = shipped(inMigrations(before));
  for (const [name, text] of Object.entries(inMigrations(change))) {
    if (text === null) rmSync(path.join(root, name));
    else write(root, { [name]: text });
  }
  const all = await lintFolder(root, { only, settings: { since: 'main' } });
  return all.map(({ file, message }) => `${file.replace('migrations/', '')}: ${message}`);
}

test.each([
  ['an edit', KNEX, { '3_a.js': knex('SELECT 1') }, /^3_a.js: .*edited.*Knex won't run it again/],
  [
    'an edit of SQL that a script reads',
    READING,
    { 'sqls/1_t.sql': TABLE + COLUMN },
    /^sqls.1_t.sql: .*edited/,
  ],
  ['a comment, under checksums', FLYWAY, { 'V1__t.sql': `-- why\n${TABLE}` }, /checksum mismatch/],
  ['layout, under checksums', SQLX, { '1_t.sql': `${TABLE}\n` }, /has been modified/],
  [
    'a rename',
    KNEX,
    { '3_a.js': null, '2_b.js': KNEX['3_a.js'] },
    /^2_b.js: .*shipped as `3_a.js`.*corrupt/,
  ],
  [
    'a new description',
    FLYWAY,
    { 'V3__a.sql': null, 'V3__b.sql': COLUMN },
    /shipped as `V3__a.sql`.*validation/,
  ],
  [
    'a new version',
    GOOSE,
    { '3_a.sql': null, '4_a.sql': goose(COLUMN) },
    /goose takes .* runs it again/,
  ],
  [
    'a deletion',
    KNEX,
    { '3_a.js': null },
    /^1_t.js: `3_a.js` shipped, and has been deleted.*corrupt/,
  ],
  [
    'a deletion, at the new file',
    GOOSE,
    { '1_t.sql': null, '4_x.sql': goose('') },
    /^4_x.sql: `1_t.sql`.*won't notice/,
  ],
  [
    'an early one that is refused',
    GOOSE,
    { '2_x.sql': goose('') },
    /before `3_a.sql`.*allow-missing/,
  ],
  ['an early one that is skipped', MIGRATE, { '2_x.up.sql': '' }, /skip this file/],
  ['an early one that runs late', KNEX, { '2_x.js': knex('') }, /after that one on existing/],
  [
    'an early time in a journal',
    DRIZZLE,
    { '0001_a.sql': COLUMN, ...journal(['0000_t', 2000], ['0001_a', 1000]) },
    /^0001_a.sql: .*skip/,
  ],
  ['one that a journal lacks', DRIZZLE, { '0001_a.sql': COLUMN }, /never run, because meta/],
  [
    "a shipped one's version",
    GOOSE,
    { '01_again.sql': goose('') },
    /^01_again.sql: .*same version as `1_t.sql`/,
  ],
])('reports %s', async (_, before, change, message) => {
  expect(await findings(before, change)).toEqual([expect.stringMatching(message)]);
});

test.each([
  ['a new migration', KNEX, { '4_x.js': knex('') }],
  [
    'a formatted script',
    KNEX,
    {
      '3_a.js': `// why\nexports.up = async knex => { await knex.raw("${COLUMN}") }\nexports.down = async () => {}`,
    },
  ],
  ['formatted SQL', GOOSE, { '1_t.sql': goose('-- why\ncreate table t (\n  id int\n);') }],
  ['a mended down part', GOOSE, { '1_t.sql': `${goose(TABLE)} DROP TABLE t;` }],
  [
    'a mended down function',
    KNEX,
    { '1_t.js': KNEX['1_t.js'].replace('() => {}', '(k) => k.raw("")') },
  ],
  [
    'other line ends, under checksums',
    { 'V1__t.sql': `${TABLE}\n` },
    { 'V1__t.sql': `${TABLE}\r\n` },
  ],
  ['a changed repeatable migration', FLYWAY, { 'R__view.sql': 'SELECT 2;' }],
  ['a new version before a repeatable one', FLYWAY, { 'V4__x.sql': '' }],
  ['a new baseline', FLYWAY, { 'B1__all.sql': TABLE }],
  [
    'a new description, where only the version is recorded',
    GOOSE,
    { '3_a.sql': null, '3_b.sql': goose(COLUMN) },
  ],
  ['a changed helper', { ...KNEX, 'names.js': 'exports.a = 1;' }, { 'names.js': 'exports.a = 2;' }],
  ['a new helper', KNEX, { '_names.js': 'exports.a = 1;', 'names.js': 'exports.a = 1;' }],
  ['a deleted helper', { ...KNEX, 'names.js': 'exports.a = 1;' }, { 'names.js': null }],
  [
    'a new migration beside a helper',
    { ...KNEX, 'names.js': 'exports.a = 1;' },
    { '4_x.js': knex('') },
  ],
])('passes %s', async (_, before, change) => {
  expect(await findings(before, change)).toEqual([]);
});

test('reports two with one version without git, where the runner refuses that', async () => {
  const messages = async (files) =>
    (await lint(inMigrations(files), { only })).map(({ message }) => message);
  expect(await messages({ 'V1__a.sql': '', 'V1.0__b.sql': '' })).toEqual([
    expect.stringContaining('more than one migration with version'),
  ]);
  expect(await messages({ '1_a.js': knex(''), '1_b.js': knex('') })).toEqual([]);
  expect(await messages({ '1_a.sql': '', '1_b.sql': '' })).toEqual([]);
});

test('with a name for since, a file that has no version is reported only if it changes the schema', async () => {
  inProject({
    'supabase/migrations/1_a.sql': 'CREATE TABLE t (a int);',
    'supabase/migrations/2_b.sql': 'SELECT 1;',
    'supabase/migrations/by_hand.sql': 'INSERT INTO t VALUES (1);',
    'supabase/migrations/forgotten.sql': 'CREATE TABLE u ();',
  });
  expect(await found('supabase', '--since', '2')).toEqual(['forgotten.sql no-history-change']);
});
