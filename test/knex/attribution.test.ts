import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { locate } from '../../src/source/sql-text';
import { readScript, readUp } from '../js/read-script';
import { randomMigrations } from './random-builder-calls';

describe('generated SQL is traced to the chain that made it', () => {
  const id = "t.uuid('id').primary().defaultTo(knex.fn.uuid())";
  const owner = "t.integer('owner').references('users.id')";
  const price = "t.decimal('price', 8, 2).defaultTo('1, (2')";
  const index = "t.index(['owner', 'price'])";
  const { sourceOf } = readUp(`
    await knex.schema.createTable('orders', (t) => { ${[id, owner, price, index].join(';\n')} });
    await knex.schema.alterTable('old', (t) => { t.text('a').alter(); t.dropColumn('b'); t.date('c'); });`);

  it.each([
    ['"id" uuid', id],
    ['constraint "orders_pkey"', id],
    ['"owner" integer', owner],
    ['foreign key ("owner")', owner],
    ['"price" decimal', price],
    ['create index', index],
    ['create table "orders"', "createTable('orders'"],
    ['alter column "a" type', "t.text('a').alter()"],
    ['drop column "b"', "t.dropColumn('b')"],
    ['add column "c"', "t.date('c')"],
  ])('%s', (fragment, source) => expect(sourceOf(fragment)).toBe(source));

  it('or to the call of an imported helper', () => {
    const { sourceOf } = readUp(
      "await knex.schema.createTable('t', (t) => { require('../columns').owner(t); });",
      { files: { '../columns.js': "exports.owner = (t) => t.integer('o').references('u.id');" } },
    );
    expect(sourceOf('foreign key')).toBe("require('../columns').owner(t)");
  });

  it('for every column, constraint and index of random migrations', () => {
    const definitions = /(?<=[(,] ?|add column )"([^"]+)" \w|constraint "|create index "/g;
    fc.assert(
      fc.property(randomMigrations, (migrations) => {
        for (const source of migrations) {
          for (const sql of readScript(source).sent) {
            for (const { 0: found, 1: column, index } of sql.text.matchAll(definitions)) {
              const { start, end } = locate(sql, index, index + found.length);
              const chain = source.slice(start, end);
              expect(chain).toMatch(/^table\.[^;]*\)$/);
              if (column?.startsWith('n')) expect(chain).toContain(column);
            }
          }
        }
      }),
      { seed: 2, numRuns: 60 },
    );
  });
});
