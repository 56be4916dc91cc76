import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor(
  'require-not-valid-constraint',
  'CREATE TABLE p (id int PRIMARY KEY); CREATE TABLE t (a int); CREATE TABLE whole (a int) PARTITION BY LIST (a)',
);
const ADD = 'ALTER TABLE t ADD CONSTRAINT c CHECK (a > 0) NOT VALID;';
const VALIDATE = 'ALTER TABLE t VALIDATE CONSTRAINT c;';

reports(
  'a foreign key',
  'ALTER TABLE t ADD FOREIGN KEY (a) REFERENCES p',
  /SHARE ROW EXCLUSIVE lock on it and on `p`\. That blocks writes for/,
);
reports(
  'a check',
  'ALTER TABLE t ADD CHECK (a > 0)',
  /ACCESS EXCLUSIVE lock\. That blocks reads and writes for/,
);
reports(
  'VALIDATE in the same transaction',
  `BEGIN; ${ADD} ${VALIDATE} COMMIT`,
  'in the transaction that added it',
  { text: 'VALIDATE CONSTRAINT c' },
);
reports(
  'a partitioned table with its own recipe',
  'ALTER TABLE whole ADD FOREIGN KEY (a) REFERENCES p',
  'on each partition first',
);

passes('VALIDATE in a later migration', [`BEGIN; ${ADD} COMMIT`, `BEGIN; ${VALIDATE} COMMIT`]);
passes('VALIDATE in a later transaction', `${ADD} ${VALIDATE}`);
passes('a new column that is null in every row', 'ALTER TABLE t ADD b int REFERENCES p');
passes('a new table', 'CREATE TABLE u (a int); ALTER TABLE u ADD FOREIGN KEY (a) REFERENCES p');
