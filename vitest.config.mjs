import { availableParallelism, tmpdir } from 'node:os';
import path from 'node:path';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    // Keeps the tests' histories out of the user's own cache.
    env: { XDG_CACHE_HOME: path.join(tmpdir(), 'pg-migrations-test-cache') },
    include: ['test/**/*.test.ts'],
    // The default leaves a core idle, which on two cores doubles the time.
    maxWorkers: availableParallelism(),
    // Starting PGlite takes seconds on a busy machine; no test measures speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
