// Bundles the plugin and the command, because loading one file is several times quicker than two
// hundred, and every lint run pays for that.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { buildSync } from 'esbuild';

const { resolve } = createRequire(import.meta.url);

// As a dependency, this package would make every user install TypeScript, for a few lines of code.
const UTILS = '@typescript-eslint/utils';

buildSync({
  entryPoints: { index: 'src/index.ts', cli: 'src/cli/bin.ts' },
  outdir: 'dist',
  bundle: true,
  packages: 'external',
  alias: { [`${UTILS}/eslint-utils`]: resolve(`${UTILS}/eslint-utils`) },
  platform: 'node',
  target: 'node20',
});

const licence = readFileSync(path.join(path.dirname(resolve(`${UTILS}/package.json`)), 'LICENSE'));
writeFileSync('dist/BUNDLED-LICENSE', `The build includes code from ${UTILS}.\n\n${licence}`);

const schema = execFileSync(process.execPath, ['dist/cli.js', 'config-schema']);
writeFileSync('dist/config.schema.json', schema);
