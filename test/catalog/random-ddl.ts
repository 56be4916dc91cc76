import fc from 'fast-check';

export const pick = (...choices: string[]) => fc.constantFrom(...choices);
export const maybe = (text: string | fc.Arbitrary<string>) =>
  fc.oneof(fc.constant(''), typeof text === 'string' ? fc.constant(text) : text);

export function sql(texts: TemplateStringsArray, ...parts: fc.Arbitrary<string>[]) {
  return fc.tuple(...parts).map((values) => String.raw({ raw: texts }, ...values));
}

// Few names, so that statements meet; long ones, so that generated names get cut and collide.
const LONG = 'a_name_that_is_long_enough_to_be_cut_short_by_the_server_é';
const bareTable = pick('t', 't', 't', 'U', '"U"', LONG, `${LONG}_and_then_some`, 'p1', 'p2');
const table = fc.oneof(
  { weight: 8, arbitrary: bareTable },
  { weight: 1, arbitrary: sql`s.${bareTable}` },
);
const column = pick('id', 'a', 'a', 'b', 'b', '"B"', `${LONG}_column`);
const columns = fc.uniqueArray(column, { minLength: 1, maxLength: 2 }).map((names) => names.join());
const type = pick(
  'int',
  'int',
  'int',
  'bigint',
  'text',
  'boolean',
  'serial',
  'int[]',
  'mood',
  'amount',
  'varchar(9)',
);
const name = pick(
  'n1',
  'n2',
  't_pkey',
  't_a_key',
  't_a_idx',
  't_b_idx',
  't_a_fkey',
  't_a_check',
  'u_pkey',
  'p1_a_idx',
);
const named = maybe(sql`CONSTRAINT ${name}`);
const cascade = maybe('CASCADE');

const columnDefinition = sql`${column} ${type} ${pick('', '', 'NOT NULL', 'DEFAULT NULL', "DEFAULT '1'", 'GENERATED ALWAYS AS IDENTITY')} ${fc.oneof(
  pick('', '', 'UNIQUE', 'PRIMARY KEY', 'PRIMARY KEY UNIQUE', 'CHECK (a IS NOT NULL)'),
  sql`REFERENCES ${table}`,
)}`;
const constraint = sql`${named} ${fc.oneof(
  sql`PRIMARY KEY (${columns})`,
  sql`UNIQUE (${columns}) ${maybe(sql`INCLUDE (${column})`)}`,
  sql`FOREIGN KEY (${column}) REFERENCES ${table} ${maybe(sql`(${column})`)} ${maybe('NOT VALID')}`,
  sql`CHECK (${column} IS NOT NULL OR ${column} IS NULL)`,
  sql`EXCLUDE (${column} WITH =)`,
)}`;
const indexKey = fc.oneof(
  columns,
  columns,
  sql`abs(${column})`,
  sql`(${column} + 1), ${column} DESC`,
  sql`(${column}::text)`,
);
const bound = pick('DEFAULT', 'FOR VALUES IN (1)', 'FOR VALUES IN (2)');

const alteration = fc.oneof(
  sql`ADD COLUMN ${maybe('IF NOT EXISTS')} ${columnDefinition}`,
  sql`DROP COLUMN ${maybe('IF EXISTS')} ${column} ${cascade}`,
  sql`ADD ${constraint}`,
  sql`ADD ${constraint}`,
  sql`ADD ${named} ${pick('UNIQUE', 'PRIMARY KEY')} USING INDEX ${name}`,
  sql`DROP CONSTRAINT ${maybe('IF EXISTS')} ${name} ${cascade}`,
  sql`VALIDATE CONSTRAINT ${name}`,
  sql`ALTER ${column} ${pick('SET NOT NULL', 'DROP NOT NULL', "SET DEFAULT '1'", 'DROP DEFAULT', 'TYPE bigint', 'TYPE text', 'DROP IDENTITY')}`,
);

const statement = fc.oneof(
  ...[
    sql`CREATE TABLE ${maybe('IF NOT EXISTS')} ${table} (id int ${maybe('PRIMARY KEY')}, a int, b int ${maybe(sql`, ${constraint}`)} ${maybe(sql`, ${constraint}`)}) ${pick('', '', '', 'PARTITION BY LIST (id)')}`,
    sql`ALTER TABLE ${maybe('IF EXISTS')} ${table} ${alteration}`,
    sql`CREATE ${maybe('UNIQUE')} INDEX ${maybe(sql`${maybe('IF NOT EXISTS')} ${name}`)} ON ${pick('', '', 'ONLY')} ${table} (${indexKey}) ${maybe(sql`WHERE ${column} IS NOT NULL`)}`,
  ].map((arbitrary) => ({ weight: 6, arbitrary })),
  ...[
    sql`CREATE TABLE ${table} (${columnDefinition}, ${columnDefinition})`,
    sql`CREATE TABLE ${table} (LIKE ${table} ${pick('', 'INCLUDING ALL', 'INCLUDING INDEXES', 'INCLUDING DEFAULTS')})`,
    sql`CREATE TABLE ${table} AS SELECT ${pick('*', 'a, b AS id')} FROM ${table}`,
    sql`CREATE TABLE ${table} PARTITION OF ${table} ${bound}`,
    sql`CREATE TABLE ${table} PARTITION OF ${table} ${bound}`,
    sql`ALTER TABLE ${table} ATTACH PARTITION ${table} ${bound}`,
    sql`ALTER TABLE ${table} DETACH PARTITION ${table}`,
    sql`ALTER TABLE ${table} ${alteration}, ${alteration}`,
    sql`ALTER TABLE ${table} RENAME TO ${bareTable}`,
    sql`ALTER TABLE ${table} RENAME ${column} TO ${column}`,
    sql`ALTER TABLE ${table} RENAME CONSTRAINT ${name} TO ${name}`,
    sql`ALTER TABLE ${table} SET SCHEMA ${pick('s', 'public')}`,
    sql`ALTER INDEX ${maybe('IF EXISTS')} ${name} RENAME TO ${name}`,
    sql`ALTER INDEX ${name} ATTACH PARTITION ${name}`,
    sql`DROP INDEX ${maybe('IF EXISTS')} ${name} ${cascade}`,
    sql`DROP TABLE ${maybe('IF EXISTS')} ${table} ${cascade}`,
    sql`DO $$ BEGIN IF NOT EXISTS (SELECT FROM pg_constraint WHERE conname = '${name}') THEN ALTER TABLE ${table} ADD UNIQUE (${columns}); END IF; END $$`,
    pick(
      'SET search_path = s, public',
      'SET search_path = public',
      'RESET search_path',
      'DROP TYPE mood CASCADE',
      'DROP DOMAIN amount CASCADE',
      'ALTER TYPE mood RENAME TO feeling',
      'DROP SCHEMA s CASCADE; CREATE SCHEMA s',
    ),
  ].map((arbitrary) => ({ weight: 1, arbitrary })),
);

export const PRELUDE = [
  'CREATE SCHEMA s',
  "CREATE TYPE mood AS ENUM ('1', '2')",
  'CREATE DOMAIN amount AS int',
];

/** Many of these fail on a server. Those that don't make a history. */
export const randomDdl = fc.array(statement, { minLength: 60, maxLength: 120 });
