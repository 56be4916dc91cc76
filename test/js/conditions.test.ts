import { describe, expect, it } from 'vitest';
import { readUp } from './read-script';

const A = "await knex.raw('drop table a');";
const B = "await knex.raw('drop table b');";

describe('a condition that is not known', () => {
  it.each([
    [`if (flag) { ${A} }`, ['a']],
    [`if (flag) return; ${A}`, ['a']],
    [`if (flag) { console.log('skipped'); } else { ${A} }`, ['a']],
    [`if (flag) { ${B} throw new Error(); } ${A}`, ['a']],
    [`if (flag) { ${A} } else { ${A} }`, ['a']],
    [`if (flag) { ${A} } else { ${A} ${B} }`, ['a', 'b']],
    [`return flag ? knex.raw('drop table a') : Promise.resolve();`, ['a']],
    [
      `for (const t of ['a', 'b']) { if (flag) continue; await knex.raw('drop table ' + t); }`,
      ['a', 'b'],
    ],
    [`while (true) { if (!(await knex('rows').first())) break; } ${A}`, ['a']],
    [
      `const more = async () => { if (await knex('rows').first()) await more(); }; await more(); ${A}`,
      ['a'],
    ],
    [`await require('p-map')(['a', 'b'], (t) => flag && knex.raw('drop table ' + t));`, ['a', 'b']],
    [`try { ${A} } catch { ${B} }`, ['a']],
    [`await knex.raw('drop table a').catch(() => knex.raw('drop table b'));`, ['a']],
  ])('lets the one possible change happen: %s', (body, tables) => {
    expect(readUp(body)).toMatchObject({ sql: tables.map((t) => `drop table ${t}`), reports: [] });
  });

  it.each([
    `if (process.env.NODE_ENV === 'production') { ${A} } else { ${B} }`,
    `if (config.environment === 'test') { ${B} } else { ${A} }`,
    `if (knex.client.config.client.includes('sqlite')) { ${B} } else { ${A} }`,
    `if (['postgres', 'cockroachdb'].includes(knex.client.config.client)) { ${A} } else { ${B} }`,
    `switch (config.db.type) { case 'mysql': ${B} break; case 'postgres': ${A} break; default: ${B} }`,
    `await knex.raw({ mysql: 'drop table b', postgresql: 'drop table a' }[knex.client.config.client]);`,
    'await knex.raw(`drop table ${process.env.TABLE ?? "a"}`);',
  ])('is settled for PostgreSQL in production: %s', (body) => {
    expect(readUp(body)).toMatchObject({ sql: ['drop table a'], reports: [] });
  });

  it('is reported when its sides change the schema differently', () => {
    expect(
      readUp(`if (flag > 1) { ${A} } else { ${B} } await knex.raw('drop table c');`),
    ).toMatchObject({
      sql: ['drop table c'],
      reports: [{ at: 'flag > 1', tables: ['a', 'b'] }],
    });
  });

  it('keeps the columns on which its sides agree', () => {
    const { sql, reports } = readUp(`await knex.schema.createTable('t', (t) => {
      if (flag) { t.text('a').notNullable(); t.text('x'); } else { t.text('b').notNullable(); t.text('x'); } });`);
    expect(sql).toEqual(['create table "t" ("x" text)']);
    expect(reports).toMatchObject([{ at: 'flag', tables: ['t'] }]);
  });

  it.each([
    "let name = 'a'; if (flag) name = 'b';",
    "const names = { table: 'a' }; if (flag) names.table = 'b'; else names.table = 'c'; const name = names.table;",
  ])('makes what it assigns unknown: %s', (body) => {
    expect(readUp(`${body} await knex.raw(\`drop table \${name}\`);`).sql).toEqual([
      'drop table __unknown__',
    ]);
  });
});

describe('work on rows that are not known is no reason for a report', () => {
  it.each([
    'await knex.raw(rows.map((r) => `update t set a = ${r.a};`).filter(Boolean).join("\\n"));',
    'for (const sql of rows.map((r) => `update t set a = ${r.a};`)) await knex.raw(sql);',
    'await Promise.all(rows.map((r) => `update t set a = ${r.a};`).map((sql) => knex.raw(sql)));',
    'let all = []; if (rows[0].ok) all = [...all, `update t set a = ${rows[0].a};`]; await knex.raw(all.join());',
    'let sql = ""; for (const r of rows) sql += `update t set a = ${r.a};`; await knex.raw(sql);',
  ])('%s', (body) => {
    expect(readUp(`const rows = await knex('t'); ${body}`)).toMatchObject({
      sql: ['update t set a = __unknown__;'],
      reports: [],
    });
  });

  it('nor is a connection handed to a model or an inspector', () => {
    const body =
      "const { User } = require('models'); await User.query(knex).patch({ a: 1 }); schemaInspector(knex);";
    expect(readUp(body).reports).toEqual([]);
  });
});

describe('what may change the schema unseen is reported', () => {
  it.each([
    ["await knex.raw(require('statements').next());", /SQL isn't known/, []],
    [
      "await require('partitioner').split(knex, 'events');",
      /Knex connection is passed/,
      ['events'],
    ],
    ["await require('./gone').change(knex);", /import \.\/gone isn't found/, []],
    [
      "await knex.schema.createTable('t', (t) => stamps(t));",
      /table builder is passed to `stamps`/,
      ['t'],
    ],
    [
      "await knex.schema.createTable('t', require('shapes').user);",
      /table builder is passed/,
      ['t'],
    ],
    [
      "await knex.raw(require('fs').readFileSync(__dirname + '/gone.sql', 'utf8'));",
      /gone\.sql isn't found/,
      [],
    ],
    [
      "await knex.raw(require('fs').readFileSync(__dirname + '/gone.sql').toString());",
      /gone\.sql isn't found/,
      [],
    ],
    ["throw new Error('irreversible');", /throws an error/, []],
  ])('%s', (body, reason, tables) => {
    expect(readUp(body).reports).toMatchObject([
      { reason: expect.stringMatching(reason) as string, tables },
    ]);
  });
});
