// Bundles the plugin and the command, because loading one file is several times quicker than two
// hundred, and every lint run pays for that.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { buildSync } from 'esbuild';

const { resolve } = createRequire(import.meta.url);

// As a dependency, this package would make every user install TypeScript, for a few lines of code.
const UTILS = '@typescript-eslint/utils';

const COMMON = { bundle: true, platform: 'node', target: 'node20', metafile: true };

const product = buildSync({
  ...COMMON,
  entryPoints: { index: 'src/index.ts', cli: 'src/cli/bin.ts' },
  outdir: 'dist',
  packages: 'external',
  alias: { [`${UTILS}/eslint-utils`]: resolve(`${UTILS}/eslint-utils`) },
  define: { BUNDLED_COMPILERS: '"./compilers"' },
});

// The tools' own compilers, each in a file that is loaded only for that tool's migrations. As
// dependencies they would add some 30 MB to every install, and take several times as long to load.
const COMPILERS = [
  'kysely',
  'sequelize',
  'node-pg-migrate/migrationBuilder',
  'node-pg-migrate/pgType',
];

const compilers = buildSync({
  ...COMMON,
  entryPoints: Object.fromEntries(COMPILERS.map((name) => [name.replaceAll('/', '-'), name])),
  outdir: 'dist/compilers',
  // Drivers are asked for only to connect.
  external: ['pg', 'pg-hstore', 'pg-native'],
  minifyWhitespace: true,
});

const packages = [product, compilers]
  .flatMap(({ metafile }) => Object.keys(metafile.inputs))
  .flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []);
const licences = [...new Set(packages)].sort().map((folder) => {
  const { name, version, license } = JSON.parse(readFileSync(path.join(folder, 'package.json')));
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  return `${name} ${version} (${license})\n\n${file ? readFileSync(path.join(folder, file)) : ''}`;
});
writeFileSync(
  'dist/BUNDLED-LICENSE',
  ['The build includes code from these packages.', ...licences].join('\n\n---\n\n'),
);

const schema = execFileSync(process.execPath, ['dist/cli.js', 'config-schema']);
writeFileSync('dist/config.schema.json', schema);
