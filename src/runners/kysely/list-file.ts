/** Some projects list their migrations in an index file, and a new one runs only once it is there. */
import path from 'node:path';
import { camelCase, parseName, stemLike } from '../writing/naming';
import type { NewFile, WritingSite } from '../writing/writer';

/** The list, with the line that imports the newest migration. */
export function listOf({ folder, files, newest }: WritingSite) {
  const last = path.parse(newest).name;
  const file = ['index.ts', 'index.js']
    .map((name) => path.join(folder, name))
    .find((each) => files.read(each));
  const text = (file && files.read(file)) ?? '';
  const lines = text.split(/\r?\n/);
  const at = lines.findIndex((each) => each.includes(`./${last}`));
  return file === undefined || at < 0
    ? undefined
    : { file, lines, at, last, newLine: text.includes('\r\n') ? '\r\n' : '\n' };
}

/** The lines with one more migration, where the newest is an exported name or the last entry of an object. */
function extended(
  { lines, at, last }: NonNullable<ReturnType<typeof listOf>>,
  site: WritingSite,
): string[] | undefined {
  const { version = last } = parseName(site.newest) ?? {};
  const [, keyword, star, named, from = ''] =
    /^(import|export) (?:\* as (\w+)|\{ ?(\w+) ?\})( from .*)$/.exec(lines[at] ?? '') ?? [];
  const old = star ?? named;
  if (old === undefined) return undefined;
  const isVersioned = old.includes(version);
  const name = isVersioned
    ? old.replace(version, site.version)
    : camelCase(`${site.words.join('_')}_${site.version.replace(/\W/g, '')}`);
  const withImport = lines.toSpliced(
    at + 1,
    0,
    `${keyword} * as ${name}${from.replace(last, site.stem)}`,
  );
  if (keyword === 'export') return isVersioned ? withImport : undefined;

  // Kysely orders by the keys, so the new key follows the last one's pattern.
  const entry = new RegExp(String.raw`^(\s+)(?:(['"]?)([\w-]+)\2: )?${old}(,?)$`);
  const row = withImport.findIndex((line) => entry.test(line));
  const [line = '', indent, quote, key, comma] = entry.exec(withImport[row] ?? '') ?? [];
  const like = key === undefined ? undefined : parseName(`${key}.ts`);
  if (row < 0 || (key === undefined ? !isVersioned : like?.version !== version)) return undefined;
  const label = like ? `${quote}${stemLike(like, site.version, site.words)}${quote}: ` : '';
  return withImport.toSpliced(
    row,
    1,
    comma ? line : `${line},`,
    `${indent}${label}${name}${comma}`,
  );
}

export function extendedList(site: WritingSite): NewFile[] {
  const list = listOf(site);
  const lines = list && extended(list, site);
  return list && lines
    ? [{ file: list.file, text: lines.join(list.newLine), isJournal: true }]
    : [];
}
