import { createRequire } from 'node:module';
import path from 'node:path';
import { buildDigest } from '../../source/built-code';
import { readText } from '../../source/read-file';

/** The parsers are installed beside the build, and so may change without it. */
const PARSERS = ['oxc-parser', 'libpg-query', 'pgsql-ast-parser'];

function versionOf(name: string): string {
  const folders = createRequire(__filename).resolve.paths(name) ?? [];
  for (const folder of folders) {
    const manifest = readText(path.join(folder, name, 'package.json'));
    if (typeof manifest === 'string') return /"version":\s*"(.*?)"/.exec(manifest)?.[1] ?? '';
  }
  return '';
}

let known: string | undefined;

/** All the code that results depend on. Unbuilt source may change at any time, so it trusts no other process. */
export function productVersion(): string {
  return (known ??= [
    buildDigest ?? Math.random(),
    process.versions.v8,
    ...PARSERS.map(versionOf),
  ].join(' '));
}
