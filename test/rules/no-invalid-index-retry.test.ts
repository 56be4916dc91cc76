import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor('no-invalid-index-retry', 'CREATE TABLE t (a int)');
const BUILD = 'CREATE INDEX CONCURRENTLY IF NOT EXISTS i ON t (a);';

reports('IF NOT EXISTS', BUILD, 'leaves `i` invalid');
reports('a drop of another index', `DROP INDEX CONCURRENTLY IF EXISTS j; ${BUILD}`, '`i`');

passes('a drop first', `DROP INDEX CONCURRENTLY IF EXISTS i; ${BUILD}`);
passes(
  'a drop of only an invalid one',
  `DO $$ BEGIN
  IF EXISTS (SELECT FROM pg_class c JOIN pg_index x ON x.indexrelid = c.oid WHERE relname = 'i' AND NOT indisvalid) THEN DROP INDEX i; END IF;
END $$; ${BUILD}`,
);
passes('a rebuild after it', `${BUILD} REINDEX INDEX CONCURRENTLY i`);
passes('a build that fails on retry', 'CREATE INDEX CONCURRENTLY i ON t (a)');
