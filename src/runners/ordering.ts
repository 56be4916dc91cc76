/** The orders in which tools take their migrations, each as a key to compare as text. */
import type { Runner } from './runner';

/** Digits in a timestamp down to the millisecond. */
const DATE_DIGITS = 17;

/** What may stand before a version's digits, as the `V` does in `V2__users.sql`. */
export const VERSION_PREFIX = /^[a-z]{0,9}[-_]?(?=\d)/i;

export const compareText = (a: string, b: string): number => Number(a > b) - Number(a < b);

export function padNumbers(text: string): string {
  return text.replace(/\d+/g, (digits) => digits.padStart(20, '0'));
}

/** Sorts numbers by value, and dates by time however many digits they have, even on a day such as the 97th. */
export function versionKey(name: string): string {
  const dated = name
    .replace(VERSION_PREFIX, '')
    .replace(/^(?:19|20)\d\d(?:-?\d\d){2}(?:[-T]?\d\d){0,3}\d{0,3}(?!\d)/, (date) =>
      date.replace(/\D/g, '').padEnd(DATE_DIGITS, '0'),
    );
  // A space sorts first, so that 2_users comes before 2.1_orders.
  return padNumbers(dated.replace(/^(\d+(?:\.\d+)*)[_.-]*/, '$1 '));
}

/** What a reader would expect, for where a tool's own order isn't known. */
export const byVersion: Runner['arrange'] =
  () =>
  ({ name }) => ({ order: versionKey(name) });

/** So `10_` precedes `2_`. */
export const byName: Runner['arrange'] =
  () =>
  ({ name }) => ({ order: name });

const numberOf = (name: string): string | undefined => /^\d+/.exec(name)?.[0];

/** For a tool that compares leading numbers by value, so that an 8-digit date precedes any 14-digit one. */
export const byNumber: Runner['arrange'] =
  () =>
  ({ name }) => {
    const number = numberOf(name);
    const version = number && padNumbers(number);
    return { order: version ?? `~${name}`, id: version, version };
  };

/** For a tool that sorts names as text, and records only the leading number. */
export const byNameWithNumber: Runner['arrange'] =
  () =>
  ({ name }) => ({
    order: name,
    id: numberOf(name),
    version: numberOf(name),
  });

/** For a tool that sorts and records names without their extensions. */
export const byStem: Runner['arrange'] =
  () =>
  ({ name }) => {
    const stem = name.replace(/\.\w+$/, '');
    return { order: stem, id: stem };
  };
