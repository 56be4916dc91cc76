import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { findSql, mayHoldSql } from '../../src/runners';
import { locate } from '../../src/source/sql-text';
import { FOLDER, memoryFiles } from './read-script';

const files = memoryFiles({ 'names.ts': "export const USERS = 'users';" });
const options = { sqlTags: ['runQuery', 'db.text'] };
const find = (text: string) => findSql(path.join(FOLDER, 'app.ts'), text, files, options);

describe('findSql', () => {
  it.each([
    [
      'const q = sql<Row>`select * from t where a = ${a}`;',
      'select * from t where a = __unknown__',
    ],
    ["const a = 'x'; Prisma.sql`select * from t where a = ${a}`;", "select * from t where a = 'x'"],
    ['const q = /* sql */ `select 1`;', 'select 1'],
    ["class R { f() { return this.queryRunner.query('select ' + 1); } }", 'select 1'],
    ["const f = (pgm) => pgm.sql('select 1');", 'select 1'],
    ["db.runSql('select 1', done);", 'select 1'],
    ["client.query({ text: 'select $1', values: [1] });", 'select $1'],
    [
      "knex.raw('select * from ?? where a = ?', ['t', a]);",
      'select * from "t" where a = __unknown__',
    ],
    ["runQuery('select 1');", 'select 1'],
    ['db.text`select 1`;', 'select 1'],
    [
      "import { USERS } from './names'; pool.query(`select * from ${USERS}`);",
      'select * from users',
    ],
    [
      "const t = 'a'; function f(t) { pool.query(`select * from ${t}`); }",
      'select * from __unknown__',
    ],
    ["let t = 'a'; t = 'b'; pool.query(`select * from ${t}`);", 'select * from __unknown__'],
    ['const q = sql`select 1`; pool.query(q); client.query(q);', 'select 1'],
    ['const f = sql`a = 1`; sql`select * from t where ${f}`;', 'select * from t where a = 1'],
    ['sql`select * from ${sql.identifier(["t"])}`;', 'select * from "t"'],
  ])('%s', (source, expected) => {
    expect(find(source).map(({ text }) => text)).toEqual([expected]);
    expect(mayHoldSql(source, options)).toBe(true);
  });

  it.each([
    "client.query('query { users }');",
    "router.query('select a plan');",
    "knex.raw('now()');",
    "knex.raw('(select count(*) from t) as total');",
    'css`select { color: red }`;',
    'pool.query(`select',
  ])('finds nothing in %s', (source) => expect(find(source)).toEqual([]));

  it('keeps source order and places', () => {
    const source = "// é\nsql`select a\\tfrom t`; pool.query('select b from a_longer_name');";
    const places = find(source).map((sql) => {
      const { start, end } = locate(sql, sql.text.indexOf('from'), sql.text.length);
      return source.slice(start, end);
    });
    expect(places).toEqual(['from t', 'from a_longer_name']);
  });

  it('goes on after a string that never finishes', () => {
    const source = "const loop = () => { for (;;); }; pool.query(loop()); pool.query('select 1');";
    expect(find(source).map(({ text }) => text)).toEqual(['select 1']);
  });
});

it('mayHoldSql passes over ordinary code', () => {
  expect(mayHoldSql('const { page } = request.query; // no sql here', options)).toBe(false);
});
