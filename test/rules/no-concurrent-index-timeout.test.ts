import { describe, expect, test } from 'vitest';
import { startPostgres } from '../support/postgres-server';
import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor('no-concurrent-index-timeout', 'CREATE TABLE t (a int)');
const BUILD = 'CREATE INDEX CONCURRENTLY ON t (a);';

reports(
  'two builds under one timeout, once',
  `SET lock_timeout = '5s'; ${BUILD} ${BUILD}`,
  /of 5 s.*invalid/,
);
reports('milliseconds', `SET lock_timeout = 200; ${BUILD}`, 'of 200 ms');
reports(
  'REINDEX',
  "SELECT set_config('lock_timeout', '1s', false); REINDEX TABLE CONCURRENTLY t",
  'REINDEX',
);

passes('a timeout that is lifted', `SET lock_timeout = '5s'; SET lock_timeout = 0; ${BUILD}`);
passes('one that is reset', `SET lock_timeout = '5s'; RESET lock_timeout; ${BUILD}`);
passes('a long one', `SET lock_timeout = '10min'; ${BUILD}`);
passes(
  'one that ended with its transaction',
  `BEGIN; SET LOCAL lock_timeout = '5s'; COMMIT; ${BUILD}`,
);
passes('a plain build', "SET lock_timeout = '5s'; CREATE INDEX ON t (a)");

describe('on a server', () => {
  test('an older transaction that never touches the table makes the timeout leave an invalid index', async () => {
    const server = await startPostgres();
    try {
      const [other, runner] = [await server.connect(), await server.connect()];
      await runner.query("CREATE TABLE t (a int); SET lock_timeout = '50ms'");
      await other.query('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1');
      await expect(runner.query(BUILD)).rejects.toThrow('lock timeout');
      const { rows } = await runner.query(
        "SELECT indisvalid FROM pg_index WHERE indrelid = 't'::regclass",
      );
      expect(rows).toEqual([{ indisvalid: false }]);
    } finally {
      await server.stop();
    }
  });
});
