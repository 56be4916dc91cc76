import type { Client } from 'pg';
import { afterAll, beforeAll } from 'vitest';
import { inProject, run } from '../support/command';
import { startPostgres, type PostgresServer } from '../support/postgres-server';
import { history, type Files } from '../support/project';

/** A server for a test file, with a way to put a database into some state and run preflight on it. */
export function useDatabase() {
  const database = {
    server: undefined as unknown as PostgresServer,
    client: undefined as unknown as Client,
    version: 0,
    async reset(sql: string) {
      await database.client.query(
        `DROP SCHEMA IF EXISTS public, other CASCADE; CREATE SCHEMA public; ${sql}`,
      );
    },
    /** `live` is what has happened to the database besides the shipped migration. */
    async prepare(shipped: string, live: string, pending: string[], more: Files = {}) {
      await database.reset(`${shipped}; ${live}`);
      inProject({ ...history(shipped, ...pending), ...more });
    },
    preflight: (...flags: string[]) =>
      run('preflight migrations --since 002 --no-config --url', database.server.url, ...flags),
    /** All that doesn't pass, each as its status and kind, with the count of rows. */
    async findings() {
      const { stdout, stderr } = await database.preflight('--format', 'json');
      if (!stdout) throw new Error(stderr);
      return JSON.parse(stdout).findings.filter(({ status }) => status !== 'passes');
    },
  };
  beforeAll(async () => {
    database.server = await startPostgres();
    database.client = await database.server.connect();
    const { rows } = await database.client.query('SHOW server_version_num');
    database.version = Math.floor(rows[0].server_version_num / 10_000);
  }, 60_000);
  afterAll(() => database.server.stop());
  return database;
}
