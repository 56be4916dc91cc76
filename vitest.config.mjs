import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // Starting PGlite takes seconds on a busy machine; no test measures speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
