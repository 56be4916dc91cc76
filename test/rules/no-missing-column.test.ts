import { PGlite } from '@electric-sql/pglite';
import { describe, expect, it } from 'vitest';
import type { PluginSettings } from '../../src/settings';
import { lint } from '../support/lint';

const HISTORY = {
  'migrations/1.sql': `CREATE TABLE t (id int PRIMARY KEY, gone int, old int, first int, brief int, back int, "userId" int);
    CREATE TABLE u (id int PRIMARY KEY, t_id int, gone int);`,
  'migrations/2.sql': `ALTER TABLE t DROP gone, DROP back; ALTER TABLE t RENAME old TO new;
    ALTER TABLE t RENAME first TO second; ALTER TABLE t RENAME brief TO briefer;
    ALTER TABLE t RENAME "userId" TO user_id;`,
  'migrations/3.sql':
    'ALTER TABLE t RENAME second TO third; ALTER TABLE t DROP briefer, ADD back int;',
};

const check = (code: string, more = {}, settings: PluginSettings = {}) =>
  lint(
    { ...HISTORY, 'src/app.js': code, ...more },
    {
      preset: 'strict',
      only: 'no-missing-column',
      settings: { migrations: 'migrations', ...settings },
    },
  );
const sending = (query: string) => `db.query(\`${query}\`);`;

describe('no-missing-column', () => {
  it('names the migration and the name that the column has now', async () => {
    const findings = await check(sending('SELECT gone, t.old, first, brief FROM t'));
    expect(findings.map(({ text }) => text)).toEqual(['gone', 'old', 'first', 'brief']);
    const [gone, old, first, brief] = findings.map(({ message }) => message);
    expect(gone).toMatch(/^`t\(gone\)` was dropped by `2.sql`/);
    expect(old).toMatch(/renamed by `2.sql`.*`new`/);
    expect(first).toMatch(/renamed by `2.sql`.*`third`/);
    expect(brief).toMatch(/`briefer` it was then dropped by `3.sql`/);
  });

  it('reports just the queries that PostgreSQL refuses', async () => {
    const queries = [
      "SELECT 'é', id FROM t WHERE gone = 1",
      'SELECT o.gone FROM t o JOIN u ON u.t_id = o.id',
      'SELECT gone FROM t JOIN u ON u.t_id = t.id',
      'SELECT u.gone FROM t, u',
      'SELECT 1 FROM t JOIN u USING (gone)',
      'SELECT 1 FROM u WHERE EXISTS (SELECT 1 FROM t WHERE gone = 1)',
      'SELECT 1 FROM u WHERE EXISTS (SELECT 1 FROM t WHERE old = 1)',
      'SELECT new AS old FROM t ORDER BY old',
      'SELECT id FROM t ORDER BY old',
      'SELECT back FROM t',
      'SELECT old FROM t old',
      'SELECT old FROM t, (SELECT 1 AS old) s',
      'WITH t AS (SELECT 1 AS gone) SELECT gone FROM t',
      'INSERT INTO t (id, old) VALUES (1, 1)',
      'INSERT INTO t (id) VALUES (2) ON CONFLICT (old) DO NOTHING',
      'INSERT INTO t (id) VALUES (3) ON CONFLICT (id) DO UPDATE SET old = 1',
      'INSERT INTO t (id) SELECT gone FROM u',
      'UPDATE t SET gone = 1',
      'UPDATE t SET new = gone FROM u',
      'WITH w AS (UPDATE t SET old = 1 RETURNING id) SELECT * FROM w',
      'DELETE FROM t RETURNING gone',
    ];
    const server = new PGlite();
    await server.exec(Object.values(HISTORY).join('\n'));
    const refused: string[] = [];
    for (const query of queries) await server.exec(query).catch(() => refused.push(query));
    await server.close();
    const findings = await check(queries.map(sending).join('\n'));
    expect(findings.map(({ line }) => queries[line - 1])).toEqual(refused);
    expect(refused).toHaveLength(11);
  });

  it.each([
    ["await db('t').select('id', 'gone').where('id', x);", "select('id', 'gone')"],
    ["await db('t').where('id', x).update({ new: 1, old: x });", 'update({ new: 1, old: x })'],
    ["await db.insert([{ gone: 1 }]).into('t');", 'insert([{ gone: 1 }])'],
    ["await db('t').insert({ gone: 1 }).onConflict('id').merge(x);", 'insert({ gone: 1 })'],
    ["await db('u').join('t', 't.old', 'u.id');", "join('t', 't.old', 'u.id')"],
    ["narrow(db('t').orderBy('t.old'));", "orderBy('t.old')"],
  ])('underlines the call in %s', async (body, text) => {
    expect(await check(`async (db, x) => { ${body} };`)).toMatchObject([{ text }]);
  });

  it('is silent where the table or the name is not certain', async () => {
    const lines = [
      sending('SELECT gone FROM ${x}'),
      sending('SELECT gone FROM t ${x}'),
      sending('SELECT gone FROM t, elsewhere'),
      sending('SELECT ${x} FROM t ORDER BY gone'),
      sending('SELECT never_there FROM t'),
      "narrow(db('t').select('gone'));",
      "await db('t').select('gone').modify(addJoins);",
      "await db('t').where('id', 'gone').update('new', 'old');",
    ];
    expect(await check(`async (db, x) => { ${lines.join('\n')} };`)).toEqual([]);
  });

  it('is silent after something unread, in a migration, and beside the drop itself', async () => {
    const query = sending('SELECT gone FROM t');
    const unread = 'exports.up = (knex) => knex.raw(process.argv[2]);';
    expect(await check(query, { 'migrations/4.js': unread })).toEqual([]);
    expect(await check('', { 'test/migrations.test.js': query })).toEqual([]);
    const early = "exports.up = (knex) => knex.raw('SELECT gone FROM t');";
    expect(await check('', { 'migrations/1a.js': early })).toEqual([]);
    expect(await check(sending('SELECT t_id FROM u') + sending('ALTER TABLE u DROP t_id'))).toEqual(
      [],
    );
  });

  it('allows for a mapping of names unless the settings rule it out', async () => {
    const code = "async (db) => { await db('t').select('userId'); };";
    expect(await check(code)).toEqual([]);
    expect(await check(code, {}, { snakeCase: false })).toMatchObject([{ subject: 't(userId)' }]);
  });
});
