import { readFileSync, statSync, type Stats } from 'node:fs';
import { MAX_FILE_BYTES, TOO_LARGE, decode } from './decode';
import { overlaid } from './file-system';

/** A regular file's bytes, or a clause that says why there are none. */
type Bytes = Buffer | { problem: string };

export function readFromDisk(file: string, known?: Stats): Bytes {
  try {
    const stats = known ?? statSync(file);
    if (!stats.isFile()) return { problem: "it isn't a regular file" };
    return stats.size > MAX_FILE_BYTES ? { problem: TOO_LARGE } : readFileSync(file);
  } catch (error) {
    return { problem: `it can't be opened (${(error as NodeJS.ErrnoException).code})` };
  }
}

/** From the overlay, if there is one and it has the file. */
export function readBytes(file: string, known?: Stats): Bytes {
  const found = overlaid(file);
  if (found?.kind !== 'file') return readFromDisk(file, known);
  const bytes = found.bytes();
  return bytes.length > MAX_FILE_BYTES ? { problem: TOO_LARGE } : bytes;
}

/** The same, decoded. */
export function readText(file: string, known?: Stats): string | { problem: string } {
  const bytes = readBytes(file, known);
  return 'problem' in bytes ? bytes : decode(bytes);
}

/** ESLint reads every file as UTF-8. If that has garbled this one, here is its real text. */
export function ungarbled(file: string, text: string): string {
  if (!text.includes('\uFFFD') && !text.includes('\0')) return text;
  const bytes = readBytes(file);
  return 'problem' in bytes || bytes.toString() !== text ? text : decode(bytes);
}
