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

reports(
  'a key on a column just added, with the way to skip the scan',
  'ALTER TABLE t ADD b int; ALTER TABLE t ADD FOREIGN KEY (b) REFERENCES p',
  'ADD COLUMN … REFERENCES',
);
reports(
  'a key on a new column that has been filled, with the usual advice',
  'ALTER TABLE t ADD b int; UPDATE t SET b = a; ALTER TABLE t ADD FOREIGN KEY (b) REFERENCES p',
  'Add it NOT VALID',
);
const V18 = { settings: { postgresVersion: 18 } };
reports(
  'NOT NULL that is validated where it is added',
  'BEGIN; ALTER TABLE t ADD CONSTRAINT n NOT NULL a NOT VALID; ALTER TABLE t VALIDATE CONSTRAINT n; COMMIT',
  'in the transaction that added it',
  V18,
);
reports(
  'only the enforcing of a key that was NOT ENFORCED',
  [
    'ALTER TABLE t ADD CONSTRAINT k FOREIGN KEY (a) REFERENCES p NOT ENFORCED',
    'ALTER TABLE t ALTER CONSTRAINT k ENFORCED',
  ],
  'Enforcing foreign key `k`',
  V18,
);
reports(
  'the checks of one statement once',
  'ALTER TABLE t ADD CONSTRAINT a CHECK (a > 0) NOT VALID, ADD CONSTRAINT b CHECK (a > 1), ADD CONSTRAINT c CHECK (a > 2)',
  /^Adding check `b` .* The same goes for `c`\.$/,
);
reports(
  'the stronger lock that dropping the old key takes on the other table',
  [
    'ALTER TABLE t ADD CONSTRAINT k FOREIGN KEY (a) REFERENCES p NOT VALID',
    'ALTER TABLE t DROP CONSTRAINT k, ADD FOREIGN KEY (a) REFERENCES p ON DELETE CASCADE',
  ],
  'an ACCESS EXCLUSIVE lock on it and on `p`',
);
