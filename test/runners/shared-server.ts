import { symlinkSync } from 'node:fs';
import path from 'node:path';
import pg from 'pg';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { startPostgres } from '../support/postgres-server';
import { project, type Files } from '../support/project';

/** The package that has the real tools. `scripts/tool-versions.mjs` names one with other versions. */
export const TOOLS = process.env.TOOLS_FROM ?? path.resolve(__dirname, '../..');
export const MODULES = path.join(TOOLS, 'node_modules');

/** Starts one server for a test file, and gives a function that makes an empty database on it. */
export function sharedServer() {
  let server;
  let admin;
  let databases = 0;
  beforeAll(async () => {
    server = await startPostgres();
    admin = await server.connect();
  });
  afterAll(() => server.stop());
  return async () => {
    const name = `history_${++databases}`;
    await admin.query(`CREATE DATABASE ${name}`);
    const url = server.url.replace(/postgres$/, name);
    const client = new pg.Client(url);
    await client.connect();
    onTestFinished(() => client.end());
    return { url, client };
  };
}

/** A project whose migrations can import the real tools. */
export function projectWithModules(files: Files) {
  const root = project(files);
  symlinkSync(MODULES, path.join(root, 'node_modules'), 'junction');
  return root;
}
