// Writes what PostgreSQL itself defines to src/catalog/built-ins/pg-catalog.json, whose index.ts
// describes the format. Run it after PGlite has moved to a new major version.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { PGlite } from '@electric-sql/pglite';

const typeName = (
  oid,
) => `coalesce((SELECT typname || '[]' FROM pg_type WHERE typarray = nullif(${oid}, 0)),
  (SELECT typname::text FROM pg_type WHERE oid = ${oid}))`;
const volatility = (oid) => `(SELECT provolatile::text FROM pg_proc WHERE oid = ${oid})`;
const flag = (test, letter) => `CASE WHEN ${test} THEN '${letter}' ELSE '' END`;
const IS_OWN = "= 'pg_catalog'::regnamespace";

/** Each gives a key, and one of that key's entries. */
const QUERIES = {
  types: `SELECT typname, concat_ws(' ', typcategory::text || ${flag('typispreferred', '*')}
      || ${flag('typcollation <> 0', 'c')} || ${flag("typstorage <> 'p'", 't')}
      || ${flag(`${volatility('typinput')} <> 'i'`, 'i')}
      || ${flag(`${volatility('typoutput')} <> 'i'`, 'o')},
      (SELECT ${typeName('rngsubtype')} FROM pg_range WHERE t.oid IN (rngtypid, rngmultitypid)))
    FROM pg_type t WHERE typnamespace ${IS_OWN} AND typtype <> 'c' AND typname !~ '^_'`,
  casts: `SELECT ${typeName('castsource')}, ${typeName('casttarget')} || ' ' || castcontext::text
      || coalesce(${volatility('castfunc')}, ${flag("castmethod = 'b'", 'b')})
    FROM pg_cast WHERE castsource <> casttarget`,
  functions: `SELECT proname, array_to_string(ARRAY(SELECT ${typeName('a.type')}
        FROM unnest(proargtypes::oid[]) WITH ORDINALITY a(type, place) ORDER BY place), ',')
      || ' ' || ${typeName('prorettype')} || ' ' || provolatile::text || prokind::text
      || ${flag('proretset', 'S')} || ${flag('provariadic <> 0', 'V')}
      || coalesce(nullif(pronargdefaults, 0)::text, '')
    FROM pg_proc WHERE pronamespace ${IS_OWN}`,
  operators: `SELECT oprname, concat_ws(',', ${typeName('oprleft')}, ${typeName('oprright')})
      || ' ' || ${typeName('oprresult')} || ' ' || ${volatility('oprcode')} || 'o'
    FROM pg_operator`,
  classes: `SELECT amname, opcname || ' ' || ${typeName('opcintype')} || ${flag('opcdefault', ' *')}
    FROM pg_opclass JOIN pg_am ON pg_am.oid = opcmethod`,
};

export async function readBuiltIns(database) {
  const sections = {};
  for (const [section, query] of Object.entries(QUERIES)) {
    const { rows } = await database.query(
      `SELECT key::text, string_agg(entry, '|' ORDER BY entry COLLATE "C") AS entries
       FROM (${query}) q(key, entry) GROUP BY 1 ORDER BY key::text COLLATE "C"`,
    );
    sections[section] = Object.fromEntries(rows.map(({ key, entries }) => [key, entries]));
  }
  return sections;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const database = new PGlite();
  const file = new URL('../src/catalog/built-ins/pg-catalog.json', import.meta.url);
  writeFileSync(file, `${JSON.stringify(await readBuiltIns(database), null, 2)}\n`);
  await database.close();
}
