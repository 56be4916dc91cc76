import path from 'node:path';
import knex from 'knex';
import { describe, expect, it } from 'vitest';
import { findQueries, mayHoldQuery } from '../../src/runners';
import { UNKNOWN } from '../../src/source/sql-text';
import { FOLDER, memoryFiles } from '../js/read-script';
import { checkCode } from './check-queries';

const options = { sqlTags: [] };
const inFunction = (body: string) => `export async function run(db, x, trx, app) { ${body} }`;
const underlined = async (code: string) => (await checkCode(code)).map(({ text }) => text);

describe('the SQL of a builder in application code', () => {
  const db = knex({ client: 'pg' });
  const x = db.raw(UNKNOWN);
  // Each is read from its own source, and run on the real Knex.
  it.each([
    () => db('t').where({ a: 1, b: x }).orWhereNull('t.c').first('a', 't.*'),
    () =>
      db
        .select(['a as b', { c: 'd' }])
        .from({ o: 's.t' })
        .whereIn(['a', 'b'], [[1, 2]]),
    () =>
      db('t')
        .count('* as n')
        .max('a')
        .groupBy('b')
        .having('a', '>', 1)
        .orderBy([{ column: 'b', order: 'desc' }]),
    () => db('t as o').leftJoin('u', (on) => on.on('u.a', 'o.a').andOnVal('u.b', 2)),
    () => db('t').whereRaw('lower(??) = ?', ['a', x]).where(db.raw('b \\? c')),
    () => db('t').whereNotIn('a', db('u').select('a').whereILike('b', '%x')).del(),
    () =>
      db('t')
        .where((group) => group.where('a', 1).orWhereBetween('b', [1, 2]))
        .increment('c'),
    () => db('t').insert({ b: 1, a: x }).onConflict('a').merge(['b']).returning('id'),
    () => db.with('w', db('u').select('a')).from('w').where('a', 'in', [1]).pluck('a'),
  ])('is what Knex gives for %s', (build) => {
    const code = `async (db, x) => { await ${String(build).replace('() =>', '').trim()}; }`;
    const found = findQueries(path.join(FOLDER, 'app.js'), code, memoryFiles({}), options);
    expect(found.map(({ text }) => text)).toEqual([build().toQuery()]);
  });
});

describe('require-index-for-filter on a builder', () => {
  it.each([
    ["await db('t').where('plain', x);", "where('plain', x)"],
    ["return trx('t').select('id').where({ plain: x }).orderBy('other');", 'where({ plain: x })'],
    ["await app.knex('t').whereNotNull('other').whereIn('plain', x);", "whereIn('plain', x)"],
    ["await (trx ?? db)('t').where('b', x).del();", "where('b', x)"],
    ["await db.table('t').transacting(trx).update(x).where('plain', x);", "where('plain', x)"],
    [
      "await db.from({ o: 't' }).whereRaw('lower(o.email) = ?', [x]);",
      "whereRaw('lower(o.email) = ?', [x])",
    ],
    ["await db('t as o').join('u', 'u.t_id', 'o.id').where('u.note', x);", "where('u.note', x)"],
    [
      "await db('t').where(function () { this.where('a', x).orWhere('plain', x); });",
      "orWhere('plain', x)",
    ],
    [
      "await db('u').whereIn('id', db('t').select('other').where('plain', x));",
      "where('plain', x)",
    ],
    ["await db('t').modify((q) => { if (x) q.where('plain', x); });", "where('plain', x)"],
    ["let q = db('t'); if (x) q = q.where('plain', x); return q.limit(x);", "where('plain', x)"],
    ["await Promise.all([db('t').whereLike('body', `%${x}%`)]);", "whereLike('body', `%${x}%`)"],
    [
      "const T = 't', rows = (db) => db(T); await rows(app.db).where('plain', x);",
      "where('plain', x)",
    ],
    ["await db('Order').withSchema('Shop').where('userId', x);", "where('userId', x)"],
  ])('underlines the call in %s', async (body, call) => {
    expect(await underlined(inFunction(body))).toEqual([call]);
  });

  it('is silent where an index serves, or the query is not seen whole', async () => {
    const bodies = [
      "await db('t').where('plain', x).andWhere('id', x);",
      "await db('t').where('plain', x).orderBy('id', x).limit(x);",
      "await db('t').where({ plain: x, ...x });",
      "await db('t').where({ plain: x, [x]: 1 });",
      "await db('t').where('plain', x).where(x);",
      "await db('t').where('plain', x).where(x, 1);",
      "await db('t').where('plain', x).modify(app.scope);",
      "await db('t').where('plain', x).paginate(x);",
      "await db('t').where((q) => { q.where('plain', x); app.narrow(q); });",
      "await app.narrow(db('t').where('plain', x));",
      "return () => db('t').where('plain', x);",
      "const q = db('t').where('plain', x); if (x) q.where('id', x); await q;",
      "const q = db('t').where('plain', x); app.narrow(q); await q;",
      "const q = db('t').where('plain', x); return { q };",
      "const q = db('t').where('plain', x); await q.clone().where('id', x);",
      "let q = db('t'); q = db('v'); await q.where('plain', x);",
      "if (x) { var q = db('t').where('plain', x); } await q.where('id', x);",
      "const w = { plain: x }; Object.assign(w, x); await db('t').where(w);",
      "const ids = []; app.fill(ids); await db('t').where('plain', x).whereIn('id', ids);",
      "await db('u').join('t', 't.plain', 'u.tId').join('v', 'v.a', 'u.ID').where('u.note', x);",
      "await db('t').insert({ a: 1 }).onConflict('id').merge(db.raw('a'));",
      "await db(x).where('plain', x);",
      "await app.search('t').where('plain', x);",
    ];
    expect(
      await checkCode(bodies.map((body) => `(async (db, x, app) => { ${body} });`).join('\n')),
    ).toEqual([]);
  });

  it('maps names as the connection does', async () => {
    const code = inFunction("await db('u').where('tId', x);");
    expect(await checkCode(code)).toEqual([]);
    expect(await checkCode(code, { snakeCase: true })).toMatchObject([
      { subject: 'u(t_id)', text: "where('tId', x)" },
    ]);
  });
});

it.each([
  "const rows = await db.selectFrom('t').where('a', '=', 1).execute();",
  "await prisma.user.update({ where: { id } }); items.join(', ');",
  "repository.createQueryBuilder('t').where('t.a = :a', { a });",
  'await sequelize.transaction(async (transaction) => user.update(values, { transaction }));',
  "import knex from 'knex'; export default knex(config);",
])('does not parse %s', (code) => expect(mayHoldQuery(code, options)).toBe(false));
