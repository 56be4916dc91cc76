/**
 * Reads where to connect as libpq does, so that what works for psql works here. The driver's own
 * reading differs: it has no services, host lists or keyword strings, and another `sslmode`.
 * No error here quotes a value, as a misplaced password could be in any of them.
 */
import { existsSync, readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';
import { SnapshotError } from './snapshot';

/** By libpq's keywords. */
export type Parameters = Partial<Record<string, string>>;

const VARIABLES = {
  host: 'PGHOST',
  hostaddr: 'PGHOSTADDR',
  port: 'PGPORT',
  dbname: 'PGDATABASE',
  user: 'PGUSER',
  service: 'PGSERVICE',
  password: 'PGPASSWORD',
  passfile: 'PGPASSFILE',
  options: 'PGOPTIONS',
  application_name: 'PGAPPNAME',
  connect_timeout: 'PGCONNECT_TIMEOUT',
  target_session_attrs: 'PGTARGETSESSIONATTRS',
  sslmode: 'PGSSLMODE',
  sslcert: 'PGSSLCERT',
  sslkey: 'PGSSLKEY',
  sslrootcert: 'PGSSLROOTCERT',
  sslcrl: 'PGSSLCRL',
  sslnegotiation: 'PGSSLNEGOTIATION',
  channel_binding: 'PGCHANNELBINDING',
  gssencmode: 'PGGSSENCMODE',
  require_auth: 'PGREQUIREAUTH',
  requirepeer: 'PGREQUIREPEER',
};

const URL_PARTS =
  /^(?:jdbc:)?postgres(?:ql)?(?:\+\w+)?:\/\/(?:([^/?#:]*)(?::([^/?#]*))?@)?([^/?#]*)(?:\/([^?]*))?(?:\?(.*))?$/is;
const KEYWORD_PAIR = /\s*(\w+)\s*=\s*(?:'((?:[^'\\]|\\.)*)'|((?:[^\s\\]|\\.)*))\s*/gsy;

/** Runs of valid escapes are decoded, and a `%` that starts none stays, as the driver has it. */
function decoded(text = ''): string {
  return text.replace(/(%[\da-f]{2})+/gi, (run) =>
    Buffer.from(run.replaceAll('%', ''), 'hex').toString(),
  );
}

function fromUrl(url: string): Parameters | undefined {
  const [matched, user, password, addresses = '', dbname = '', query] = URL_PARTS.exec(url) ?? [];
  const hosts = addresses.split(',').map((each) => /^(?:\[(.*)\]|([^:]*))(?::(\d*))?$/.exec(each));
  const pairs = (query ? query.split('&') : []).map((pair) => /^([\w.-]+)(?:=(.*))?$/s.exec(pair));
  // A password with a bare `/`, `?` or `#` spills into the later parts, and leaves its `@` there.
  if (!matched || dbname.includes('@') || hosts.includes(null) || pairs.includes(null))
    return undefined;
  const list = (items: (string | undefined)[]) => (items.some(Boolean) ? items.join() : '');
  return {
    user: decoded(user),
    password: decoded(password),
    host: list(hosts.map((host) => decoded(host?.[1] ?? host?.[2]))),
    port: list(hosts.map((host) => host?.[3])),
    dbname: decoded(dbname),
    ...Object.fromEntries(pairs.map((pair) => [pair?.[1], decoded(pair?.[2])])),
  };
}

function fromKeywords(text: string): Parameters | undefined {
  const pairs = [...text.matchAll(KEYWORD_PAIR)];
  if (pairs.length === 0 || pairs.map(([all]) => all).join('') !== text) return undefined;
  return Object.fromEntries(
    pairs.map(([, key, quoted, bare = '']) => [key, (quoted ?? bare).replace(/\\(.)/gs, '$1')]),
  );
}

/** A file that libpq keeps in the home folder, where it has another name on Windows. */
export function userFile(unix: string, windows: string): string {
  return process.platform === 'win32'
    ? path.join(process.env.APPDATA ?? '', 'postgresql', windows)
    : path.join(homedir(), unix);
}

function fromService(name: string): Parameters {
  const { PGSERVICEFILE, PGSYSCONFDIR } = process.env;
  const files = [
    PGSERVICEFILE || userFile('.pg_service.conf', '.pg_service.conf'),
    ...(PGSYSCONFDIR ? [path.join(PGSYSCONFDIR, 'pg_service.conf')] : []),
  ];
  const section = files
    .flatMap((file) => (existsSync(file) ? readFileSync(file, 'utf8').split(/^\s*(?=\[)/m) : []))
    .find((text) => text.startsWith(`[${name}]`));
  if (!section) throw new SnapshotError(`The service isn't defined in ${files.join(' or ')}.`);
  return Object.fromEntries(
    Array.from(section.matchAll(/^\s*(\w+)=(.*?)\s*$/gm), ([, key, value]) => [key, value]),
  );
}

function withoutEmpty(parameters: Parameters): Parameters {
  return Object.fromEntries(Object.entries(parameters).filter(([, value]) => value));
}

/**
 * From `--url`, or else DATABASE_URL. A service, and then the PG* variables, fill in what it leaves out.
 * @throws SnapshotError
 */
export function connectionParameters(url: string | undefined): Parameters {
  const written = url ?? (process.env.DATABASE_URL || undefined);
  const parsed = written === undefined ? {} : (fromUrl(written) ?? fromKeywords(written));
  if (!parsed) {
    throw new SnapshotError(
      `${url === undefined ? 'DATABASE_URL' : '--url'} should look like ` +
        'postgres://user:password@host:port/database, with special characters in the password percent-encoded.',
    );
  }
  const given = withoutEmpty(parsed);
  const variables = withoutEmpty(
    Object.fromEntries(Object.entries(VARIABLES).map(([key, name]) => [key, process.env[name]])),
  );
  const { host, hostaddr, port, dbname, user, service } = { ...variables, ...given };
  if (written === undefined && !(host ?? hostaddr ?? port ?? dbname ?? user ?? service)) {
    throw new SnapshotError(
      'This takes the database as --url postgres://user@host/database, as DATABASE_URL, or as ' +
        'PGHOST, PGDATABASE and the like.',
    );
  }
  return { ...variables, ...(service && fromService(service)), ...given };
}

/** From the password file, which libpq passes over if others may read it. Each wanted field lists its names. */
export function storedPassword({ passfile }: Parameters, wanted: string[][]): string | undefined {
  const file = passfile ?? userFile('.pgpass', 'pgpass.conf');
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile() || (process.platform !== 'win32' && stats.mode & 0o077)) return undefined;
  const unescaped = (field = '') => field.replace(/\\(.)/g, '$1');
  const line = readFileSync(file, 'utf8')
    .split(/\r?\n/)
    .map((text) => Array.from(text.matchAll(/((?:[^:\\]|\\.)*)(?::|$)/g), ([, field]) => field))
    .find((fields) =>
      wanted.every((names, at) => fields[at] === '*' || names.includes(unescaped(fields[at]))),
    );
  return line && unescaped(line[wanted.length]);
}
