import { describe, expect, it } from 'vitest';
import { readScript, readUp } from '../js/read-script';

describe('data statements', () => {
  it.each([
    [
      "await knex('t').insert([{ a: 1, b: { c: \"it's\" } }, { a: 2 }]);",
      `insert into "t" ("a", "b") values (1, '{"c":"it''s"}'), (2, DEFAULT)`,
    ],
    ["await knex('t').update('a', { b: 1 });", `update "t" set "a" = '{"b":1}'`],
    [
      "for (const row of await knex('t')) await knex('t').where({ id: row.id }).update({ a: new Date() });",
      'update "t" set "a" = __unknown__ where "id" = __unknown__',
    ],
    [
      "await knex('t').where((q) => q.whereIn('a', [1, 2]).orWhereNull('a')).del();",
      'delete from "t" where ("a" in (1, 2) or "a" is null)',
    ],
    [
      "await knex.batchInsert('t', await knex('u'));",
      'insert into "t" ("__unknown__") values (__unknown__)',
    ],
    [
      "await knex.raw('delete from t where a = ?', [Date.now()]);",
      'delete from t where a = __unknown__',
    ],
  ])('%s', (body, expected) => {
    expect(readUp(body)).toMatchObject({ sql: [expected], reports: [] });
  });

  it('are all kept when one call writes to many tables', () => {
    const body =
      'for (let i = 0; i < 30; i++) { await knex(`t${i}`).del(); await knex.raw(`delete from t${i}`); }';
    expect(readUp(body).sql).toHaveLength(60);
  });

  it('stop being compiled when one call has seeded enough rows', () => {
    const { sql, reports } = readUp(`
      for (let i = 0; i < 5000; i++) { await knex('t').insert({ i }); await knex.raw('select a from t where i = ' + i); await knex.raw('delete from t where i = ' + i); }
      await knex.schema.dropTable('u');`);
    expect(sql.length).toBeLessThan(40);
    expect([sql.at(-1), reports]).toEqual(['drop table "u"', []]);
  });
});

describe('questions to the database', () => {
  const body = `
    if (!(await knex.schema.hasTable('a'))) await knex.raw('create table a ()');
    await knex.schema.hasColumn('b', 'x').then((has) => has && knex.raw('alter table b drop x'));`;

  it('are answered from the catalog', () => {
    expect(readUp(body, { tables: { a: [], b: [] } }).sql).toEqual([]);
    expect(readUp(body, { tables: { b: ['x'] } }).sql).toHaveLength(2);
  });

  it('let the change happen when the catalog has no answer', () => {
    expect(readUp(body).sql).toEqual(['create table a ()', 'alter table b drop x']);
  });
});

describe('transactions', () => {
  it('mark what each callback sends', () => {
    const { sent } = readUp(`
      await knex.transaction(async (trx) => {
        await trx.schema.dropTable('a');
        await knex.raw('drop table b').transacting(trx);
      });
      await knex.raw('drop table c');
      await knex.transaction((trx) => trx('d').del());`);
    expect(sent.map(({ transactionId }) => transactionId)).toEqual([1, 1, undefined, 2]);
  });

  const knexfile = {
    '../knexfile.js': 'module.exports = { migrations: { disableTransactions: true } };',
  };
  it.each([
    ['', {}, undefined],
    ['export const config = { transaction: false };', {}, false],
    ['', knexfile, false],
    ['export const config = { transaction: true };', knexfile, true],
  ])('follow the file, then the knexfile: %s %j', (config, files, transaction) => {
    const { facts } = readScript(`${config} export function up(knex) {}`, { files });
    expect([facts.runner, facts.transaction]).toEqual(['knex', transaction]);
  });
});

describe('identifier mapping', () => {
  const body = "await knex.schema.alterTable('orderItems', (t) => t.index('userID'));";
  const plain = 'create index "orderitems_userid_index" on "orderItems" ("userID")';
  const snake = 'create index "orderitems_userid_index" on "order_items" ("user_id")';
  const objection = `import { knexSnakeCaseMappers } from 'objection';
    export default { development: {}, production: { client: 'pg', ...knexSnakeCaseMappers() } };`;

  it.each([
    objection,
    `import { snakeCase } from 'lodash';
     export default async () => ({ wrapIdentifier: (name, wrap) => wrap(name.includes('_') ? name : snakeCase(name)) });`,
  ])('is read from the knexfile: %s', (knexfile) => {
    expect(readUp(body, { files: { '../knexfile.ts': knexfile } }).sql).toEqual([snake]);
  });

  it('can be set either way', () => {
    expect(readUp(body, { snakeCase: true }).sql).toEqual([snake]);
    const files = { '../knexfile.ts': objection };
    expect(readUp(body, { files, snakeCase: false }).sql).toEqual([plain]);
  });

  it('follows an edit to a file that the knexfile imports', () => {
    const withConfig = (config: string) =>
      readUp(body, {
        files: {
          '../knexfile.js': "module.exports = require('./config');",
          '../config.js': config,
        },
      }).sql;
    expect(withConfig(objection)).toEqual([snake]);
    expect(withConfig("module.exports = { client: 'pg' };")).toEqual([plain]);
    expect(withConfig('module.exports = {')).toEqual([plain]);
  });
});

describe('calls that Knex would not take', () => {
  it('are reported, and the rest of the table is still read', () => {
    const { sql, reports } = readUp(`await knex.schema.createTable('t', (t) => {
      t.vector('v'); t.text('a'); t.renameColumn('a', 'b'); });`);
    expect(sql).toEqual(['create table "t" ("a" text)']);
    expect(reports).toMatchObject([
      { at: "vector('v')", reason: "`vector` isn't a method of Knex's builder", tables: ['t'] },
      { at: "t.renameColumn('a', 'b')", reason: expect.stringMatching(/^Knex refuses/) as string },
    ]);
  });

  it.each([
    "knex.schema.constructor('globalThis.escaped = true')()",
    "knex.schema.createTable('t', (t) => t.constructor.constructor('globalThis.escaped = true')())",
    "knex.schema.createTable('t', (t) => t.text('a').defaultTo({ toString() { globalThis.escaped = true; } }))",
    'knex(\'t\').insert(JSON.parse(\'{"__proto__": {"escaped": true}}\'))',
    "(({}).__proto__.escaped = true, eval('globalThis.escaped = true'))",
  ])('never reach this process: %s', (call) => {
    readUp(`await ${call};`);
    expect('escaped' in globalThis).toBe(false);
  });
});
