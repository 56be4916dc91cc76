import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { buildSync } from 'esbuild';
import type { Client } from 'pg';
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { DEFAULT_SERVER, itemised, WORKS } from '../../src/simulator';
import { calibrate } from '../../src/statistics/calibration/measure';
import { samplesWithin } from '../../src/statistics/calibration/probes';
import { solveRates } from '../../src/statistics/calibration/solve';
import { inProject, run } from '../support/command';
import { startPostgres, type PostgresServer } from '../support/postgres-server';
import { withoutConnectionVariables } from './environment';
import { scratchFolder } from './scratch-folder';

const MB = 1024 ** 2;

describe('calibrate', () => {
  let server: PostgresServer;
  let admin: Client;
  let url: string;
  const value = async (sql: string) => Object.values((await admin.query(sql)).rows[0])[0];
  const others = "FROM pg_stat_activity WHERE application_name = 'pg-migrations-lint'";

  /** All that could be left behind, once the server has seen the connection end. */
  async function remains() {
    await vi.waitFor(
      async () => expect(await value(`SELECT count(*) ${others}`)).toBe('0'),
      20_000,
    );
    // An aborted table's file is emptied at once, and unlinked at the next checkpoint.
    await admin.query('CHECKPOINT');
    const files = readdirSync(path.join(server.folder, 'data/base'), { recursive: true });
    return {
      files: files
        .map(String)
        .filter((name) => /\d{5}$|pgsql_tmp\d/.test(name))
        .sort(),
      objects:
        await value(`SELECT (SELECT count(*) FROM pg_class) + (SELECT count(*) FROM pg_namespace)
        + (SELECT count(*) FROM pg_largeobject_metadata) + (SELECT count(*) FROM pg_type)`),
    };
  }

  beforeAll(async () => {
    server = await startPostgres({ wal_level: 'logical', autovacuum: 'off' });
    admin = await server.connect();
    await admin.query(`CREATE ROLE app LOGIN PASSWORD 'secret-word'; CREATE SCHEMA app AUTHORIZATION app;
      CREATE ROLE reader LOGIN PASSWORD 'secret-word'; REVOKE CREATE ON SCHEMA public FROM PUBLIC;
      CREATE TABLE app.orders (id int); CREATE PUBLICATION everything FOR ALL TABLES`);
    url = server.url.replace(/\/\/.*@/, '//app:secret-word@');
  });
  afterAll(() => server.stop());
  beforeEach(withoutConnectionVariables);

  it('measures as an ordinary role, within what it announced, and narrows the estimates', async () => {
    inProject({ 'migrations/1.sql': 'CREATE INDEX ON orders (id);' });
    const before = await remains();
    const start = await value('SELECT pg_current_wal_insert_lsn()');
    const said: string[] = [];
    const spy = vi
      .spyOn(process.stderr, 'write')
      .mockImplementation((text) => said.push(String(text)) > 0);
    onTestFinished(() => spy.mockRestore());
    // It would wait for ever if it touched the table.
    await admin.query('BEGIN; LOCK app.orders');
    const result = await run('calibrate --max-size 16MB --url', url);
    await admin.query('ROLLBACK');
    expect(result).toMatchObject({
      stderr: '',
      stdout: expect.stringContaining('Saved pg-calibration.json'),
    });
    expect(said[0]).toMatch(/app\.pg_migrations_scratch_\w+_\*[^]*up to 1\d MB/);
    expect(said.at(-1)).toMatch(/round 3 of 3/);
    expect(
      Number(await value(`SELECT pg_current_wal_insert_lsn() - '${String(start)}'`)),
    ).toBeLessThan(3 * 16 * MB);
    expect(await remains()).toEqual(before);
    expect(readFileSync('pg-calibration.json', 'utf8')).not.toMatch(/secret-word|127\.0/);

    const estimate = await run('simulate lock --json --calibration pg-calibration.json');
    const { low, high } = JSON.parse(estimate.stdout).blockedSeconds;
    expect(high / low).toBeGreaterThan(3);
    expect(high / low).toBeLessThanOrEqual(4);
    const explained = await run('explain migrations --calibration pg-calibration.json');
    expect(explained.stdout.replace(/\s+/g, ' ')).toContain("this server's measured rates");
  }, 60_000);

  it('writes nothing in a dry run', async () => {
    inProject({});
    const next = 'SELECT txid_snapshot_xmax(txid_current_snapshot())';
    const before = await value(next);
    expect((await run('calibrate --dry-run --url', url)).stdout).toMatch(/up to \d+ MB/);
    expect(await value(next)).toBe(before);
    expect(existsSync('pg-calibration.json')).toBe(false);
  });

  it('stops at its time limit, and leaves nothing', async () => {
    const before = await remains();
    const request = {
      url,
      maxBytes: 8192 * MB,
      maxSeconds: 0.3,
      approve: () => true,
      progress: vi.fn(),
    };
    await expect(calibrate(request)).rejects.toThrow(/one round takes over 0.3 s/);
    expect(await remains()).toEqual(before);
  });

  it.each(['SIGINT', 'SIGKILL'] as const)(
    'leaves nothing after %s',
    async (signal) => {
      const folder = scratchFolder();
      const outfile = path.join(folder, 'calibrate.js');
      const contents = "require('./src/cli/calibrate').runCalibrate(process.argv.slice(2))";
      const root = path.resolve(__dirname, '../..');
      buildSync({
        stdin: { contents, resolveDir: root },
        bundle: true,
        platform: 'node',
        outfile,
        logLevel: 'error',
      });
      const before = await remains();
      const child = spawn(process.execPath, [outfile, '--url', url], { cwd: folder });
      const exit = once(child, 'exit');
      onTestFinished(() => void child.kill());
      await new Promise((resolve) =>
        child.stderr.on('data', (text) => String(text).includes('round 1') && resolve(text)),
      );
      expect(await value(`SELECT count(*) ${others} AND backend_xid IS NOT NULL`)).toBe('1');
      child.kill(signal);
      await exit;
      expect(await remains()).toEqual(before);
      expect(readdirSync(folder)).toEqual(['calibrate.js']);
    },
    60_000,
  );

  it('says why it cannot run', async () => {
    const refusal = async (...args: string[]) => (await run('calibrate', ...args)).stderr;
    expect(await refusal('--url', url.replace('app:', 'reader:'))).toMatch(/may not create tables/);
    expect(
      await refusal('--url', `${url}?options=-c%20default_transaction_read_only%3Don`),
    ).toMatch(/read-only/);
    expect(await refusal('--url', url, '--max-size', '1MB')).toMatch(/16MB to 64GB/);
    expect(await refusal('--url', url, '--max-seconds', 'soon')).toMatch(/whole number/);
    expect(await refusal(url)).not.toContain('secret-word');
  });
});

describe('solveRates', () => {
  const probes = samplesWithin(512 * MB, 's.t', DEFAULT_SERVER)
    .flatMap((each) => each.probes)
    .filter(({ name }) => name);
  const rates = {
    bytesRead: 3e9,
    bytesWritten: 5e8,
    bytesDirtied: 1e9,
    bytesParsed: 1e7,
    rowsScanned: 4e7,
    comparisons: 5e7,
    textComparisons: 2e7,
    supportCalls: 1e8,
    penaltyCalls: 1.5e8,
    rowsJoined: 8e6,
    rowsHashed: 3e6,
    entriesLoaded: 5e6,
    rowsWritten: 4e6,
    rowsChanged: 3e6,
    indexInserts: 6e5,
    pageLookups: 1e6,
  };
  const timings = probes.map(({ efforts }) => ({
    efforts,
    seconds: efforts
      .flatMap((effort) => WORKS.map((work) => (itemised(effort)[work] ?? 0) / rates[work]))
      .reduce((a, b) => a + b),
  }));

  it('finds the rates that made the timings', () => {
    const solved = solveRates(timings);
    for (const work of WORKS) expect(solved[work] / rates[work], work).toBeCloseTo(1, 1);
  });

  it('makes no work seem free when one timing is disturbed', () => {
    for (const [at, timing] of timings.entries()) {
      const solved = solveRates(timings.with(at, { ...timing, seconds: 10 * timing.seconds }));
      for (const work of WORKS) expect(solved[work] / rates[work], work).toBeLessThan(5);
    }
  });
});

it.each([
  [{ format: 'pg-migrations-calibration', version: 2 }, /format version 2.*Upgrade/],
  [{ format: 'pg-migrations-statistics', version: 1 }, /isn't a calibration/],
  [
    {
      format: 'pg-migrations-calibration',
      version: 1,
      takenAt: '2030-01-01',
      postgresVersion: 17,
      rates: { bytesRead: 0 },
    },
    /rates.bytesRead should be/,
  ],
])('refuses the calibration file %j', async (contents, message) => {
  inProject({ 'rates.json': JSON.stringify(contents) });
  expect(await run('simulate lock --calibration rates.json')).toMatchObject({
    exitCode: 2,
    stderr: expect.stringMatching(message),
  });
});
