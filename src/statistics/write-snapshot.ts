import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { type Snapshot, SnapshotError } from './snapshot';

/** Replaces the file in one step, so that a failure leaves an earlier snapshot as it was. */
export function writeSnapshot(path: string, snapshot: Snapshot): void {
  const draft = `${path}.${process.pid}.tmp`;
  try {
    mkdirSync(dirname(path), { recursive: true });
    try {
      writeFileSync(draft, `${JSON.stringify(snapshot, null, 2)}\n`, { flush: true });
      renameSync(draft, path);
    } finally {
      rmSync(draft, { force: true });
    }
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new SnapshotError(`Couldn't write ${path} (${code}).`, { cause: error });
  }
}
