import { lint, type LintOptions } from '../support/lint';

export const SCHEMA = `CREATE EXTENSION pg_trgm;
  CREATE TYPE mood AS ENUM ('calm', 'cross');
  CREATE TABLE t (id int PRIMARY KEY, a int, b int, plain int, other int, hashed int, late int,
    flag boolean, mood mood, email text, name varchar(80), title text, body text, state text,
    at timestamptz, seen timestamptz);
  CREATE INDEX ON t (a, b); CREATE INDEX ON t USING hash (hashed); CREATE INDEX ON t (email);
  CREATE INDEX ON t (late) WHERE state = 'open'; CREATE INDEX ON t (lower((name)::text));
  CREATE INDEX ON t USING gin (title gin_trgm_ops); CREATE INDEX ON t (seen);
  CREATE INDEX ON t USING gin (to_tsvector('simple'::regconfig, title));
  CREATE TABLE u (id int PRIMARY KEY, t_id int, note text, token uuid UNIQUE, data jsonb, words tsvector,
    code text, bytes text, worded text COLLATE "unicode", x int, y int, gone date, live boolean, n int, m int);
  CREATE INDEX ON u (code text_pattern_ops); CREATE INDEX ON u (bytes COLLATE "C");
  CREATE INDEX ON u (worded); CREATE INDEX ON u USING brin (x, y); CREATE INDEX ON u ((data ->> 'kind'));
  CREATE INDEX ON u (n) WHERE gone IS NULL; CREATE INDEX ON u (m) WHERE live;
  CREATE SCHEMA "Shop";
  CREATE TABLE "Shop"."Order" (id int PRIMARY KEY, "userId" int, "a""b" int, "user" text);
  CREATE TABLE parted (day date, v int) PARTITION BY RANGE (day);
  CREATE TABLE parted_rest PARTITION OF parted DEFAULT;
  CREATE VIEW v AS SELECT * FROM t;`;

export const sending = (query: string) => `export const run = (db, x) => db.query(\`${query}\`);`;

/** Lints application code against a schema. */
export function checkCode(code: string, settings: LintOptions['settings'] = {}, schema = SCHEMA) {
  return lint(
    { 'migrations/1.sql': schema, 'src/query.js': code },
    {
      preset: 'strict',
      only: 'require-index-for-filter',
      settings: { migrations: 'migrations', ...settings },
    },
  );
}

/** Lints many queries at once, and gives the findings of each. */
export async function checkEach(queries: string[], settings?: LintOptions['settings']) {
  const lines = queries.map((query) => `db.query(${JSON.stringify(query)});`);
  const findings = await checkCode(lines.join('\n'), settings);
  return queries.map((_, at) => findings.filter(({ line }) => line === at + 1));
}

/** The statements that create the indexes which some findings advise. */
export function advisedIndexes(findings: { message: string }[]) {
  return findings.flatMap(({ message }) => {
    const definition = /`(ON .*)`\.$/.exec(message)?.[1];
    return definition ? `CREATE INDEX ${definition};` : [];
  });
}
