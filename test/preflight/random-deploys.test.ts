/** Makes random rows and changes, and compares preflight's answer with what the migration then does. */
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { useDatabase } from './database';

const database = useDatabase();
const RUNS = Number(process.env.PREFLIGHT_RUNS ?? 150);

const SCHEMA = `
  CREATE TYPE mood AS ENUM ('a', 'A', 'b');
  CREATE TABLE parents (id int PRIMARY KEY, code text, UNIQUE (id, code));
  CREATE TABLE items (id int PRIMARY KEY, n bigint, m int, s text, "T" text, x numeric, e mood);
  CREATE UNIQUE INDEX items_x ON items (x);
  ALTER TABLE items ADD CONSTRAINT small_x CHECK (x < 2.9)`;
const LATE_CHECK = 'ALTER TABLE items ADD CONSTRAINT old CHECK (m <> 2) NOT VALID';

const pick = fc.constantFrom;
const number = pick('NULL', '0', '1', '2', '3', '1', '40000');
const text = pick('NULL', "'a'", "'A'", "'b'", "'1'", "'01'", "'2'", "'abc'", "'a   '");
const row = fc.tuple(number, number, text, text, pick('NULL', "'a'", "'A'", "'b'"));

/** Each gets the present names of the table, a number and a text column, and a name that is free. */
const CHANGES: ((t: string, n: string, s: string, fresh: string) => string)[] = [
  (t, n) => `CREATE UNIQUE INDEX ON ${t} (${n})`,
  (t, n, s) => `CREATE UNIQUE INDEX ON ${t} (${n} DESC, lower(${s}::text) text_pattern_ops)`,
  (t, n, s) => `CREATE UNIQUE INDEX ON ${t} (${s}) INCLUDE (id) WHERE ${n} > 0`,
  (t, n, s) => `CREATE UNIQUE INDEX ON ${t} ((${s}::text::int)) WHERE ${s}::text ~ '^\\d+$'`,
  (t, n) => `CREATE UNIQUE INDEX ON ${t} (coalesce(${n}, 0))`,
  (t, n) => `CREATE UNIQUE INDEX ON ${t} ((1)) WHERE ${n} = 1`,
  (t, n) => `CREATE INDEX ON ${t} ((10 / ${n}))`,
  (t, n, s) =>
    `ALTER TABLE ${t} ADD UNIQUE ${database.version >= 15 ? 'NULLS NOT DISTINCT' : ''} (${n}, ${s})`,
  (t, n) =>
    `ALTER TABLE ${t} ADD EXCLUDE USING gist (int8range(${n}, ${n} + 2) WITH &&) WHERE (${n} > 0)`,
  (t, n) =>
    `ALTER TABLE ${t} DROP CONSTRAINT items_pkey, ADD CONSTRAINT items_pkey PRIMARY KEY (${n})`,
  (t, n) => `ALTER TABLE ${t} ALTER ${n} SET NOT NULL`,
  (t, n, s) =>
    `ALTER TABLE ${t} ALTER ${s} SET NOT NULL, ALTER ${s} TYPE text USING coalesce(${s}::text, ${n}::text)`,
  (t, n, s) => `ALTER TABLE ${t} ADD CHECK (${t}.${n} < 3 OR ${s}::text = 'a')`,
  (t, n, s) => `ALTER TABLE ${t} ADD CHECK (${s}::text::int >= ${n})`,
  (t, n) => `ALTER TABLE ${t} ADD CHECK (${n} > 0) NOT VALID`,
  (t, n, s, f) =>
    `ALTER TABLE ${t} ADD CONSTRAINT ${f} CHECK (${s} IS NOT NULL) NOT VALID; ALTER TABLE ${t} VALIDATE CONSTRAINT ${f}`,
  (t) => `ALTER TABLE ${t} VALIDATE CONSTRAINT old`,
  (t, n) => `ALTER TABLE ${t} ADD FOREIGN KEY (${n}) REFERENCES parents`,
  (t, n, s) => `ALTER TABLE ${t} ADD FOREIGN KEY (${n}, ${s}) REFERENCES parents (id, code)`,
  (t, n, s) =>
    `ALTER TABLE ${t} ADD FOREIGN KEY (${n}, ${s}) REFERENCES parents (id, code) MATCH FULL`,
  (t, n, s, f) =>
    `CREATE TABLE ${f} (id int PRIMARY KEY); ALTER TABLE ${t} ADD FOREIGN KEY (${n}) REFERENCES ${f}`,
  (t, n) => `ALTER TABLE ${t} ALTER ${n} TYPE smallint`,
  (t, n) => `ALTER TABLE ${t} ALTER ${n} TYPE int USING ${n} / 2`,
  (t, n) => `ALTER TABLE ${t} ALTER ${n} TYPE bigint USING nullif(${n}, 1)`,
  (t, n, s) => `ALTER TABLE ${t} ALTER ${s} TYPE varchar(1)`,
  (t, n, s) => `ALTER TABLE ${t} ALTER ${s} TYPE varchar(1) USING ${s}::varchar(1)`,
  (t, n, s) => `ALTER TABLE ${t} ALTER ${s} TYPE text USING ${s}::int`,
  (t, n, s) => `ALTER TABLE ${t} ALTER ${s} TYPE text USING upper(${s})`,
  (t) => `ALTER TABLE ${t} ALTER x TYPE int`,
  (t) => `ALTER TABLE ${t} ALTER x TYPE numeric(1, 1)`,
  (t, n, s, f) =>
    `CREATE TYPE ${f} AS ENUM ('a', 'b'); ALTER TABLE ${t} ALTER e TYPE ${f} USING e::text::${f}`,
  (t) => `ALTER TABLE ${t} ADD UNIQUE (e)`,
  (t, n, s, f) => `ALTER TABLE ${t} ADD ${f} int NOT NULL`,
  (t, n, s, f) => `ALTER TABLE ${t} ADD ${f} int DEFAULT 1 + 1 NOT NULL REFERENCES parents`,
  (t, n, s, f) => `ALTER TABLE ${t} ADD ${f} text DEFAULT 'x' UNIQUE`,
  (t, n, s, f) => `ALTER TABLE ${t} ADD ${f} serial UNIQUE`,
  (t, n, s, f) => `ALTER TABLE ${t} ADD ${f} int UNIQUE CHECK (${f} IS NOT NULL OR ${n} > 0)`,
  (t, n, s, f) => `ALTER TABLE ${t} ADD ${f} smallint GENERATED ALWAYS AS (id * 12000) STORED`,
  (t) => `TRUNCATE ${t}`,
];
const DATA_CHANGES: typeof CHANGES = [
  (t, n) => `UPDATE ${t} SET ${n} = id`,
  (t, n) => `DELETE FROM ${t} WHERE ${n} IS NULL`,
  () => 'INSERT INTO parents VALUES (3) ON CONFLICT DO NOTHING',
];

const step = fc.record({
  change: fc.nat(CHANGES.length + DATA_CHANGES.length - 1),
  columns: fc.tuple(fc.nat(1), fc.nat(1)),
  before: pick('', '', '', 'column', 'table', 'swap', 'replace'),
});

function deployOf(steps) {
  const names = { table: 'items', numbers: ['n', 'm'], texts: ['s', '"T"'] };
  return steps.map(({ change, columns: [n, s], before }, at) => {
    const { table, numbers, texts } = names;
    const alter = `ALTER TABLE ${table}`;
    const renames = {
      '': () => [],
      column: () => [`${alter} RENAME ${numbers[n]} TO ${(numbers[n] = `"Né ${at}"`)}`],
      table: () => [`${alter} RENAME TO ${(names.table = `items_${at}`)}`],
      swap: () => [
        `${alter} RENAME ${texts[0]} TO spare`,
        `${alter} RENAME ${texts[1]} TO ${texts[0]}`,
        `${alter} RENAME spare TO ${texts[1]}`,
      ],
      replace: () => [`${alter} DROP ${texts[s]}`, `${alter} ADD ${texts[s]} text DEFAULT 'a'`],
    }[before]();
    const sql = [...CHANGES, ...DATA_CHANGES][change](names.table, numbers[n], texts[s], `f${at}`);
    return `${[...renames, sql].join(';\n')};`;
  });
}

test('preflight misses no failure, and predicts none falsely', { timeout: 900_000 }, async () => {
  vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  const inputs = fc.tuple(
    fc.array(row, { maxLength: 3 }),
    fc.array(step, { minLength: 1, maxLength: 3 }),
  );
  const tally = { fails: 0, passes: 0, unknown: 0 };
  for (const [rows, steps] of fc.sample(inputs, { seed: 24, numRuns: RUNS, unbiased: true })) {
    const inserts = rows.map(
      ([n, m, s, t, e], at) =>
        `INSERT INTO items VALUES (${at + 1}, ${n}, ${m}, ${s}, ${t}, ${[0.6, 1.4, 2.6][at]}, ${e});`,
    );
    const live = `INSERT INTO parents VALUES (1, 'a'), (2, NULL); ${inserts.join(' ')}`;
    const pending = deployOf(steps);
    await database.prepare(`${SCHEMA};\n${LATE_CHECK};`, '', pending);
    await database.reset(`${SCHEMA}; ${live} ${LATE_CHECK}`);
    const findings = await database.findings();

    let failure;
    for (const [at, sql] of pending.entries())
      failure ??= await database.client.query(sql).then(
        () => undefined,
        (error) => ({ file: `migrations/00${at + 2}.sql`, sql, error }),
      );
    // Other errors don't depend on the rows, and a data statement's own aren't predicted.
    if (failure && (!/^2[23]/.test(failure.error.code) || /^(UPDATE|INSERT)/m.test(failure.sql)))
      continue;
    const story = [live, ...pending, failure?.error, JSON.stringify(findings, null, 1)].join('\n');
    const predicted = findings.find(({ status }) => status === 'fails');
    const doubted = findings.some(({ status }) => status === 'unknown');
    if (!pending.some((sql) => /^(UPDATE|DELETE|INSERT)/m.test(sql)))
      expect(predicted?.file, story).toBe(failure?.file);
    else if (predicted) expect(failure, story).toBeDefined();
    else if (failure) expect(doubted, story).toBe(true);
    tally[predicted ? 'fails' : doubted ? 'unknown' : 'passes']++;
  }
  expect(tally.fails).toBeGreaterThan(RUNS / 5);
  expect(tally.passes).toBeGreaterThan(RUNS / 5);
});
