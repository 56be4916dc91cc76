import { createRequire } from 'node:module';

/** By the package's own name, which finds it from the source and from the build alike. */
export const { name: PACKAGE_NAME, version: VERSION } = createRequire(__filename)(
  'eslint-plugin-pg-migrations/package.json',
) as { name: string; version: string };
