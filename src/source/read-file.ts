import { readFileSync, statSync, type Stats } from 'node:fs';
import { MAX_FILE_BYTES, TOO_LARGE, decode } from './decode';

/** A regular file's bytes, or a clause that says why there are none. */
export function readBytes(file: string, known?: Stats): Buffer | { problem: string } {
  try {
    const stats = known ?? statSync(file);
    if (!stats.isFile()) return { problem: "it isn't a regular file" };
    return stats.size > MAX_FILE_BYTES ? { problem: TOO_LARGE } : readFileSync(file);
  } catch (error) {
    return { problem: `it can't be opened (${(error as NodeJS.ErrnoException).code})` };
  }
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
