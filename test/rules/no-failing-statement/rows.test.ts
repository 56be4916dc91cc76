import { casesFor } from '../../support/rule-cases';
import { agreesWithServer } from './agreement';

const TABLE = `CREATE TABLE fees (kind varchar(9) CHECK (kind IN ('flat', 'hourly')), n int CHECK (n BETWEEN 1 AND 9),
  m mood CHECK (m <> 'keen'), free bool, CHECK (n < 5 OR free));`;
const LOWER = `CREATE FUNCTION low() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.kind := lower(NEW.kind); RETURN NEW; END';
  CREATE TRIGGER low BEFORE INSERT ON fees FOR EACH ROW EXECUTE FUNCTION low();`;

agreesWithServer([
  [
    `${TABLE} INSERT INTO fees (kind) VALUES ('flat'), ('daily')`,
    "refuses 'daily' in `fees(kind)`",
  ],
  [`${TABLE} INSERT INTO fees VALUES ('flat', 10) ON CONFLICT DO NOTHING`, 'refuses 10'],
  [`${TABLE} INSERT INTO fees (m) VALUES ('keen')`, "refuses 'keen'"],
  [`${TABLE} INSERT INTO fees VALUES (NULL, 7, 'calm', true), ('flat', 9.4, NULL, true)`],
  [`${TABLE} INSERT INTO fees (kind) SELECT 'daily' WHERE false`],
  [`${TABLE} ${LOWER} INSERT INTO fees (kind) VALUES ('FLAT')`],
  ['REINDEX TABLE listing', 'is no table'],
  ['REINDEX (FORCE) TABLE farms', 'no option of REINDEX'],
  ['REINDEX (VERBOSE maybe) TABLE farms', 'true or false'],
]);

const { reports } = casesFor(
  'no-failing-statement',
  "CREATE TABLE t (k text CHECK (k = 'a' OR k = 'b'))",
);
reports(
  'an UPDATE of a table in use',
  "UPDATE t SET k = 'c' WHERE k = 'a'",
  'as soon as a row is written',
);
