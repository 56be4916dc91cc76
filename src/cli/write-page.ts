import { writeFileSync } from 'node:fs';
import { UsageError } from './flags';
import { asLines } from './outcome';

/** Saves what `--html` asks for, and gives the line that says so. */
export function writePage(file: string, page: string): string {
  try {
    writeFileSync(file, page);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw code ? new UsageError(`Can't write ${file} (${code}).`) : error;
  }
  return asLines([`Wrote ${file}.`]);
}
