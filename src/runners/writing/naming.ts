/** Names a new migration after the pattern of the newest one. */
import path from 'node:path';
import { isNamedByFolder, stemOf } from '../file-names';

const DATE = String.raw`(?:19|[2-9]\d)\d\d[-_]?(?:0[1-9]|1[0-2])[-_]?[0-3]\d`;
/** A date, with a time or a counter. A later group of digits counts only if no word starts with it. */
const DATED = new RegExp(String.raw`^${DATE}(?:[-_T]?\d+(?=[-_.TZ]|$))*Z?(?!\d)`);
/** Dots part a version, and so do underscores where two of them end it. */
const NUMBERED = /^\d+(?:(?:[._]\d+)+(?=__)|(?:\.\d+)*)/;
const DIGITS_TO_MINUTE = 12;
const DIGITS_TO_SECOND = 14;
/** The digits of a time since 1970, and the milliseconds in its unit. */
const EPOCH_UNITS = new Map([
  [10, 1000],
  [13, 1],
]);

export interface MigrationName {
  prefix: string;
  version: string;
  /** What parts the version from the title. */
  separator: string;
  title: string;
}

/** Takes a migration's path. The name may be that of its folder. */
export function parseName(file: string): MigrationName | undefined {
  const base = path.basename(file);
  const stem = isNamedByFolder(base)
    ? path.basename(path.dirname(file))
    : stemOf(base).replace(/(?:\.[a-z]+)+$/, '');
  const [, prefix = '', rest] = /^([A-Za-z]{0,9}[-_]?)(\d.*)$/.exec(stem) ?? [];
  const version = rest && (DATED.exec(rest) ?? NUMBERED.exec(rest))?.[0];
  if (!rest || !version) return undefined;
  const [, separator = '', title = ''] = /^([-_. ]*)(.*)$/.exec(rest.slice(version.length)) ?? [];
  return { prefix, version, separator, title };
}

const digitsOf = (text: string) => text.replace(/\D/g, '');

function withDigits(mask: string, digits: string): string {
  let at = 0;
  return mask.replace(/\d/g, () => digits[at++] ?? '0');
}

function plusOne(version: string): string {
  return version.replace(/\d+(?=\D*$)/, (last) =>
    String(BigInt(last) + 1n).padStart(last.length, '0'),
  );
}

function nextDated(last: string, now: Date): string {
  const digits = digitsOf(last);
  const at = (time: Date) =>
    withDigits(last, digitsOf(time.toISOString()).slice(0, DIGITS_TO_SECOND));
  if (digits.length < DIGITS_TO_MINUTE) {
    const counter = digits.length > 8 ? '1'.padStart(digits.length - 8, '0') : '';
    const today = withDigits(last, digitsOf(now.toISOString()).slice(0, 8) + counter);
    return today > last ? today : plusOne(last);
  }
  if (at(now) > last) return at(now);
  const iso = withDigits('0000-00-00T00:00:00Z', digits);
  const tick = digits.length < DIGITS_TO_SECOND ? 60_000 : 1000;
  return Number.isNaN(Date.parse(iso)) ? plusOne(last) : at(new Date(Date.parse(iso) + tick));
}

/** The present time where versions are times, unless the last one lies ahead, and otherwise one more. */
export function nextVersion(last: string, now: Date): string {
  if (DATED.test(last)) return nextDated(last, now);
  const unit = /^[1-9]\d+$/.test(last) && EPOCH_UNITS.get(last.length);
  const present = unit ? Math.floor(now.getTime() / unit) : 0;
  return present > Number(last) ? String(present) : plusOne(last);
}

const capitalised = (word: string) => word.charAt(0).toUpperCase() + word.slice(1);

export const pascalCase = (words: readonly string[]): string => words.map(capitalised).join('');

/** For a column's name as an ORM's property would most likely have it. */
export const camelCase = (name: string): string =>
  name.replace(/_+([a-z\d])/g, (_, letter: string) => letter.toUpperCase());

/** Joins words as the title of `like` does. */
export function stemLike(like: MigrationName, version: string, words: readonly string[]): string {
  const { prefix, separator, title } = like;
  if (title === '') return prefix + version;
  const isPascal = /^[A-Z][A-Za-z\d]*$/.test(title);
  const joiner = /[-_]/.exec(title)?.[0] ?? (separator === '-' ? '-' : '_');
  return prefix + version + separator + (isPascal ? pascalCase(words) : words.join(joiner));
}
