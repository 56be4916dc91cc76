/** What libpq's `sslmode` and its certificate files mean, as options for Node's TLS. */
import { existsSync, readFileSync } from 'node:fs';
import type { ConnectionOptions } from 'node:tls';
import { userFile, type Parameters } from './connection-parameters';
import { SnapshotError } from './snapshot';

const MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'];
/** The driver's own mode, which encrypts and never verifies. */
const NO_VERIFY = 'no-verify';
/** The driver's own `ssl` parameter. */
const MODE_BY_SSL: Parameters = {
  true: 'verify-full',
  1: 'verify-full',
  false: 'disable',
  0: 'disable',
  [NO_VERIFY]: NO_VERIFY,
};

function fileFor(parameters: Parameters, keyword: string, usual: string): Buffer | undefined {
  const named = parameters[keyword];
  const file = named ?? userFile(`.postgresql/${usual}`, usual);
  if (named === undefined && !existsSync(file)) return undefined;
  try {
    return readFileSync(file);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new SnapshotError(`Couldn't read the file that ${keyword} names (${code}).`);
  }
}

/** The ways to try a TCP connection, in order. False is unencrypted. */
export function encryptionAttempts(parameters: Parameters): (ConnectionOptions | false)[] {
  const usesSystem = parameters.sslrootcert === 'system';
  const mode =
    parameters.sslmode ??
    MODE_BY_SSL[parameters.ssl ?? ''] ??
    (usesSystem ? 'verify-full' : 'prefer');
  if (![...MODES, NO_VERIFY].includes(mode))
    throw new SnapshotError(`sslmode takes ${MODES.join(', ')}.`);
  if (usesSystem && mode !== 'verify-full')
    throw new SnapshotError('sslrootcert=system needs sslmode=verify-full.');
  if (mode === 'disable') return [false];

  const ca = usesSystem ? undefined : fileFor(parameters, 'sslrootcert', 'root.crt');
  const cert = fileFor(parameters, 'sslcert', 'postgresql.crt');
  const tls: ConnectionOptions = {
    ca,
    cert,
    crl: ca && fileFor(parameters, 'sslcrl', 'root.crl'),
    ...(cert && {
      key: fileFor(parameters, 'sslkey', 'postgresql.key'),
      passphrase: parameters.sslpassword,
    }),
    rejectUnauthorized: mode.startsWith('verify') || (ca !== undefined && mode !== NO_VERIFY),
    // Anyone can get a certificate from a public authority, so with those the name is always checked.
    ...(ca && mode !== 'verify-full' && { checkServerIdentity: () => undefined }),
  };
  if (mode === 'allow') return [false, tls];
  return mode === 'prefer' ? [tls, false] : [tls];
}
