import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { Client } from 'pg';
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { UsageError } from '../../src/cli/flags';
import { runSnapshot } from '../../src/cli/snapshot';
import { readSnapshot } from '../../src/statistics/snapshot';
import { freePort, type PostgresServer, startPostgres } from '../support/postgres-server';
import { withoutConnectionVariables } from './environment';
import { scratchFolder } from './scratch-folder';

/** The message of a snapshot that fails, having checked that it left an earlier file alone. */
async function failure(...args: string[]): Promise<string> {
  const folder = scratchFolder();
  const out = join(folder, 'statistics.json');
  writeFileSync(out, 'earlier');
  const error: unknown = await runSnapshot([...args, '--out', out]).catch(
    (thrown: unknown) => thrown,
  );
  expect(error).toBeInstanceOf(UsageError);
  expect(readdirSync(folder)).toEqual(['statistics.json']);
  expect(readFileSync(out, 'utf8')).toBe('earlier');
  const { message } = error as UsageError;
  expect(message).not.toContain('hunter2');
  return message;
}

beforeEach(withoutConnectionVariables);

describe('snapshot without a database', () => {
  it('has help', async () => {
    expect(await runSnapshot(['--help'])).toContain('snapshot --url URL');
  });

  it('refuses a missing or malformed URL without quoting it', async () => {
    const address = `127.0.0.1:${await freePort()}/shop`;
    expect(await failure()).toMatch(/takes the database as --url/);
    expect(await failure(`postgres://me:hunter2@${address}`)).toMatch(
      /takes the database as --url/,
    );
    expect(await failure('--url', `mysql://me:hunter2@${address}`)).toMatch(/should look like/);
    expect(await failure('--url', `postgres://me:a/hunter2@${address}`)).toMatch(/percent-encoded/);
  });

  it('says where nothing listens', async () => {
    const address = `127.0.0.1:${await freePort()}`;
    expect(await failure('--url', `postgres://me:hunter2@${address}/shop`)).toContain(
      `Couldn't connect to database "shop" at ${address}: connect ECONNREFUSED`,
    );
  });

  it('says when the other end hangs up', async () => {
    const server = createServer((socket) => socket.resume().end()).listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    const { port } = server.address() as AddressInfo;
    expect(await failure('--url', `postgres://me:hunter2@127.0.0.1:${port}/shop`)).toMatch(
      /Couldn't connect .*terminated/,
    );
  });
});

const SCHEMA = `
  CREATE TABLE users (id int PRIMARY KEY, email text, plan text, left_at timestamptz);
  INSERT INTO users SELECT n, 'private-' || n, 'private-plan-' || n % 3,
    CASE WHEN n % 10 = 0 THEN now() END FROM generate_series(1, 5000) n;
  CREATE INDEX users_plan ON users (plan) WHERE plan <> 'private-plan-0';

  CREATE SCHEMA audit;
  CREATE TABLE audit.events (day int, kind int) PARTITION BY RANGE (day);
  CREATE TABLE audit.early PARTITION OF audit.events FOR VALUES FROM (0) TO (1000);
  CREATE TABLE audit.late PARTITION OF audit.events FOR VALUES FROM (1000) TO (3000);
  CREATE INDEX events_day ON audit.events (day);
  INSERT INTO audit.events SELECT n, n % 4 FROM generate_series(0, 2999) n;
  ANALYZE users, audit.early, audit.late;

  CREATE TABLE "Never analysed" AS SELECT n::bigint FROM generate_series(1, 20000) n;
  CREATE ROLE visitor LOGIN PASSWORD 'visitor-password'`;

describe('snapshot of a real server', () => {
  let server: PostgresServer;

  beforeAll(async () => {
    server = await startPostgres({ autovacuum: 'off', random_page_cost: '1.5', work_mem: '8MB' });
    const client = await server.connect();
    await client.query(SCHEMA);
    await client.end();
  });
  afterAll(() => server.stop());

  function urlWith(changes: Partial<URL>): string {
    return Object.assign(new URL(server.url), changes).href;
  }

  async function take(url = server.url) {
    const out = join(scratchFolder(), 'statistics.json');
    const output = await runSnapshot(['--url', url, '--out', out]);
    const snapshot = readSnapshot(out);
    const table = (name: string) => snapshot.tables.find((found) => found.name === name);
    return { output, snapshot, table, text: readFileSync(out, 'utf8') };
  }

  it("saves the server's parameters and each table's statistics", async () => {
    const { output, snapshot, table } = await take();
    expect(output).toMatch(
      /^Saved .*: 3 tables, about 28k rows, PostgreSQL \d+\.\nNo column .* 1 table/,
    );
    expect(snapshot.server).toMatchObject({ randomPageCost: 1.5, workMem: 8 * 1024 * 1024 });
    expect(table('users')).toMatchObject({
      schema: 'public',
      rows: 5000,
      columns: [
        { name: 'id', averageBytes: 4, distinctValues: 5000, correlation: 1 },
        { name: 'email', nullShare: 0 },
        { name: 'plan', averageBytes: 15, distinctValues: 3 },
        { name: 'left_at', averageBytes: 8, nullShare: 0.9 },
      ],
      indexes: [{ name: 'users_pkey', bytes: 16 * 8192 }, { name: 'users_plan' }],
    });
  });

  it('adds partitions up under their parent', async () => {
    const { table } = await take();
    expect(table('events')).toMatchObject({
      rows: 3000,
      partitions: 2,
      columns: [{ distinctValues: 3000 }, { distinctValues: 4 }],
    });
    expect(table('late')).toMatchObject({
      rows: 2000,
      parent: { schema: 'audit', name: 'events' },
    });
    const bytes = (name: string) => table(name)?.indexes[0]?.bytes ?? NaN;
    expect(bytes('events')).toBe(bytes('early') + bytes('late'));
  });

  it("doesn't take a table that was never analysed for empty", async () => {
    const { table } = await take();
    expect((table('Never analysed')?.rows ?? 0) / 20_000).toBeCloseTo(1, 1);
  });

  it('counts scans since the last reset', async () => {
    // A backend reports its counters when it exits, if not before.
    const inOwnSession = async (sql: string) => {
      const client = await server.connect();
      await client.query(sql);
      await client.end();
    };
    await inOwnSession('SELECT pg_stat_reset()');
    await inOwnSession('SELECT count(email) FROM users; SELECT email FROM users WHERE id = 7');
    const folder = scratchFolder();
    await vi.waitFor(async () => {
      const out = join(folder, 'statistics.json');
      await runSnapshot(['--url', server.url, '--out', out]);
      const { tables, statisticsResetAt } = readSnapshot(out);
      expect(statisticsResetAt).not.toBeNull();
      expect(tables.find(({ name }) => name === 'users')).toMatchObject({
        seqScans: 1,
        seqTuplesRead: 5000,
        indexScans: 1,
        indexes: [{ scans: 1 }, { scans: 0 }],
      });
    }, 30_000);
  });

  it('holds no row values, credentials or address', async () => {
    const { text, output } = await take();
    const { password, hostname } = new URL(server.url);
    for (const secret of ['private-', password, hostname, '"postgres"']) {
      expect(text + output).not.toContain(secret);
    }
  });

  it('says how to use the file', async () => {
    expect((await take()).output).toMatch(/To use it, set "statistics": ".*statistics\.json"/);
  });

  it('reads in a read-only transaction', async () => {
    let readOnly: unknown;
    const end = vi.spyOn(Client.prototype, 'end').mockImplementationOnce(async function (
      this: Client,
    ) {
      readOnly = (await this.query('SHOW transaction_read_only')).rows[0];
      end.mockRestore();
      await this.end();
    });
    await take();
    expect(readOnly).toEqual({ transaction_read_only: 'on' });
  });

  it('gives sizes but no column statistics to a role without privileges', async () => {
    const { table, output } = await take(
      urlWith({ username: 'visitor', password: 'visitor-password' }),
    );
    expect(table('users')).toMatchObject({ rows: 5000, columns: [] });
    expect(output).toContain('No column statistics for 3 tables');
  });

  it('reports a wrong password and a missing database', async () => {
    expect(await failure('--url', urlWith({ password: 'hunter2' }))).toMatch(
      /authentication failed/,
    );
    expect(await failure('--url', urlWith({ pathname: '/none' }))).toMatch(/"none" does not exist/);
  });

  it('gives up on a table that a migration has locked', async () => {
    const migration = await server.connect();
    await migration.query('BEGIN; LOCK users');
    onTestFinished(() => migration.end());
    expect(await failure('--url', server.url)).toMatch(/a table is locked exclusively/);
  });
});
