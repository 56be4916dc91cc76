import { knexUp } from '../support/project';
import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor('require-lock-timeout', 'CREATE TABLE t (id int PRIMARY KEY)');
const ALTER = 'ALTER TABLE t ADD a int;';

reports(
  'only the first blocking statement',
  `SELECT 1; ${ALTER} ALTER TABLE t ADD b int`,
  /ACCESS EXCLUSIVE lock on `t`.*blocks reads and writes/,
  { text: 'ALTER TABLE t ADD a int' },
);
reports(
  'the lock on a referenced table',
  'CREATE TABLE u (id int REFERENCES t)',
  'SHARE ROW EXCLUSIVE lock on `t`',
);
reports('a timeout that comes too late', `${ALTER} SET lock_timeout = '1s'`, 'no lock_timeout');
reports('a timeout of zero', `SET lock_timeout = 0; ${ALTER}`, 'no lock_timeout');
reports(
  'SET LOCAL outside a transaction',
  `SET LOCAL lock_timeout = '1s'; ${ALTER}`,
  "`SET lock_timeout = '5s'`",
);
reports('a timeout in an earlier migration', ["SET lock_timeout = '1s'", ALTER], 'no lock_timeout');

passes('a timeout', `SET lock_timeout TO 2000; ${ALTER}`);
passes(
  "SET LOCAL in the runner's transaction",
  knexUp(`await knex.raw("SET LOCAL lock_timeout = '1s'"); await knex.raw('${ALTER}');`),
);
passes("the database's own timeout", ["ALTER DATABASE app SET lock_timeout = '3s'", ALTER]);
passes(
  'locks that block nobody',
  'CREATE INDEX CONCURRENTLY ON t (id); ANALYZE t; CREATE TABLE u (a int); ALTER TABLE u ADD b int',
);
passes('a runner that sets it', ALTER, { options: { setByRunner: true } });

const TRIGGER = 'CREATE TRIGGER touch BEFORE UPDATE ON t EXECUTE FUNCTION f()';
const DROP_TRIGGER = 'DROP TRIGGER IF EXISTS touch ON t';
reports(
  'the drop of a trigger that exists',
  [`SET lock_timeout = 1; ${TRIGGER}`, DROP_TRIGGER],
  'ACCESS EXCLUSIVE',
);
passes('the drop of a trigger that does not', DROP_TRIGGER);
reports(
  'a transaction that lacks one, after one that has it',
  `BEGIN; SET LOCAL lock_timeout = '1s'; ${ALTER} COMMIT; BEGIN; LOCK t; ALTER TABLE t ADD b int; COMMIT`,
  'no lock_timeout',
  { text: 'LOCK t' },
);
reports(
  "how to set it once, in the runner's own way",
  knexUp(`await knex.raw('${ALTER}');`),
  /the line that `pg-migrations-lint init` prints/,
);
reports('how to set it once where the runner is unknown', ALTER, 'with ALTER ROLE');
