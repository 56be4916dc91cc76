import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor(
  'require-concurrent-detach',
  'CREATE TABLE whole (k int) PARTITION BY LIST (k); CREATE TABLE old PARTITION OF whole FOR VALUES IN (1)',
);
const DETACH = 'ALTER TABLE whole DETACH PARTITION old';

reports('DETACH', DETACH, 'DETACH PARTITION … CONCURRENTLY');

passes('CONCURRENTLY', `${DETACH} CONCURRENTLY`);
passes('a version before 14', DETACH, { settings: { postgresVersion: 13 } });
passes('a default partition beside it', ['CREATE TABLE rest PARTITION OF whole DEFAULT', DETACH]);
