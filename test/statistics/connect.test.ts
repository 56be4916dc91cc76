import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { connect } from '../../src/statistics/connect';
import { connectionParameters } from '../../src/statistics/connection-parameters';
import { freePort, startPostgres, type PostgresServer } from '../support/postgres-server';
import { withoutConnectionVariables } from './environment';

const has = (command: string, flag: string) => spawnSync(command, [flag]).status === 0;

beforeEach(withoutConnectionVariables);

test.each([
  [
    'postgresql://a:p%40+x@[::1]:6/d%2Fb',
    { user: 'a', password: 'p@+x', host: '::1', port: '6', dbname: 'd/b' },
  ],
  ['postgres://a:p@ss%@h', { user: 'a', password: 'p@ss%', host: 'h' }],
  ['postgres://%2Fsockets/d', { host: '/sockets', dbname: 'd' }],
  ['postgres://a:1,b/?user=me@x', { host: 'a,b', port: '1,', user: 'me@x' }],
  ["host=h password = 'a \\' b' dbname=d", { host: 'h', password: "a ' b", dbname: 'd' }],
])('%s is read', (url, parameters) => {
  expect(connectionParameters(url)).toEqual(parameters);
});

test.each([
  'postgres://me:hunter2',
  'postgres://me:1?hunter2@h',
  'postgres://me:a#hunter2@h',
  'password=a hunter2',
])('%s is refused without being quoted', (url) => {
  vi.stubEnv('DATABASE_URL', url);
  expect(() => connectionParameters(undefined)).toThrow(
    /^DATABASE_URL should look like (?!.*hunter2)/,
  );
});

describe.skipIf(!has('openssl', 'version'))('with a real server', () => {
  let server: PostgresServer;
  let keys: string;
  let port: string;
  let password: string;

  beforeAll(async () => {
    keys = mkdtempSync(join(tmpdir(), 'pg-migrations-'));
    for (const name of ['server', 'other']) {
      const flags = `-x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -subj /CN=localhost -keyout ${name}.key -out ${name}.crt`;
      execFileSync('openssl', ['req', ...flags.split(' ')], { cwd: keys, stdio: 'pipe' });
    }
    const copy = (name: string) => ({ [name]: readFileSync(join(keys, name), 'utf8') });
    const access = [
      'local all all',
      'hostssl all tls_only all',
      'hostnossl all plain_only all',
      'host all postgres all',
    ];
    server = await startPostgres(
      { ssl: 'on', unix_socket_directories: '..' },
      {
        ...copy('server.crt'),
        ...copy('server.key'),
        'pg_hba.conf': access.map((line) => `${line} scram-sha-256\n`).join(''),
      },
    );
    ({ port, password } = new URL(server.url));
    const roles = ['tls_only', 'plain_only'].map(
      (name) => `CREATE USER ${name} PASSWORD '${password}'`,
    );
    await (await server.connect()).query(roles.join(';'));
  });
  afterAll(async () => {
    await server.stop();
    rmSync(keys, { recursive: true });
  });

  const SESSION = `SELECT user || ' ' || CASE WHEN inet_server_port() IS NULL THEN 'socket'
    WHEN ssl THEN 'tls' ELSE 'plain' END AS how FROM pg_stat_ssl WHERE pid = pg_backend_pid()`;

  async function ours(url?: string): Promise<string> {
    const connection = await connect(url).catch((error: Error) => {
      expect(error.message).not.toContain(password);
    });
    if (!connection) return 'refused';
    const { rows } = await connection.client.query(SESSION);
    await connection.client.end();
    return rows[0].how;
  }

  /** Also asks psql, where it is installed, as libpq is what we follow. */
  async function expectSession(expected: string, url?: string) {
    expect(await ours(url)).toBe(expected);
    if (!has('psql', '--version')) return;
    const { stdout } = spawnSync('psql', ['-XAtwc', SESSION, ...(url ? [url] : [])], {
      encoding: 'utf8',
    });
    expect(stdout.trim() || 'refused').toBe(expected);
  }

  test.each([
    ['', 'postgres tls'],
    ['sslmode=disable', 'postgres plain'],
    ['sslmode=allow', 'postgres plain'],
    ['sslmode=allow&user=tls_only', 'tls_only tls'],
    ['sslmode=prefer&user=plain_only', 'plain_only plain'],
    ['sslmode=require&channel_binding=require', 'postgres tls'],
    ['sslmode=require&user=plain_only', 'refused'],
    ['sslmode=require&sslrootcert=KEYS/other.crt', 'refused'],
    ['sslmode=verify-ca', 'refused'],
    ['sslmode=verify-ca&sslrootcert=KEYS/server.crt', 'postgres tls'],
    ['sslmode=verify-ca&sslrootcert=KEYS/other.crt', 'refused'],
    ['sslmode=verify-full&sslrootcert=KEYS/server.crt', 'refused'],
    [
      'sslmode=verify-full&sslrootcert=KEYS/server.crt&host=localhost&hostaddr=127.0.0.1',
      'postgres tls',
    ],
    ['sslmode=always', 'refused'],
    ['sslmode=require&host=SOCKETS', 'postgres socket'],
    ['target_session_attrs=primary', 'postgres tls'],
    ['target_session_attrs=standby', 'refused'],
    ['gssencmode=require', 'refused'],
  ])('?%s gives %s', async (query, expected) => {
    await expectSession(
      expected,
      `${server.url}?${query.replace('KEYS', keys).replace('SOCKETS', server.folder)}`,
    );
  });

  test('hosts are tried in turn', async () => {
    await expectSession('postgres tls', server.url.replace('@', `@127.0.0.1:${await freePort()},`));
  });

  test('the PG* variables serve alone, fill in a URL, and yield to DATABASE_URL', async () => {
    const variables = {
      PGHOST: server.folder,
      PGPORT: port,
      PGUSER: 'tls_only',
      PGDATABASE: 'postgres',
      PGPASSWORD: password,
    };
    for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
    await expectSession('tls_only socket');
    vi.stubEnv('PGSSLMODE', 'disable');
    await expectSession('postgres plain', 'postgres://postgres@127.0.0.1');
    vi.stubEnv('DATABASE_URL', server.url);
    expect(await ours()).toBe('postgres plain');
    expect(await ours('user=plain_only')).toBe('plain_only socket');
  });

  test('a service and a password file are read', async () => {
    const [services, passwords] = ['services', 'passwords'].map((name) => join(keys, name));
    writeFileSync(
      services,
      `[a]\nuser=x\n\n[shop]\n# note\nhost=127.0.0.1\nport=${port}\nuser=tls_only\ndbname=postgres\n`,
    );
    vi.stubEnv('PGSERVICEFILE', services);
    vi.stubEnv('PGSERVICE', 'shop');
    await expect(connect(undefined)).rejects.toThrow(/wants a password/);
    writeFileSync(passwords, `*:*:*:x:no\n127.0.0.1:${port}:*:tls_only:${password}\n`, {
      mode: 0o600,
    });
    vi.stubEnv('PGPASSFILE', passwords);
    await expectSession('tls_only tls');
  });
});
