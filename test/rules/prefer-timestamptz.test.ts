import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor('prefer-timestamptz');
const TABLE = 'CREATE TABLE m (at timestamp, other timestamptz);';

reports(
  "a hypertable's time column",
  `${TABLE} SELECT create_hypertable('m', by_range('at'))`,
  "`m(at)` is a hypertable's",
  { text: 'at timestamp' },
);
reports('any column, in strict', TABLE, '`m(at)` is a timestamp without', {
  options: { allColumns: true },
});

passes('a plain table', TABLE);
passes('another column of a hypertable', `${TABLE} SELECT create_hypertable('m', 'other')`);
passes('a column that is changed later', [TABLE, 'ALTER TABLE m ALTER at TYPE timestamptz'], {
  options: { allColumns: true },
});
