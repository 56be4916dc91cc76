/** Reads and writes the versioned JSON files in which facts about a live database are kept. */
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { decode } from '../source/decode';
import { ShapeError, type Reader } from './shape';

/** A failure that the user can put right, with a message that says how. */
export class SnapshotError extends Error {
  override readonly name = 'SnapshotError';
}

interface Kind {
  format: string;
  version: number;
  /** What starts a message about such a file, what it is called within one, and what writes it. */
  title: string;
  noun: string;
  command: string;
}

/** @throws SnapshotError if the file is missing, damaged or of a newer format. */
export function readStored<Contents>(path: string, kind: Kind, read: Reader<Contents>): Contents {
  const failure = (problem: string) => new SnapshotError(`${kind.title} ${path} ${problem}`);
  const retake = `Write it with \`pg-migrations-lint ${kind.command}\`.`;

  let contents: unknown;
  try {
    contents = JSON.parse(decode(readFileSync(path)));
  } catch (error) {
    // The parser's own message quotes the file, which may be anything if the path is wrong.
    if (error instanceof SyntaxError) throw failure(`is damaged: it isn't valid JSON. ${retake}`);
    const { code } = error as NodeJS.ErrnoException;
    throw failure(code === 'ENOENT' ? `doesn't exist. ${retake}` : `can't be read (${code}).`);
  }

  const { format, version } = (contents ?? {}) as Record<string, unknown>;
  if (format !== kind.format) throw failure(`isn't ${kind.noun}. ${retake}`);
  if (typeof version === 'number' && version > kind.version) {
    throw failure(
      `has format version ${version}, and this release reads version ${kind.version}. ` +
        'Upgrade eslint-plugin-pg-migrations.',
    );
  }
  if (version !== kind.version) throw failure(`is damaged: it has no valid version. ${retake}`);
  try {
    return read(contents, '');
  } catch (error) {
    if (error instanceof ShapeError) throw failure(`is damaged: ${error.message}. ${retake}`);
    throw error;
  }
}

/** Replaces the file in one step, so that a failure leaves an earlier one as it was. */
export function writeStored(path: string, contents: object): void {
  const draft = `${path}.${process.pid}.tmp`;
  try {
    mkdirSync(dirname(path), { recursive: true });
    try {
      writeFileSync(draft, `${JSON.stringify(contents, null, 2)}\n`, { flush: true });
      renameSync(draft, path);
    } finally {
      rmSync(draft, { force: true });
    }
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new SnapshotError(`Couldn't write ${path} (${code}).`, { cause: error });
  }
}
