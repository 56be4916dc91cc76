import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readScript } from '../js/read-script';
import { randomMigrations } from './random-builder-calls';
import { realStatements } from './real-knex';

async function expectSameStatements(source: string): Promise<void> {
  const { sql, reports } = readScript(source);
  expect(reports).toEqual([]);
  expect(sql).toEqual(await realStatements(source));
}

describe('a migration gives the statements that the real Knex sends', () => {
  it.each([
    `await knex.schema.createTable('t', function () { this.increments(); this.timestamps(true, true); });`,
    `await knex.schema.withSchema('app').createTable('t', (t) => {
       t.uuid('id', { primaryKey: true });
       t.enu('state', ['new', 'old'], { useNative: true, enumName: 'state' }).defaultTo('new');
       t.jsonb('tags').defaultTo([]); t.json('more').defaultTo({ a: [1] });
       t.integer('n').checkPositive().checkBetween([1, 9], 'range');
       t.text('s').checkIn(['a', 'b']).comment('why');
       t.check('?? > ?', ['n', 0]);
       t.comment('all'); t.inherits('base');
     });`,
    `await knex.schema.alterTable('t', (t) => {
       t.string('a', 9).notNullable().defaultTo('x').alter({ alterType: false });
       t.unique(['a'], { indexName: 'u', predicate: knex.whereRaw('a > 1').whereNull('b') });
       t.index(['a'], 'i', { storageEngineIndexType: 'hash' });
       t.index([knex.raw('lower(??)', ['a'])], 'lowered');
       t.foreign(['a', 'b'], 'fk').references(['a', 'b']).on('p').deferrable('deferred');
       t.dropColumns('x', 'y'); t.dropTimestamps(); t.dropChecks('c'); t.dropPrimary();
     });`,
    `const reference = (t, name, parent, required = true) => {
       const column = t.integer(name).unsigned();
       column.references('id').inTable(parent).onDelete('cascade');
       if (required) column.notNullable();
       return column;
     };
     await knex.schema.createTable('t', (t) => { reference(t, 'a', 'p').index(); reference(t, 'b', 'q', false); });`,
    `await knex.schema.alterTable('t', async (t) => { t.text('a'); await null; t.index('a'); });`,
    `await knex.schema.createTableLike('copy', 't').createTableLike('wider', 't', (t) => t.text('x'));`,
    `await knex.schema.createSchemaIfNotExists('app').createExtensionIfNotExists('citext').dropSchema('old', true);`,
    `await knex.schema.createMaterializedView('v', (view) => {
       view.columns(['a']); view.as(knex('t').select('a').where('b', '>', 1).groupBy('a'));
     }).refreshMaterializedView('v', true).dropViewIfExists('w');`,
    `await knex.raw('create index :name: on :table: (a)', { name: 'i', table: 'app.t' });
     await knex.schema.raw('drop index ??', ['i']);
     await knex.raw("select data \\\\? 'key' from t");`,
    `knex.schema.dropTable('never_awaited'); await knex.schema.dropTable('awaited');`,
    `await Promise.all([
       knex.schema.dropTable('a').then(() => knex.schema.dropTable('c')),
       knex.schema.dropTable('b'),
     ]);`,
    `await Promise.all(['a', 'b'].map((name) => knex.schema.dropTable(name)));`,
    `let builder = knex.schema; for (const name of ['a', 'b']) builder = builder.dropTable(name); await builder;`,
    `const sql = knex.schema.createTable('t', (t) => t.date('day')).toString();
     await knex.raw(\`\${sql} partition by range (day)\`);`,
    `const { client } = knex;
     if (client.config.client === 'pg' && client.dialect === 'postgresql' && client.driverName === 'pg') {
       await knex.raw({ Client_PG: 'select 1' }[client.constructor.name]);
     }`,
    `await knex('t').whereNull('a').update({ a: knex.ref('b') }); await knex('t').del(); await knex('t').truncate();`,
  ])('%s', (body) => expectSameStatements(`exports.up = async (knex) => {${body}};`));

  it('for random sequences of builder calls', () =>
    fc.assert(
      fc.asyncProperty(randomMigrations, async (migrations) => {
        for (const source of migrations) await expectSameStatements(source);
      }),
      { seed: 1, numRuns: 150 },
    ));
});
