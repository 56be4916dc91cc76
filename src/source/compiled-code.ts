/**
 * What V8 has compiled of a bundle is kept beside it, as loading that is several times quicker than
 * parsing. It is code, so it lies only where the package's own code does, and never in the cache.
 */
import { readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { Script } from 'node:vm';
import { crc32 } from 'node:zlib';

/** A checksum of the rest, when the file was first written, and when it was last. */
const HEADER_BYTES = 24;

interface Kept {
  code: Buffer;
  first: number;
  last: number;
}

/** V8 doesn't check that the code is whole, and damaged code would crash it. */
function read(file: string): Kept | undefined {
  try {
    const bytes = readFileSync(file);
    if (bytes.readDoubleLE(0) !== crc32(bytes.subarray(8))) return undefined;
    const [first, last] = [bytes.readDoubleLE(8), bytes.readDoubleLE(16)];
    return { code: bytes.subarray(HEADER_BYTES), first, last };
  } catch {
    return undefined;
  }
}

function write(file: string, script: Script, first = Date.now()): void {
  const temporary = `${file}.${Math.random().toString(36).slice(2)}.v8`;
  try {
    // Where the package is read-only, this fails before any time is spent.
    writeFileSync(temporary, '', { flag: 'wx' });
  } catch {
    return;
  }
  try {
    const bytes = Buffer.concat([Buffer.alloc(HEADER_BYTES), script.createCachedData()]);
    bytes.writeDoubleLE(first, 8);
    bytes.writeDoubleLE(Date.now(), 16);
    bytes.writeDoubleLE(crc32(bytes.subarray(8)), 0);
    writeFileSync(temporary, bytes);
    renameSync(temporary, file);
  } catch {
    rmSync(temporary, { force: true });
  }
}

/** `file` holds the compiled code. Its name must change with the source, V8's version and V8's flags. */
export function scriptOf(filename: string, file: string): Script {
  const kept = read(file);
  const script = new Script(readFileSync(filename, 'utf8'), { filename, cachedData: kept?.code });
  // V8 compiles only the functions that run. So later runs add theirs, at intervals that double.
  const isDue = !kept || Date.now() - kept.last > kept.last - kept.first;
  if (isDue && !process.argv.includes('--no-cache'))
    process.once('exit', () => write(file, script, kept?.first));
  return script;
}
