import { agreesWithServer } from './agreement';

const HEIR = 'CREATE TABLE ranches (size int) INHERITS (farms);';
const TWICE = 'ALTER TABLE farms ADD double int GENERATED ALWAYS AS (size * 2)';
const STAYS =
  'CREATE TABLE stays (id int4range, during daterange, PRIMARY KEY (id, during WITHOUT OVERLAPS));';
const ROW_TRIGGER =
  'CREATE TRIGGER stamp AFTER UPDATE ON visits FOR EACH ROW EXECUTE FUNCTION touch();';

agreesWithServer(
  [
    ['ALTER TABLE farms SET (fill_factor = 70)', 'no table parameter'],
    ['ALTER TABLE farms SET (autovacuum_vacuum_scale_factor = 200)', 'from 0 to 100'],
    ['ALTER TABLE visits SET (fillfactor = 70)', 'on each partition'],
    ['ALTER INDEX barns_name SET (fastupdate = off)', 'no btree parameter'],
    ['ALTER INDEX barns_name ALTER 1 SET STATISTICS 100', 'is no expression'],
    ['ALTER TABLE farms ALTER size SET COMPRESSION pglz', 'has no compression'],
    ['ALTER TABLE farms ADD n int NOT NULL DEFERRABLE', 'can only follow a key'],
    ['ALTER TABLE barns_name ADD n int', 'is an index'],
    ['CLUSTER farms', 'Name one with USING'],
    ['CLUSTER farms USING barns_name', 'on another table'],
    ['TRUNCATE ONLY visits', 'TRUNCATE ONLY'],
    ['CREATE TABLE t (LIKE farms INCLUDING ALL, n int PRIMARY KEY)', 'second primary key'],
    ['CREATE TABLE t (name varchar(9)) INHERITS (barns)', 'varchar(9) instead of varchar(20)'],
    ['CREATE TABLE t (a json) PARTITION BY LIST (a)', 'no default operator class'],
    [`${HEIR} ALTER TABLE ONLY farms RENAME size TO area`, 'RENAME with ONLY'],
    [`${HEIR} ALTER TABLE farms DROP state; ALTER TABLE ranches DROP state`, 'has no column'],
    [`${HEIR} ALTER TABLE ranches ALTER id DROP NOT NULL`, 'must stay NOT NULL'],
    [
      `${HEIR} ALTER TABLE ranches ADD CONSTRAINT big CHECK (size > 9); ALTER TABLE farms ADD CONSTRAINT big CHECK (size > 0)`,
      "can't merge",
    ],
    ['ALTER TABLE ONLY visits ALTER n SET NOT NULL', 'Leave out ONLY'],
    ['ALTER TABLE visits ADD EXCLUDE (n WITH =)', 'must compare each column'],
    [
      'CREATE TABLE rest PARTITION OF visits DEFAULT; ALTER TABLE visits DETACH PARTITION visits_1 CONCURRENTLY',
      'default partition',
    ],
    [`${ROW_TRIGGER} DROP TRIGGER stamp ON visits_1`, 'Drop it there'],
    ['ALTER TABLE farms ALTER CONSTRAINT farms_pkey DEFERRABLE', 'no foreign key'],
    [
      'ALTER TABLE farms ADD CONSTRAINT c CHECK (size > 0) NOT ENFORCED; ALTER TABLE farms VALIDATE CONSTRAINT c',
      'is NOT ENFORCED',
    ],
    ['ALTER TABLE farms ADD CONSTRAINT known NOT NULL id', 'under another name'],
    [
      'ALTER TABLE farms ADD NOT NULL size NOT VALID; ALTER TABLE farms ADD NOT NULL size',
      'but NOT VALID',
    ],
    ['CREATE TABLE t (a int PRIMARY KEY NOT NULL NO INHERIT)', 'with NO INHERIT and without'],
    [`${TWICE} STORED REFERENCES barns ON DELETE SET NULL`, "can't write the generated column"],
    [`${TWICE} VIRTUAL; ALTER TABLE farms ALTER double DROP EXPRESSION`, 'no values to keep'],
    [
      `${TWICE} STORED; CREATE TRIGGER t BEFORE UPDATE ON farms FOR EACH ROW WHEN (NEW.* IS DISTINCT FROM OLD.*) EXECUTE FUNCTION touch()`,
      'generated column `double`',
    ],
    [
      `${STAYS} CREATE TABLE t (id int4range, during daterange, FOREIGN KEY (id, during) REFERENCES stays)`,
      'has PERIOD exactly where',
    ],
    ['CREATE TABLE t (id int4range, n int, UNIQUE (id, n WITHOUT OVERLAPS))', 'takes a range'],
    [
      "CREATE TABLE t (j jsonb, d text GENERATED ALWAYS AS (JSON_VALUE(j, '$.date()')) STORED)",
      'in a JSON path',
    ],
    [
      "DO $$ BEGIN IF NOT EXISTS (SELECT FROM pg_constraint WHERE conname = 'k') THEN ALTER TABLE farms ADD CONSTRAINT k UNIQUE (szie); END IF; END $$",
      'Did you mean `size`?',
    ],

    [`${HEIR} ALTER TABLE farms DROP size; ALTER TABLE ranches DROP size`],
    [`${HEIR} ALTER TABLE ONLY farms DROP state; ALTER TABLE ranches DROP state`],
    [
      `${HEIR} ALTER TABLE farms ADD CONSTRAINT big CHECK (size > 0) NO INHERIT; ALTER TABLE ranches ADD CONSTRAINT big CHECK (size > 9)`,
    ],
    ['ALTER TABLE farms CLUSTER ON farms_pkey; CLUSTER farms'],
    [
      'ALTER TABLE farms SET (toast.autovacuum_enabled = off, autovacuum_vacuum_scale_factor = 0.01)',
    ],
    [
      `${STAYS} CREATE TABLE t (id int4range, during daterange, FOREIGN KEY (id, PERIOD during) REFERENCES stays)`,
    ],
    [
      "DO $$ BEGIN IF EXISTS (SELECT FROM pg_attribute WHERE attname = 'szie') THEN ALTER TABLE farms DROP szie; END IF; END $$",
    ],
  ],
  { postgresVersion: 18 },
);
