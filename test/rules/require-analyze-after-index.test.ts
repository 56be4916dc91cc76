import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor(
  'require-analyze-after-index',
  'CREATE TABLE t (a text, b int); CREATE INDEX old ON t (b)',
);
const EXPRESSION = 'CREATE INDEX ON t (lower(a));';
const options = { allIndexes: true };

reports('an expression index', EXPRESSION, /`t\(lower\(a\)\)`.*`ANALYZE t`/);
reports('ANALYZE that comes before it', `ANALYZE t; ${EXPRESSION}`, 'no statistics');
reports('ANALYZE of another table', `${EXPRESSION} ANALYZE u`, 'no statistics');
reports(
  'any index, once for the table, in strict',
  'CREATE INDEX ON t (a); CREATE INDEX ON t (a, b)',
  'is added',
  { options },
);
reports('a drop, in strict', 'DROP INDEX old', 'is dropped', { options });

passes('ANALYZE after it', `${EXPRESSION} ANALYZE t`);
passes('ANALYZE of everything in the next migration', [EXPRESSION, 'VACUUM ANALYZE']);
passes('a plain index', 'CREATE INDEX ON t (a)');
passes('a new table', 'CREATE TABLE u (a text); CREATE INDEX ON u (lower(a))');
