/** The order in which each runner takes its migrations. */
import path from 'node:path';
import type { Files } from '../source/files';
import { isScript, stemOf } from './file-names';

export interface Entry {
  file: string;
  /** Its path from the history's folder, with forward slashes. */
  name: string;
}

const FLYWAY = /(?:^|\/)[VB](\d[\d._]*?)__[^/]*$/;
const REPEATABLE = /(?:^|\/)R__[^/]*$/;
const TYPEORM_CLASS = /\bclass\s+\w*?(\d{13})\b/;
const TYPEORM_NAME = /\bname\s*(?::\s*string\s*)?=\s*['"`]\w*?(\d{13})['"`]/;
/** Digits in a timestamp down to the millisecond. */
const DATE_DIGITS = 17;

function padNumbers(text: string): string {
  return text.replace(/\d+/g, (digits) => digits.padStart(20, '0'));
}

/** Sorts numbers by value, and dates by time however many digits they have. */
export function versionKey(name: string): string {
  const dated = name
    .replace(/^[a-z]{0,9}[-_]?(?=\d)/i, '')
    .replace(/^(?:19|20)\d\d-?[01]\d-?[0-3]\d(?:[-T]?\d\d){0,3}\d{0,3}(?!\d)/, (date) =>
      date.replace(/\D/g, '').padEnd(DATE_DIGITS, '0'),
    );
  // A space sorts first, so that 2_users comes before 2.1_orders.
  return padNumbers(dated.replace(/^(\d+(?:\.\d+)*)[_.-]*/, '$1 '));
}

function flywayKey({ name }: Entry): string {
  const version = FLYWAY.exec(name)?.[1];
  if (version !== undefined) return padNumbers(version.replaceAll('_', '.'));
  return REPEATABLE.test(name) ? `~${path.posix.basename(name)}` : versionKey(name);
}

function drizzleJournal(folder: string, files: Files): string[] | undefined {
  const text = files.read(path.join(folder, 'meta', '_journal.json'));
  try {
    const { entries } = JSON.parse(text ?? '') as { entries: { tag: string }[] };
    return entries.map(({ tag }) => tag);
  } catch {
    return undefined;
  }
}

function typeormTimestamp({ file }: Entry, files: Files): string | undefined {
  const text = (isScript(file) && files.read(file)) || '';
  if (!/queryRunner|MigrationInterface/i.test(text)) return undefined;
  return (TYPEORM_NAME.exec(text) ?? TYPEORM_CLASS.exec(text))?.[1];
}

function keyFor(entries: Entry[], files: Files): (entry: Entry) => string {
  const [first] = entries;
  const journal = first && drizzleJournal(path.dirname(first.file), files);
  if (journal) {
    const places = new Map(journal.map((tag, at) => [tag, at]));
    return ({ name }) => padNumbers(String(places.get(stemOf(name)) ?? journal.length));
  }
  if (entries.some(({ name }) => FLYWAY.test(name))) return flywayKey;
  // Diesel compares what stands before the first underscore, without its dashes.
  if (entries.some(({ name }) => /^\d[^/]*\/up\.sql$/.test(name))) {
    return ({ name }) => name.replace(/[_/].*/, '').replaceAll('-', '');
  }
  if (entries.some(({ name }) => name.endsWith('/migration.sql'))) return ({ name }) => name;
  const script = entries.find(({ name }) => isScript(name) && /\d/.test(name));
  if (script && typeormTimestamp(script, files)) {
    return (entry) => typeormTimestamp(entry, files) ?? entry.name;
  }
  // Knex sorts names as text.
  if (script && /\bknex\b/i.test(files.read(script.file) ?? '')) return ({ name }) => name;
  return ({ name }) => versionKey(name);
}

const compare = (a: string, b: string) => Number(a > b) - Number(a < b);

export function inRunnerOrder(entries: Entry[], files: Files): Entry[] {
  const keyOf = keyFor(entries, files);
  return entries
    .map((entry) => ({ entry, key: keyOf(entry) }))
    .sort((a, b) => compare(a.key, b.key) || compare(a.entry.name, b.entry.name))
    .map(({ entry }) => entry);
}
