import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { onTestFinished } from 'vitest';

export type Files = Record<string, string | Buffer>;

export function write(root: string, files: Files) {
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    writeFileSync(path.join(root, name), contents);
  }
}

/** Writes the files to a folder that is removed when the test ends. */
export function project(files: Files) {
  const outer = realpathSync(mkdtempSync(path.join(tmpdir(), 'pg-migrations-')));
  onTestFinished(() => rmSync(outer, { recursive: true, force: true }));
  const root = path.join(outer, 'app');
  mkdirSync(root);
  write(root, files);
  return root;
}

/** One migration for each text, in order: a Knex one where it exports something, else SQL. */
export function history(...texts: string[]): Files {
  return Object.fromEntries(
    texts.map((text, at) => {
      const extension = /\bexports\./.test(text) ? 'js' : /\bexport /.test(text) ? 'ts' : 'sql';
      return [`migrations/${String(at + 1).padStart(3, '0')}.${extension}`, text];
    }),
  );
}

/** A Knex migration with this body. */
export function knexUp(body: string, rest = '') {
  return `exports.up = async (knex) => {\n${body}\n};\nexports.down = async () => {};\n${rest}`;
}

/** Puts the files in a migrations folder, but for those whose name starts with a slash. */
export const inMigrations = (files: Files) =>
  Object.fromEntries(
    Object.entries(files).map(([name, text]) => [
      name.startsWith('/') ? name.slice(1) : `migrations/${name}`,
      text,
    ]),
  );
