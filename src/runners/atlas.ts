import { BY_URL } from './lock-timeouts';
import type { Runner } from './runner';

const NO_TRANSACTION = '-- atlas:txmode none';

/** A directive counts only among the comments that open the file. */
function hasDirective(text: string, directive: RegExp): boolean {
  return directive.test(/^(?:(?:--|#).*\r?\n)*/.exec(text)?.[0] ?? '');
}

export const atlas: Runner = {
  name: 'atlas',
  title: 'Atlas',
  claims: (survey) => survey.read('atlas.sum') !== undefined,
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
};
