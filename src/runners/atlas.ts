import { createHash } from 'node:crypto';
import path from 'node:path';
import type { Files } from '../source/files';
import { BY_URL } from './lock-timeouts';
import type { Runner } from './runner';
import { fileAt, upText } from './writing/sql-text';

const SUM = 'atlas.sum';
const NO_TRANSACTION = '-- atlas:txmode none';

/** A directive counts only among the comments that open the file. */
function hasDirective(text: string, directive: RegExp): boolean {
  return directive.test(/^(?:(?:--|#).*\r?\n)*/.exec(text)?.[0] ?? '');
}

/** Each file's hash covers all the files up to it, and the first line covers those hashes. */
function sumOf(folder: string, files: Files): string {
  const names = (files.list(folder) ?? []).filter((name) => name.endsWith('.sql')).sort();
  const [running, total] = [createHash('sha256'), createHash('sha256')];
  const lines = names.map((name) => {
    const text = files.read(path.join(folder, name)) ?? '';
    const hash = running.update(name).update(text).copy().digest('base64');
    total.update(name).update(hash);
    return `${name} h1:${hash}\n`;
  });
  return `h1:${total.digest('base64')}\n${lines.join('')}`;
}

const hasRightSum = (folder: string, files: Files) =>
  files.read(path.join(folder, SUM)) === sumOf(folder, files);

const optedOut = (text: string) => `${NO_TRANSACTION}\n\n${text}`;

export const atlas: Runner = {
  name: 'atlas',
  title: 'Atlas',
  claims: (survey) => survey.read(SUM) !== undefined && 'sure',
  skipsSubfolders: true,
  arrange({ entries, files }) {
    // A new database starts from the last checkpoint.
    const isCheckpoint = (file: string) => hasDirective(files.read(file) ?? '', /atlas:checkpoint/);
    const checkpoints = entries.filter(({ file }) => isCheckpoint(file)).map(({ name }) => name);
    const last = checkpoints.toSorted().at(-1) ?? '';
    return ({ name }) => {
      const version = name.replace(/_.*|\.sql$/, '');
      const role = checkpoints.includes(name) ? 'baseline' : undefined;
      return { order: name, id: version, role, superseded: name < last };
    };
  },
  sql: { send: ({ text }) => ({ optsOut: hasDirective(text, /atlas:txmode +none/) }) },
  transaction: 'file',
  lockTimeout: BY_URL,
  wayOut: {
    words: () => `in a migration that starts with \`${NO_TRANSACTION}\` and a blank line`,
    // There is no edit, because it would leave atlas.sum out of date.
  },
  bookkeeping: {
    edited:
      "Atlas will stop with a checksum mismatch until atlas.sum is made anew, and then won't run it again.",
    missing: 'Atlas will stop with a checksum mismatch until atlas.sum is made anew.',
    early:
      'Atlas will stop with “added out of order”, unless it is given `--exec-order non-linear`.',
  },
  writer: {
    write: (draft, site) => [
      fileAt(site, '.sql', draft.isConcurrent ? optedOut(upText(draft)) : upText(draft)),
    ],
    optOut: ({ file, text }) => [{ file, text: optedOut(text) }],
    // The sum is rewritten only where the same working gives the one that was there.
    checksums: ({ folder, files }, before) =>
      hasRightSum(folder, before)
        ? [{ file: path.join(folder, SUM), text: sumOf(folder, files), isJournal: true }]
        : [],
    notes: ({ folder, files }) => (hasRightSum(folder, files) ? [] : ['Run `atlas migrate hash`.']),
    schemaChanges: () => ['Add the indexes to your desired schema too.'],
  },
};
