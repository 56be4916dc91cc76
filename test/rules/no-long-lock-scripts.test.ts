import { knexUp } from '../support/project';
import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor('no-long-lock', 'CREATE TABLE t (id int PRIMARY KEY, n int)');
const afterLock = (code: string) => knexUp(`await knex.raw('ALTER TABLE t ADD m int'); ${code}`);
const RANGE = "knex.raw('UPDATE t SET m = n WHERE id > ? AND id <= ?', [at, at + 10000])";
const ROW = "knex('t').where({ id: row.id }).update({ m: 1 })";

for (const loop of [
  `for (let at = 0; at < 1e6; at += 10000) await ${RANGE};`,
  `const { max } = await knex('t').max('id').first(); for (let at = 0; at < max; at += 10000) await ${RANGE};`,
  `let count; do { count = await knex('t').whereIn('id', knex('t').select('id').whereNull('m').limit(500)).update({ m: 1 }); } while (count > 0);`,
  `for (const row of await knex('t').select('id')) await ${ROW};`,
  `const rows = await knex('t'); await Promise.all(rows.map((row) => ${ROW}));`,
  `let last = 0; while (true) {
    const rows = await knex('t').where('id', '>', last).orderBy('id').limit(100);
    if (rows.length === 0) break;
    for (const row of rows) await ${ROW};
    last = rows.at(-1).id;
  }`,
])
  reports(loop, afterLock(loop), 'goes through `t` part by part');

passes(
  'a few rows by their keys',
  afterLock(`for (const row of [{ id: 1 }, { id: 2 }]) await ${ROW};`),
);
passes(
  'the rows that a key finds',
  afterLock(
    `for (const row of await knex('t').whereIn('id', [1, 2])) await ${ROW.replace('m:', 'n:')};`,
  ),
);
passes('batches with no lock', knexUp(`for (let at = 0; at < 1e6; at += 10000) await ${RANGE};`));
