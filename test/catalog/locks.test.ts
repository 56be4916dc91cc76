import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { historyOfFolder } from '../../src/history/find-history';
import { strongest } from '../../src/lint/locks';
import { resolveSettings } from '../../src/settings';
import { LOCK_MODES } from '../../src/simulator';
import { sharedDatabase } from '../support/oracle';
import { startPostgres, type PostgresServer } from '../support/postgres-server';
import { history, project } from '../support/project';

const SCHEMA = `
  CREATE TYPE mood AS ENUM ('low', 'high');
  CREATE DOMAIN plain AS text;
  CREATE DOMAIN positive AS int CHECK (VALUE > 0);
  CREATE FUNCTION next_code() RETURNS int LANGUAGE plpgsql AS 'BEGIN RETURN 1; END';
  CREATE FUNCTION fixed_code() RETURNS int LANGUAGE sql AS 'SELECT 1';
  CREATE FUNCTION noop() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END';
  CREATE TABLE parent (id int PRIMARY KEY);
  CREATE TABLE t (
    id int PRIMARY KEY, n int, ref int REFERENCES parent, short varchar(10), long text, fixed char(4),
    price numeric(8, 2), at timestamp(3), zoned timestamptz, tags varchar(10)[], doc json, feeling mood,
    net cidr, proven int CHECK (proven IS NOT NULL), required int NOT NULL
  );
  ALTER TABLE t ADD CONSTRAINT unchecked CHECK (n > 0) NOT VALID;
  ALTER TABLE t ADD CONSTRAINT loose FOREIGN KEY (n) REFERENCES parent NOT VALID;
  CREATE INDEX t_n ON t (n);
  CREATE UNIQUE INDEX t_required ON t (required);
  CREATE TRIGGER watch BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION noop();
  CREATE TABLE whole (k int NOT NULL) PARTITION BY RANGE (k);
  CREATE TABLE part PARTITION OF whole FOR VALUES FROM (0) TO (10);
  CREATE TABLE bare (k int NOT NULL);
  CREATE TABLE bounded (k int NOT NULL CHECK (k >= 10 AND k < 20));
  CREATE TABLE wider (k int NOT NULL CHECK (k >= 10 AND k <= 20));
  INSERT INTO parent VALUES (1);
  INSERT INTO t (id, n, proven, required) VALUES (1, 1, 1, 1);
  INSERT INTO bare VALUES (10); INSERT INTO bounded VALUES (10); INSERT INTO wider VALUES (10);
`;

const alter = (...clauses: string[]) => clauses.map((clause) => `ALTER TABLE t ${clause}`);
const attach = (table: string) =>
  `ALTER TABLE whole ATTACH PARTITION ${table} FOR VALUES FROM (10) TO (20)`;

const TYPE_CHANGES = alter(
  ...[
    'id TYPE bigint',
    'n TYPE integer',
    'n TYPE positive',
    'n TYPE int USING n + 1',
    'n TYPE int USING (n::int)',
    'short TYPE text',
    'short TYPE varchar',
    'short TYPE varchar(20)',
    'short TYPE varchar(5)',
    'short TYPE varchar(20) USING short::varchar(20)',
    'short TYPE varchar(20) USING short::text',
    'long TYPE varchar',
    'long TYPE varchar(200)',
    'long TYPE plain',
    'fixed TYPE char(8)',
    'fixed TYPE text',
    'price TYPE numeric(12, 2)',
    'price TYPE numeric(12, 4)',
    'price TYPE numeric',
    'price TYPE numeric(6, 2)',
    'at TYPE timestamp(6)',
    'at TYPE timestamp(0)',
    'at TYPE timestamptz',
    'at TYPE date',
    'zoned TYPE timestamptz(6)',
    'zoned TYPE timestamptz(3)',
    'tags TYPE text[]',
    'tags TYPE varchar(20)[]',
    'tags TYPE varchar(10)[]',
    'doc TYPE jsonb',
    'feeling TYPE text',
    'feeling TYPE mood',
    'net TYPE inet',
  ].map((change) => `ALTER COLUMN ${change}`),
);

const NEW_COLUMNS = alter(
  ...[
    'int',
    'int NOT NULL DEFAULT 1',
    'timestamptz DEFAULT now()',
    'timestamptz DEFAULT clock_timestamp()',
    'uuid DEFAULT gen_random_uuid()',
    'text DEFAULT md5(random()::text)',
    'int DEFAULT next_code()',
    'int DEFAULT fixed_code()',
    'serial',
    'int GENERATED ALWAYS AS IDENTITY',
    'positive',
    'plain',
    'int GENERATED ALWAYS AS (n * 2) STORED',
    'int REFERENCES parent',
    'int UNIQUE',
  ].map((definition) => `ADD COLUMN added ${definition}`),
);

/** Each either reads all the rows of a table or doesn't, and that is compared too. */
const CHECKING = [
  ...alter(
    'ADD CHECK (n > 0)',
    'ADD CHECK (n > 0) NOT VALID',
    'ADD FOREIGN KEY (required) REFERENCES parent',
    'ADD FOREIGN KEY (required) REFERENCES parent NOT VALID',
    'ADD UNIQUE (n)',
    'ADD UNIQUE USING INDEX t_required',
    'VALIDATE CONSTRAINT unchecked',
    'VALIDATE CONSTRAINT loose',
    'ALTER n SET NOT NULL',
    'ALTER proven SET NOT NULL',
    'ALTER required SET NOT NULL',
    'ADD COLUMN added int REFERENCES parent',
    'ADD COLUMN added int CHECK (added > 0)',
    'ADD COLUMN added int DEFAULT 1 REFERENCES parent',
  ),
  'CREATE INDEX ON t (long)',
  'CREATE INDEX IF NOT EXISTS t_n ON t (n)',
  'CREATE INDEX ON ONLY whole (k)',
  attach('bare'),
  attach('bounded'),
  attach('wider'),
];

const OTHERS = [
  ...alter(
    'DROP COLUMN long',
    'DROP COLUMN ref',
    'RENAME n TO m',
    'RENAME TO u',
    'ALTER n SET DEFAULT 1',
    'ALTER required DROP NOT NULL',
    'DROP CONSTRAINT unchecked',
    'DROP CONSTRAINT loose',
    'DROP CONSTRAINT t_pkey',
    'DISABLE TRIGGER ALL',
    'ENABLE TRIGGER watch',
    'SET (fillfactor = 80)',
    'ALTER n SET STATISTICS 500',
    'REPLICA IDENTITY FULL',
    'SET UNLOGGED',
    'ENABLE ROW LEVEL SECURITY',
    'RENAME CONSTRAINT unchecked TO other',
    'ADD FOREIGN KEY (id) REFERENCES parent, ADD COLUMN added int',
  ),
  "SET LOCAL timezone = 'UTC'; ALTER TABLE t ALTER zoned TYPE timestamp",
  'DO $$ BEGIN ALTER TABLE t ALTER n TYPE bigint; END $$',
  'DROP INDEX t_n',
  'ALTER INDEX t_n RENAME TO t_m',
  'REINDEX INDEX t_n',
  'REINDEX TABLE t',
  'CLUSTER t USING t_pkey',
  'ANALYZE t',
  'LOCK t',
  'LOCK t IN SHARE MODE',
  'DROP TABLE t',
  'DROP TABLE part',
  'DROP TRIGGER watch ON t',
  'CREATE TRIGGER more BEFORE UPDATE ON t FOR EACH ROW EXECUTE FUNCTION noop()',
  'CREATE POLICY own ON t USING (true)',
  'CREATE TABLE child (ref int REFERENCES parent)',
  'CREATE TABLE more PARTITION OF whole FOR VALUES FROM (20) TO (30)',
  'ALTER TABLE whole DETACH PARTITION part',
  'UPDATE t SET long = 1',
  'DELETE FROM t',
  'TRUNCATE parent CASCADE',
];

function ours(statement: string) {
  const folder = path.join(project(history(SCHEMA, statement)), 'migrations');
  const replayed = historyOfFolder(folder, resolveSettings({}, folder));
  replayed.replay();
  const [{ steps, changes }] = replayed.migrationsIn(path.join(folder, '002.sql'));
  const taken = steps
    .flatMap((step) => step.locks)
    .filter(({ mode }) => LOCK_MODES.indexOf(mode) > 1);
  const modeOn = (name: string) =>
    strongest(taken.filter(({ table }) => table.name === name))?.mode;
  return {
    locks: Object.fromEntries(taken.map(({ table }) => [table.name, modeOn(table.name)])),
    rewrites: changes.some(({ kind }) => kind === 'rewrite'),
    scans: changes.some(
      (change) =>
        change.builds ??
        change.scans ??
        change.check?.validated ??
        /^(validate|setNotNull|attachUnproven)$/.test(change.kind),
    ),
  };
}

const modeOf = (lock: string) =>
  lock
    .replace('Lock', '')
    .replace(/\B[A-Z]/g, ' $&')
    .toUpperCase();

/** Weaker locks than ROW EXCLUSIVE come with any read, and aren't tracked. */
function strongestByTable(rows: { name: string; mode: string }[]) {
  const locks = rows
    .map(({ name, mode }) => [name, modeOf(mode)])
    .filter(([, mode]) => LOCK_MODES.indexOf(mode) > 1);
  return Object.fromEntries(
    locks.sort((a, b) => LOCK_MODES.indexOf(a[1]) - LOCK_MODES.indexOf(b[1])),
  );
}

const TABLES = `SELECT oid, relname AS name, relfilenode AS node, pg_stat_get_xact_numscans(oid) AS scans
  FROM pg_class WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'p')`;

describe('on PGlite', () => {
  const emptyDatabase = sharedDatabase();
  let database;
  beforeAll(async () => {
    database = await emptyDatabase();
    await database.exec(
      `${SCHEMA} SET timezone = 'Europe/Paris'; SET enable_indexscan = off; SET enable_indexonlyscan = off`,
    );
  });

  async function real(statement: string) {
    await database.exec('BEGIN');
    try {
      const before = (await database.query(TABLES)).rows;
      await database.exec(statement);
      const after = (await database.query(TABLES)).rows;
      const held = (await database.query('SELECT relation, mode FROM pg_locks')).rows;
      const differs = (field) =>
        before.some((old) => after.some((now) => now.oid === old.oid && now[field] !== old[field]));
      return {
        locks: strongestByTable(
          before.flatMap(({ oid, name }) =>
            held.filter(({ relation }) => relation === oid).map(({ mode }) => ({ name, mode })),
          ),
        ),
        // TRUNCATE gives the table a new file too, but an empty one.
        rewrites: differs('node') && !statement.startsWith('TRUNCATE'),
        scans: differs('scans'),
      };
    } finally {
      await database.exec('ROLLBACK');
    }
  }

  test.each([...TYPE_CHANGES, ...NEW_COLUMNS, ...OTHERS])(
    'locks and rewrite of %s',
    async (statement) => {
      expect({ ...ours(statement), scans: null }).toEqual({
        ...(await real(statement)),
        scans: null,
      });
    },
  );

  test.each(CHECKING)('locks and scan of %s', async (statement) => {
    expect(ours(statement)).toEqual(await real(statement));
  });
});

// These can't run in a transaction or need a tablespace. Their lock is seen while they wait for it.
describe('on a server', () => {
  let server: PostgresServer;
  let blocker, runner;
  beforeAll(async () => {
    server = await startPostgres({ allow_in_place_tablespaces: 'on' });
    [blocker, runner] = [await server.connect(), await server.connect()];
    await runner.query(SCHEMA);
    await runner.query("CREATE TABLESPACE other LOCATION ''");
  });
  afterAll(() => server.stop());

  test.each([
    ['t', 'CREATE INDEX CONCURRENTLY ON t (long)'],
    ['t', 'REINDEX INDEX CONCURRENTLY t_n'],
    ['t', 'REINDEX (CONCURRENTLY false) TABLE t'],
    ['t', 'DROP INDEX CONCURRENTLY t_n'],
    ['t', 'VACUUM FULL t'],
    ['t', 'ALTER TABLE t SET TABLESPACE other'],
    ['whole', 'ALTER TABLE whole DETACH PARTITION part CONCURRENTLY'],
  ])('lock on %s and rewrite of %s', async (table, statement) => {
    const node = async () =>
      (await blocker.query('SELECT pg_relation_filenode($1) AS node', [table])).rows[0].node;
    const before = await node();
    await blocker.query(`BEGIN; LOCK ${table} IN EXCLUSIVE MODE`);
    const running = runner.query(statement);
    let waiting;
    while (!waiting)
      [waiting] = (await blocker.query('SELECT mode FROM pg_locks WHERE NOT granted')).rows;
    await blocker.query('COMMIT');
    await running;
    expect(ours(statement)).toMatchObject({
      locks: { [table]: modeOf(waiting.mode) },
      rewrites: (await node()) !== before,
    });
  });
});
