/** Opens a connection as libpq would. No error from here contains the password. */
import { existsSync } from 'node:fs';
import { userInfo } from 'node:os';
import type { ConnectionOptions } from 'node:tls';
import type { Client } from 'pg';
import { connectionParameters, storedPassword, type Parameters } from './connection-parameters';
import { encryptionAttempts } from './encryption';
import { SnapshotError } from './snapshot';

const DEFAULT_PORT = '5432';
const DEFAULT_TIMEOUT_SECONDS = '10';
/** libpq's default is set when it is built, and is one of these in the usual packages. */
const SOCKET_FOLDERS = ['/var/run/postgresql', '/tmp'];
const NO_SSL = 'The server does not support SSL connections';
/** pg_hba.conf may take a connection with encryption and not without it, or the other way round. */
const INVALID_AUTHORIZATION = '28000';

/** What each value of `target_session_attrs` asks of a server. */
const SESSION_TESTS: Parameters = {
  primary: 'NOT pg_catalog.pg_is_in_recovery()',
  standby: 'pg_catalog.pg_is_in_recovery()',
  'read-write': "NOT pg_catalog.current_setting('transaction_read_only')::bool",
  'read-only': "pg_catalog.current_setting('transaction_read_only')::bool",
};

export interface Connection {
  client: Client;
  /** An error for the user. `action` completes "Couldn't …" and is followed by the database. */
  failure(action: string, reason: string): SnapshotError;
}

interface Address {
  host: string;
  port: number;
  /** Where to connect, when `host` only names the server. */
  hostaddr?: string;
}

function addressesIn({ host = '', hostaddr = '', port = '' }: Parameters): Address[] {
  const [names = [], numbers = [], ports = []] = [host, hostaddr, port].map((list) =>
    list.split(','),
  );
  return Array.from({ length: Math.max(names.length, numbers.length) }, (_, at) => {
    const written = ports[ports.length > 1 ? at : 0] || DEFAULT_PORT;
    if (!/^\d+$/.test(written) || Number(written) < 1 || Number(written) > 65_535)
      throw new SnapshotError('The port should be a number from 1 to 65535.');
    const socket = () =>
      SOCKET_FOLDERS.find((folder) => existsSync(`${folder}/.s.PGSQL.${written}`));
    return {
      host: names[at] || numbers[at] || (socket() ?? 'localhost'),
      hostaddr: numbers[at] || undefined,
      port: Number(written),
    };
  });
}

/** To go on without a safeguard that was asked for would be worse than to stop. */
function refuseUnsupported({ gssencmode, require_auth, requirepeer }: Parameters): void {
  const asked = { 'gssencmode=require': gssencmode === 'require', require_auth, requirepeer };
  const name = Object.entries(asked).find(([, value]) => value)?.[0];
  if (name) throw new SnapshotError(`The driver doesn't support ${name}.`);
}

export function reasonOf(error: unknown): string {
  // Node gives one error for each of the host's addresses, under an empty message.
  if (error instanceof AggregateError) return reasonOf(error.errors[0]);
  return (error as Error).message.replace(/\.$/, '');
}

function mayWorkOtherwise(error: unknown): boolean {
  const { code, syscall, severity, message } = error as NodeJS.ErrnoException & {
    severity?: string;
  };
  if (severity !== undefined) return code === INVALID_AUTHORIZATION;
  const isUnreachable =
    error instanceof AggregateError || ['connect', 'getaddrinfo'].includes(syscall ?? '');
  return !isUnreachable && !message.includes('timeout');
}

async function connectTo(address: Address, parameters: Parameters): Promise<Connection> {
  const { Client } = await import('pg');
  const { host, hostaddr, port } = address;
  const {
    user = userInfo().username,
    dbname = user,
    connect_timeout = DEFAULT_TIMEOUT_SECONDS,
  } = parameters;
  const hosts = SOCKET_FOLDERS.includes(host) ? [host, 'localhost'] : [host];
  const password =
    parameters.password ?? storedPassword(parameters, [hosts, [String(port)], [dbname], [user]]);
  const failure = (action: string, reason: string) => {
    const detail = `"${dbname}" at ${host}:${port}: ${reason}`;
    return new SnapshotError(
      `Couldn't ${action} database ${password ? detail.replaceAll(password, '***') : detail}.`,
    );
  };

  async function attempt(tls: ConnectionOptions | false): Promise<Client> {
    const client = new Client({
      host: hostaddr ?? host,
      port,
      user,
      database: dbname,
      password() {
        if (password) return password;
        throw new Error(
          'the server wants a password; put it in the URL, PGPASSWORD or ~/.pgpass (mode 0600)',
        );
      },
      ssl: tls && { ...tls, host },
      options: parameters.options,
      application_name: parameters.application_name ?? 'pg-migrations-lint',
      connectionTimeoutMillis: Math.max(0, Number(connect_timeout) || 0) * 1000,
      enableChannelBinding: parameters.channel_binding !== 'disable',
      sslnegotiation: tls && parameters.sslnegotiation === 'direct' ? 'direct' : 'postgres',
    });
    // A lost connection also fails the query in flight, which is where it gets reported.
    client.on('error', () => undefined);
    try {
      await client.connect();
      const test = SESSION_TESTS[parameters.target_session_attrs ?? ''];
      if (test && (await client.query(`SELECT WHERE ${test}`)).rowCount === 0)
        throw new SnapshotError(`the server isn't ${parameters.target_session_attrs}`);
      return client;
    } catch (error) {
      client.connection.stream.destroy();
      throw error;
    }
  }

  const reasons: string[] = [];
  // libpq never encrypts a socket, whatever sslmode says.
  for (const tls of (hostaddr ?? host).startsWith('/')
    ? [false as const]
    : encryptionAttempts(parameters)) {
    try {
      return { client: await attempt(tls), failure };
    } catch (error) {
      reasons.push(reasonOf(error));
      if (!mayWorkOtherwise(error)) break;
    }
  }
  const telling = new Set(reasons.filter((reason) => reason !== NO_SSL || reasons.length === 1));
  throw failure('connect to', [...telling].join('; then '));
}

/**
 * Connects to the first of the hosts that answers.
 * @throws SnapshotError
 */
export async function connect(url: string | undefined): Promise<Connection> {
  const parameters = connectionParameters(url);
  refuseUnsupported(parameters);
  const failures = new Set<string>();
  for (const address of addressesIn(parameters)) {
    try {
      return await connectTo(address, parameters);
    } catch (error) {
      if (!(error instanceof SnapshotError)) throw error;
      failures.add(error.message);
    }
  }
  throw new SnapshotError([...failures].join(' '));
}
