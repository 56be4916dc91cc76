import { expect, test } from 'vitest';
import { knexUp } from '../support/project';
import { casesFor } from '../support/rule-cases';

const { reports, passes, run } = casesFor(
  'require-foreign-key-index',
  'CREATE TABLE users (id int PRIMARY KEY, org int, UNIQUE (org, id))',
);
const ORDERS = 'CREATE TABLE orders (id int PRIMARY KEY, user_id int REFERENCES users, note text);';
const PAIR =
  'CREATE TABLE orders (a int, b int, c int, FOREIGN KEY (a, b) REFERENCES users (org, id));';
const indexed = (definition: string) => [ORDERS, `CREATE INDEX by_user ON orders ${definition}`];

reports(
  'a bare foreign key',
  ORDERS,
  /^Foreign key `orders\(user_id\)` has no index\. Each delete from `users` scans all [\d,]+ pages of `orders` instead of reading 4 \(1M rows assumed\)\. Index `user_id`\.$/,
  {
    text: 'user_id int REFERENCES users',
  },
);
for (const definition of [
  '(id, user_id)',
  '(id) INCLUDE (user_id)',
  '((user_id + 0))',
  '(user_id) WHERE note IS NOT NULL',
  'USING brin (user_id)',
]) {
  reports(`an index ${definition}`, indexed(definition), '`orders(user_id)`');
}
reports(
  'an index on only one of two columns',
  `${PAIR} CREATE INDEX ON orders (a, c)`,
  '`orders(a, b)`',
);
reports(
  'the drop that uncovers it',
  [...indexed('(user_id)'), 'DROP INDEX by_user'],
  'loses its last index',
  { text: 'DROP INDEX by_user' },
);
reports(
  'an index that goes with a column',
  [...indexed('(user_id, note)'), 'ALTER TABLE orders DROP note'],
  'loses',
  { text: 'DROP note' },
);
reports(
  'under its final names',
  [ORDERS, 'ALTER TABLE orders RENAME user_id TO buyer; ALTER TABLE orders RENAME TO sales'],
  '`sales(buyer)`',
);
reports(
  'a new column of an older table',
  'ALTER TABLE legacy ADD user_id int REFERENCES users',
  '`legacy(user_id)`',
);
reports(
  'a partitioned table once',
  [
    'CREATE TABLE log (k int, user_id int REFERENCES users) PARTITION BY LIST (k); CREATE TABLE log_1 PARTITION OF log DEFAULT',
  ],
  '`log(user_id)`',
);

for (const definition of [
  '(user_id)',
  '(user_id, id)',
  'USING hash (user_id)',
  '(user_id) WHERE user_id IS NOT NULL',
]) {
  passes(`an index ${definition} in a later migration`, indexed(definition));
}
passes('the columns in another order', `${PAIR} CREATE INDEX ON orders (b, a, c)`);
passes('a unique key on some of the columns', `${PAIR} ALTER TABLE orders ADD UNIQUE (b)`);
passes('a key that is dropped later', [
  ORDERS,
  'ALTER TABLE orders DROP CONSTRAINT orders_user_id_fkey',
]);
passes(
  'an old column of a table that the history never creates',
  'ALTER TABLE legacy ADD FOREIGN KEY (user_id) REFERENCES users',
);
passes('an ignored parent', ORDERS, { options: { ignoreReferencedTables: ['users'] } });
passes('a table that the snapshot shows to be small', ORDERS, {
  snapshot: { orders: { rows: 200 } },
});
reports(
  'with the real size',
  ORDERS,
  'all 50,000 pages of `orders` instead of reading 4 (5M rows in the snapshot)',
  {
    snapshot: { orders: { rows: 5e6 } },
  },
);

test.each([
  'CREATE INDEX ON orders (user_id) WERE x',
  knexUp('await knex.raw(`CREATE INDEX ON orders (${process.env.COLUMN})`);'),
  knexUp('await knex.raw(`CREATE INDEX ON ${process.env.TABLE} (user_id)`);'),
  knexUp("await knex.schema.alterTable('orders', (t) => { t.index('user_id' });"),
])('claims nothing after what it cannot read: %s', async (unreadable) => {
  expect((await run([ORDERS, unreadable])).filter(({ fatal }) => !fatal)).toEqual([]);
});
