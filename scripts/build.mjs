// Bundles the plugin, the command and the tools' compilers. src/source/built-code.ts loads them.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { buildSync } from 'esbuild';

const { resolve } = createRequire(import.meta.url);

// As a dependency, this package would make every user install TypeScript, for a few lines of code.
const UTILS = '@typescript-eslint/utils';
// Each is loaded only for that tool's migrations. As dependencies they would add over 30 MB to every install.
const COMPILERS = [
  'knex',
  'kysely',
  'sequelize',
  'node-pg-migrate/migrationBuilder',
  'node-pg-migrate/pgType',
  // Its index would also install a polyfill.
  '@loancrate/prisma-schema-parser/dist/parse',
];
// The compilers ask for these only to connect.
const DRIVERS = [
  'pg',
  'pg-hstore',
  'pg-native',
  'pg-query-stream',
  'better-sqlite3',
  'sqlite3',
  'mysql',
  'mysql2',
  'mariadb',
  'oracledb',
  'tedious',
];
const UNKNOWN_DIGEST = 'the digest of this build';

const COMMON = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  metafile: true,
  write: false,
};
const LIBRARY = {
  ...COMMON,
  outdir: 'dist/lib',
  minifyWhitespace: true,
  lineLimit: 200,
  supported: { 'dynamic-import': false },
  banner: { js: '(function (module, exports, require, __filename, __dirname, BUILD_DIGEST) {' },
  footer: { js: '})' },
};

const builds = [
  buildSync({
    ...COMMON,
    entryPoints: { index: 'src/plugin/launch.ts', cli: 'src/cli/launch.ts' },
    outdir: 'dist',
    define: { BUILD_DIGEST: JSON.stringify(UNKNOWN_DIGEST) },
  }),
  buildSync({
    ...LIBRARY,
    entryPoints: { plugin: 'src/index.ts', cli: 'src/cli/bin.ts' },
    packages: 'external',
    alias: { [`${UTILS}/eslint-utils`]: resolve(`${UTILS}/eslint-utils`) },
  }),
  buildSync({
    ...LIBRARY,
    entryPoints: Object.fromEntries(COMPILERS.map((name) => [name.replaceAll('/', '-'), name])),
    external: DRIVERS,
  }),
];

/** `npm pack` builds again while other tests run the build, so a file that is right is left alone. */
function update(file, text) {
  if (existsSync(file) && readFileSync(file, 'utf8') === text) return;
  writeFileSync(file, text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
}

const outputs = builds.flatMap(({ outputFiles }) => outputFiles);
const digest = outputs
  .reduce((hash, { text }) => hash.update(text), createHash('sha1'))
  .digest('hex')
  .slice(0, 16);
mkdirSync('dist/lib', { recursive: true });
for (const name of readdirSync('dist/lib')) {
  if (name.endsWith('.v8') && !name.includes(digest)) rmSync(path.join('dist/lib', name));
}
for (const { path: file, text } of outputs) update(file, text.replaceAll(UNKNOWN_DIGEST, digest));

const packages = builds
  .flatMap(({ metafile }) => Object.keys(metafile.inputs))
  .flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []);
const licences = [...new Set(packages)].sort().map((folder) => {
  const { name, version, license } = JSON.parse(readFileSync(path.join(folder, 'package.json')));
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  return `${name} ${version} (${license})\n\n${file ? readFileSync(path.join(folder, file)) : ''}`;
});
update(
  'dist/BUNDLED-LICENSE',
  ['The build includes code from these packages.', ...licences].join('\n\n---\n\n'),
);

const schema = execFileSync(process.execPath, ['dist/cli.js', 'config-schema']);
update('dist/config.schema.json', String(schema));
