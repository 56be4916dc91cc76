import { agreesWithServer } from './agreement';

const ONE =
  "CREATE FUNCTION one(n int DEFAULT 0) RETURNS int LANGUAGE sql IMMUTABLE AS 'SELECT 1';";
const NEW = 'CREATE FUNCTION f';
const AGAIN = 'CREATE OR REPLACE FUNCTION one';

agreesWithServer(
  [
    [`${NEW}() RETURNS int LANGUAGE sql AS 'SELECT szie FROM farms'`, 'Did you mean `size`?'],
    [`${NEW}() RETURNS int LANGUAGE sql AS 'SELECT code FROM farms'`, 'its last query gives text'],
    [`${NEW}() RETURNS int LANGUAGE sql AS 'SELECT 1, 2'`, 'gives 2 columns'],
    [`${NEW}() RETURNS int LANGUAGE sql AS 'DELETE FROM farms'`, 'or have RETURNING'],
    [`${NEW}() RETURNS int LANGUAGE sql AS 'SELEC 1'`, 'its body has a mistake'],
    [
      `${NEW}(key uuid) RETURNS bigint LANGUAGE sql AS 'SELECT id FROM farms WHERE id = key'`,
      "can't be compared",
    ],
    [`${NEW}(int) RETURNS int LANGUAGE sql AS 'SELECT $2'`, 'no parameter $2'],
    [`${NEW}(m moood) RETURNS int LANGUAGE sql AS 'SELECT 1'`, 'Did you mean `mood`?'],
    [`${NEW}(a int = 1, b int) RETURNS int LANGUAGE sql AS 'SELECT 1'`, 'need defaults too'],
    [`${NEW}(a int, a int) RETURNS int LANGUAGE sql AS 'SELECT 1'`, 'two parameters'],
    [`${NEW}(OUT a int) RETURNS text LANGUAGE sql AS 'SELECT 1'`, 'OUT parameters make it return'],
    [`${NEW}(int) RETURNS anyelement LANGUAGE sql AS 'SELECT 1'`, 'no parameter tells'],
    [`${NEW}() RETURNS trigger LANGUAGE sql AS 'SELECT 1'`, "can't be written in SQL"],
    [`${NEW}(int) RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END'`, 'TG_ARGV'],
    [
      `${NEW}() RETURNS void LANGUAGE plpgsql AS $$ BEGIN RAISE NOTICE '% %', 1; END $$`,
      'too few parameters',
    ],
    [
      `${NEW}() RETURNS int LANGUAGE sql RETURN (SELECT size FROM farms); ALTER TABLE farms DROP size`,
      'the function `f` depends',
    ],
    [
      `${NEW}(mood) RETURNS int LANGUAGE sql AS 'SELECT 1'; DROP TYPE mood`,
      'the function `f` depends',
    ],
    [
      `${NEW}(mood) RETURNS int LANGUAGE sql AS 'SELECT 1'; DROP TYPE mood CASCADE; DROP FUNCTION f`,
      'It was dropped',
    ],
    [
      `${NEW}(int) RETURNS int LANGUAGE sql AS 'SELECT size FROM farms'; ALTER TABLE barns ADD n int GENERATED ALWAYS AS (f(id)) STORED`,
      'Declare it IMMUTABLE',
    ],
    ["CREATE PROCEDURE p() STRICT LANGUAGE sql AS 'SELECT 1'", 'a procedure takes only'],
    [`ALTER TABLE farms ADD n int DEFAULT one(); ${ONE}`, 'only created further down'],
    [`${ONE} ${AGAIN}(n int) RETURNS int LANGUAGE sql AS 'SELECT 1'`, 'take a default from'],
    [`${ONE} DROP PROCEDURE one(int)`, 'is a function, not a procedure'],
    [`${ONE} GRANT EXECUTE ON FUNCTION one(text) TO PUBLIC`, "doesn't take those"],
    [`${ONE} UPDATE farms SET size = one(code)`, 'no function one() that takes text'],
    [`${ONE} ALTER FUNCTION one RENAME TO uno; SELECT one()`, 'renamed to `uno`'],
    [
      `${ONE} ALTER TABLE farms ADD CHECK (one(size) > 0); DROP FUNCTION one`,
      'the check `farms_size_check` depends',
    ],
    [
      `${ONE} CREATE VIEW ones AS SELECT * FROM one(); DROP FUNCTION one`,
      'the view `ones` depends',
    ],
    [
      `${ONE} CREATE OPERATOR ! (RIGHTARG = int, FUNCTION = one); DROP FUNCTION one`,
      'the operator `!` depends',
    ],
    ['CREATE OPERATOR ! (RIGHTARG = int)', 'needs FUNCTION'],
    ['CREATE AGGREGATE total(text) (SFUNC = int4pl, STYPE = int)', "doesn't take (integer, text)"],
    [
      'CREATE AGGREGATE total(int) (SFUNC = int4pl, STYPE = int); ALTER TABLE farms ADD CHECK (total(size) > 0)',
      'many rows',
    ],
    ["COMMENT ON FUNCTION tuoch() IS 'a'", 'Did you mean `touch`?'],

    [
      `SET check_function_bodies = off; ${NEW}() RETURNS int LANGUAGE sql AS 'SELECT szie FROM farms'`,
    ],
    [`${NEW}(anyelement) RETURNS int LANGUAGE sql AS 'SELECT szie FROM farms'`],
    [`${NEW}(n int) RETURNS int LANGUAGE sql AS 'SELECT f(f.n - size) FROM farms WHERE n > 0'`],
    [`${NEW}() RETURNS int LANGUAGE sql AS 'SELECT size FROM farms'; ALTER TABLE farms DROP size`],
    [`${NEW}(farms.id%TYPE) RETURNS int LANGUAGE sql AS 'SELECT 1'; DROP FUNCTION f(bigint)`],
    [
      "CREATE FUNCTION lower(int) RETURNS text LANGUAGE sql AS 'SELECT $1::text'; UPDATE farms SET code = lower(size)",
    ],
    [
      "CREATE FUNCTION same(text, int) RETURNS boolean LANGUAGE sql AS 'SELECT true'; CREATE OPERATOR = (LEFTARG = text, RIGHTARG = int, FUNCTION = same); SELECT code = size FROM farms",
    ],
    [
      `${ONE} CREATE VIEW ones AS SELECT one(); DROP FUNCTION one CASCADE; CREATE VIEW ones AS SELECT 1`,
    ],
  ],
  { postgresVersion: 18 },
);
