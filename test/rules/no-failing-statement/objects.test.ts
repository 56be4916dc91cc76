import { agreesWithServer } from './agreement';

const FEED = 'CREATE PUBLICATION feed FOR TABLE farms;';
const SERVER =
  "CREATE FOREIGN DATA WRAPPER far; CREATE SERVER there FOREIGN DATA WRAPPER far OPTIONS (host 'a');";
const REMOTE = `${SERVER} CREATE FOREIGN TABLE remote (id int) SERVER there;`;
const STATISTICS = 'CREATE STATISTICS both_ ON code, size FROM farms;';

agreesWithServer(
  [
    [`${FEED} ${FEED}`, 'already exists'],
    [`${FEED} ALTER PUBLICATION feed ADD TABLE farms`, 'is already in'],
    [`${FEED} ALTER PUBLICATION feed DROP TABLE barns`, "isn't in"],
    [`${FEED} ALTER PUBLICATION feed ADD TABLE listing`, "can't be published"],
    [`${FEED} ALTER PUBLICATION feed ADD TABLE visits (day)`, 'publish_via_partition_root'],
    [
      `${FEED} ALTER PUBLICATION feed SET TABLE farms (id, size); ALTER TABLE farms DROP size`,
      'the publication `feed` depends',
    ],
    [
      `${FEED} ALTER PUBLICATION feed SET TABLE farms WHERE (size > random())`,
      'only what is immutable',
    ],
    [`${FEED} DROP PUBLICATION feed; DROP PUBLICATION feed`, 'It was dropped'],
    [
      'CREATE PUBLICATION feed FOR ALL TABLES; ALTER PUBLICATION feed ADD TABLE farms',
      'FOR ALL TABLES',
    ],
    ["CREATE PUBLICATION feed WITH (publish = 'upsert')", 'nothing that can be published'],
    ['CREATE STATISTICS s ON code, szie FROM farms', 'Did you mean `size`?'],
    ['CREATE STATISTICS s ON code FROM farms', 'need two columns'],
    [`${STATISTICS} ALTER TABLE farms DROP size; DROP STATISTICS both_`, 'It was dropped'],
    [`${SERVER} ALTER SERVER there OPTIONS (ADD host 'b')`, 'already has the option `host`'],
    [`${SERVER} DROP FOREIGN DATA WRAPPER far`, 'the server `there` depends'],
    [`${SERVER} DROP USER MAPPING FOR PUBLIC SERVER there`, 'no user mapping'],
    [`${REMOTE} DROP SERVER there`, 'the foreign table `remote` depends'],
    [`${REMOTE} ALTER FOREIGN TABLE remote DROP name`, 'has no column'],
    [`${REMOTE} ALTER FOREIGN TABLE remote ADD PRIMARY KEY (id)`, "can't have a key"],
    [
      'CREATE COLLATION plain FROM "C"; ALTER TABLE farms ADD n text COLLATE plain; DROP COLLATION plain',
      'the column `farms(n)` depends',
    ],
    ["CREATE COLLATION plain (PROVIDER = builtin, LOCALE = 'de')", 'builtin provider'],
    [
      'CREATE TEXT SEARCH CONFIGURATION mine (PARSER = default); ALTER TEXT SEARCH CONFIGURATION mine DROP MAPPING FOR word',
      'a mapping for `word`',
    ],
    [
      'CREATE OPERATOR FAMILY kin USING hash; ALTER OPERATOR FAMILY kin USING hash DROP OPERATOR 1 (int, int)',
      "doesn't have operator 1",
    ],
    [
      'CREATE EVENT TRIGGER watch ON ddl_command_end EXECUTE FUNCTION touch()',
      'must return event_trigger',
    ],
    [
      'CREATE DOMAIN area AS int CONSTRAINT big CHECK (VALUE > 0); ALTER DOMAIN area DROP CONSTRAINT small',
      'the constraint `small`',
    ],
    [
      'CREATE DOMAIN area AS int; ALTER TABLE farms ADD areas area[]; ALTER DOMAIN area ADD CHECK (VALUE > 0)',
      'inside another type',
    ],
    ['CREATE TYPE moods AS RANGE (SUBTYPE = mood); DROP TYPE mood', 'the range `moods` depends'],
    ['CREATE TABLE pairs OF pair; ALTER TYPE pair ADD ATTRIBUTE c int', 'without CASCADE'],
    ['CREATE TABLE t (a int); ALTER TABLE t OF pair', 'exactly the columns'],
    ['ALTER TYPE pair ADD ATTRIBUTE inner_one pair', 'its own row type'],
    ['CREATE SEQUENCE s MINVALUE 5; ALTER SEQUENCE s MAXVALUE 3', 'must be less than'],
    ['ALTER SEQUENCE barns_id_seq RESTART WITH 0', 'RESTART must be from 1'],
    ['DROP TABLE barns CASCADE; DROP SEQUENCE barns_id_seq', 'went with its column'],
    ['CREATE SCHEMA app CREATE TABLE t (a int) CREATE INDEX ON t (b)', 'has no column `b`'],
    [
      'CREATE SCHEMA app; CREATE TABLE app.pens (a int); ALTER TABLE pens ADD b int',
      'It is in `app`',
    ],
    [
      'CREATE SCHEMA app; CREATE TABLE app.pens (a int); DROP SCHEMA app CASCADE; ALTER TABLE farms DROP nope',
      'has no column',
    ],

    [`${FEED} DROP TABLE farms CASCADE; DROP PUBLICATION feed`],
    [
      `${STATISTICS} ALTER TABLE farms ALTER size TYPE bigint; ALTER TABLE farms DROP size; CREATE STATISTICS both_ ON code, id FROM farms`,
    ],
    [
      `${REMOTE} DROP FOREIGN DATA WRAPPER far CASCADE; ${REMOTE} DROP FOREIGN DATA WRAPPER far CASCADE`,
    ],
    [
      'CREATE TABLE pairs OF pair; ALTER TYPE pair ADD ATTRIBUTE c int CASCADE; CREATE INDEX ON pairs (c)',
    ],
    ['DROP TYPE pair CASCADE; ALTER TABLE barns ADD spot int'],
    [
      'DROP TABLE barns CASCADE; CREATE TABLE barns (id int GENERATED ALWAYS AS IDENTITY); ALTER SEQUENCE barns_id_seq RESTART',
    ],
    [
      'CREATE SCHEMA app; CREATE TABLE app.pens (a int); SET search_path = app; ALTER TABLE pens ADD b int',
    ],
  ],
  { postgresVersion: 18 },
);
