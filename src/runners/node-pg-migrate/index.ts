import { BY_ENVIRONMENT } from '../lock-timeouts';
import { padNumbers } from '../ordering';
import type { Range, Runner } from '../runner';
import { invokeWithBuilder } from './pgm';

const marker = (direction: string) =>
  new RegExp(String.raw`^[ \t]*--[ \t-]*${direction}\s+migration`, 'im');
const UP = marker('up');
const DOWN = marker('down');

/** Only what follows the Up marker runs. Without that marker the whole file does, whatever else it says. */
function downParts(text: string): Range[] {
  const [up, down] = [text.search(UP), text.search(DOWN)];
  if (up < 0) return [];
  return [{ start: 0, end: up }, ...(down > up ? [{ start: down, end: text.length }] : [])];
}

/** A name starts with milliseconds since 1970, or with the 17 digits of a time in UTC. */
function timeOf(name: string): number {
  const [prefix = ''] = name.split('_');
  const utc = /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(\d{3})$/;
  return (
    (utc.test(prefix)
      ? Date.parse(prefix.replace(utc, '$1-$2-$3T$4:$5:$6.$7Z'))
      : Number(prefix)) || 0
  );
}

export const nodePgMigrate: Runner = {
  name: 'node-pg-migrate',
  title: 'node-pg-migrate',
  claims: (survey) => survey.hasMarker(UP),
  arrange:
    () =>
    ({ name }) => ({
      order: padNumbers(`${timeOf(name)} ${name}`),
      id: name.replace(/\.\w+$/, ''),
    }),
  sql: { downParts, send: () => ({ atOnce: true }) },
  scripts: {
    recognises: (up) =>
      (up.names(/^_?pgm$/) || up.imports('node-pg-migrate') || /\bshorthands\b/.test(up.text)) &&
      'sure',
    invoke: (_m, _migration, wraps) => invokeWithBuilder(wraps),
  },
  transaction: 'deploy',
  lockTimeout: BY_ENVIRONMENT,
  wayOut: {
    words: () => 'in a script that calls `pgm.noTransaction()`, and not through `pgm.db`',
  },
  bookkeeping: {
    missing:
      'node-pg-migrate checks the files against what has run, and will stop at the next migration with “is preceding already run migration”.',
    early:
      'node-pg-migrate will stop with “is preceding already run migration”, unless it is given `--no-check-order`.',
  },
};
