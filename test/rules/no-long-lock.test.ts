import { knexUp } from '../support/project';
import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor(
  'no-long-lock',
  'CREATE TABLE a (n int); CREATE TABLE b (n int); CREATE TABLE c (n int)',
);
const alterEach = (...tables: string[]) =>
  tables.map((table) => `ALTER TABLE ${table} ADD m int;`).join(' ');

reports(
  'a backfill under a strong lock',
  `BEGIN; ${alterEach('a')} UPDATE a SET m = n WHERE m IS NULL; COMMIT`,
  /holds an ACCESS EXCLUSIVE lock on it\. That blocks reads and writes/,
);
reports(
  'three tables in one transaction',
  `BEGIN; ${alterEach('a', 'b', 'c')} COMMIT`,
  'locks on `a`, `b` and `c`',
  { text: 'ALTER TABLE c ADD m int', options: { maxTables: 2 } },
);

reports(
  'a filter that no index serves, under a lock on another table',
  knexUp(`await knex.raw('${alterEach('b')}'); await knex('a').where('n', 1).del();`),
  /DELETE reads all of `a`.*lock on `b`.*Run it in a later migration that exports/,
);
reports(
  'a lock on a small table, whose writers wait as long',
  `BEGIN; ${alterEach('b')} UPDATE a SET n = 1; COMMIT`,
  'lock on `b`',
  { settings: { rows: { b: 5 } } },
);
reports(
  'a copy of a table from before the history',
  `BEGIN; ${alterEach('a')} INSERT INTO a SELECT n FROM legacy; COMMIT`,
  'reads all of `legacy`',
);

const underLock = (sql: string) => `BEGIN; ${alterEach('a')} ${sql}; COMMIT`;
passes('a filter that an older index may serve', underLock('DELETE FROM legacy WHERE n = 1'));
passes('the system catalogs', underLock('SELECT * FROM pg_class, information_schema.tables'));
passes('a small table', underLock('DELETE FROM b'), { settings: { rows: { b: 5 } } });
passes('a new table', underLock('CREATE TABLE d AS SELECT 1 n; UPDATE d SET n = 1'));
passes(
  'a chain of WITH queries that doubles at each step',
  underLock(
    `WITH w0 AS (SELECT 1), ${Array.from({ length: 40 }, (_, n) => `w${n + 1} AS (SELECT FROM w${n} x, w${n} y)`).join()} SELECT FROM w40, a LIMIT 1`,
  ),
);
passes('brief locks on three tables', `BEGIN; ${alterEach('a', 'b', 'c')} COMMIT`);
passes('two tables', `BEGIN; ${alterEach('a', 'b')} COMMIT`, { options: { maxTables: 2 } });
passes('three tables, each in its own transaction', alterEach('a', 'b', 'c'), {
  options: { maxTables: 2 },
});
passes(
  'a subquery whose result column comes from no table',
  underLock('DELETE FROM legacy USING (SELECT x FROM unnest(ARRAY[1]) x) s WHERE n = s.x'),
);
reports(
  'only a read where the other side of a join is filtered',
  underLock(
    'WITH few AS (SELECT n FROM b WHERE n < 5) UPDATE a SET m = 1 FROM few WHERE a.n = few.n',
  ),
  'UPDATE reads all of `a`',
);
