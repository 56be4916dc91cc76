import { onTestFinished, vi } from 'vitest';
import { scratchFolder } from './scratch-folder';

/** Keeps a test away from the developer's own databases, passwords and certificates. */
export function withoutConnectionVariables() {
  for (const name of Object.keys(process.env))
    if (/^(PG|DATABASE_URL$)/.test(name)) vi.stubEnv(name, undefined);
  for (const name of ['HOME', 'APPDATA']) vi.stubEnv(name, scratchFolder());
  onTestFinished(() => void vi.unstubAllEnvs());
}
