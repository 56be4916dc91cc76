import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Database } from '../../bench/calibrate/database';
import { BUILD_SAMPLES, buildOf, fillSample } from '../../bench/calibrate/builds';
import { DEFAULT_SERVER, columnOfType, simulateLock, type Content } from '../../src/simulator';
import { lint } from '../support/lint';
import { startPostgres, type PostgresServer } from '../support/postgres-server';
import { snapshotOf } from '../support/snapshot';

function build(method: string, kind?: Content['kind'], { averageBytes = 33, ...server } = {}) {
  const column = columnOfType({ name: 'text' }, { averageBytes });
  const index = { method, columns: [column], contents: kind && [{ kind, column }] };
  return simulateLock({
    kind: 'lock',
    server: { ...DEFAULT_SERVER, ...server },
    table: { rows: 1e6, columns: [column] },
    work: { kind: 'index-build', index },
    mode: 'SHARE',
  });
}
const total = (result: ReturnType<typeof build>, resource: 'indexInserts' | 'supportCalls') =>
  result.steps.reduce((sum, { effort }) => sum + (effort[resource] ?? 0), 0);

test('GIN works in proportion to the keys in a row', () => {
  const calls = (averageBytes: number) =>
    total(build('gin', 'trigram', { averageBytes }), 'supportCalls');
  expect(calls(330) / calls(33)).toBeGreaterThan(8);
  expect(calls(330) / calls(33)).toBeLessThanOrEqual(10);
});

test('GIN adds each key once where memory holds them all, and again for each batch otherwise', () => {
  const inserts = (maintenanceWorkMem: number) =>
    total(build('gin', 'trigram', { maintenanceWorkMem }), 'indexInserts');
  expect(inserts(2 ** 32)).toBe(37 ** 3);
  expect(inserts(2 ** 26)).toBeGreaterThan(4 * 37 ** 3);
});

test.each([
  ['point', 13, false],
  ['point', 14, true],
  ['range', 17, false],
  ['range', 18, true],
  ['trigram', 18, false],
] as const)('GiST on %s in version %i sorts: %s', (kind, postgresVersion, sorts) => {
  expect(total(build('gist', kind, { postgresVersion }), 'indexInserts')).toBe(sorts ? 0 : 1e6);
});

describe('messages', () => {
  const TABLE =
    'CREATE TABLE t (a text, b text, doc jsonb, tags int[], v vector(3), g geometry, n int)';
  const messageFor = async (only: string, ...sql: string[]) =>
    (await lint([TABLE, ...sql], { only })).map(({ message }) => message).join();

  test.each([
    ['gin (a gin_trgm_ops)', 'at about 33 index keys each'],
    ["gin (to_tsvector('english', a || b))", 'at about 11 index keys each'],
    ['gin (doc)', 'at about 8 index keys each'],
    ['gin (doc jsonb_path_ops)', 'at about 4 index keys each'],
    ['gin (tags)', 'at about 3 index keys each'],
    ['gist (int4range(n, n))', 'rows assumed)'],
    ['brin (n)', 'rows assumed)'],
    ['hnsw (v vector_l2_ops)', 'grows with the table (there is no cost model for this hnsw index)'],
    ['gist (g)', 'no cost model for this gist index'],
    ['gin (a gin_bigm_ops)', 'no cost model for this gin index'],
  ])('for %s', async (using, words) => {
    const message = await messageFor(
      'require-concurrent-index',
      `CREATE INDEX ON t USING ${using}`,
    );
    expect(message).toContain(words);
    expect(message.includes('estimated')).toBe(!words.includes('no cost model'));
  });

  test('a measured width sets the number of keys', async () => {
    const files = {
      'migrations/1.sql': TABLE,
      'migrations/2.sql': 'CREATE INDEX ON t USING gin (a gin_trgm_ops)',
      'sizes.json': snapshotOf({ t: { rows: 1e6, columns: { a: { averageBytes: 400 } } } }),
    };
    const findings = await lint(files, {
      only: 'require-concurrent-index',
      settings: { statistics: 'sizes.json' },
    });
    expect(findings[0]?.message).toContain('at about 400 index keys each');
  });

  test('a rewrite says what its figure leaves out', async () => {
    const sql = ['CREATE INDEX ON t USING spgist (a)', 'ALTER TABLE t ALTER n TYPE bigint'];
    expect(await messageFor('no-table-rewrite', ...sql)).toMatch(
      /estimated.*not counting spgist indexes/,
    );
  });

  test("the upkeep of a GIN index isn't given as a B-tree's", async () => {
    const sql = 'CREATE INDEX ON t USING gin (doc); CREATE INDEX ON t USING gin (doc)';
    expect(await messageFor('no-redundant-index', sql)).toMatch(
      /` adds work to every insert \(there is no cost model/,
    );
  });
});

// Times are compared by `npm run calibrate`. The size shows that keys and pages are counted rightly.
describe('on a server', () => {
  const ROWS = 5000;
  let server: PostgresServer;
  let database: Database;
  beforeAll(async () => {
    server = await startPostgres();
    const client = await server.connect();
    database = new Database(async <Row>(sql: string) => (await client.query(sql)).rows as Row[]);
    await database.run('CREATE EXTENSION pg_trgm', 'CREATE EXTENSION btree_gist');
  });
  afterAll(() => server.stop());

  test.each(BUILD_SAMPLES)(
    'indexes on %s are within a factor of two in size',
    async (_, type, value, builds) => {
      const column = await fillSample(database, type, value, ROWS);
      for (const each of builds.filter(([, kind]) => kind)) {
        await database.run(`CREATE INDEX built ON sample USING ${each[0]}`);
        const real = await database.number("pg_relation_size('built')");
        await database.run('DROP INDEX built');
        const { steps } = buildOf(each, column, ROWS, await database.server());
        // Each page is written to the index and to WAL.
        const size =
          (steps.find(({ name }) => name === 'write index pages')?.effort.bytesWritten ?? 0) / 2;
        expect.soft(Math.max(size / real, real / size), each[0]).toBeLessThan(2);
      }
    },
  );
});
