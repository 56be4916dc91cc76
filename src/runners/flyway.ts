import path from 'node:path';
import { isConcurrent, type Statement } from '../sql/operations';
import { padNumbers, versionKey } from './ordering';
import type { Runner } from './runner';

const VERSIONED = /(?:^|\/)[VB](\d[\d._]*?)__[^/]*$/;
const REPEATABLE = /(?:^|\/)R__[^/]*$/;

function orderOf(name: string): string {
  const version = VERSIONED.exec(name)?.[1];
  if (version !== undefined) return padNumbers(version.replaceAll('_', '.'));
  return REPEATABLE.test(name) ? `~${path.posix.basename(name)}` : versionKey(name);
}

function cannotRunInTransaction({ operations }: Statement): boolean {
  return operations.some(
    (operation) =>
      isConcurrent(operation) ||
      (operation.kind === 'rewrite' && operation.command === 'VACUUM FULL') ||
      (operation.kind === 'reindex' && !/index|table/.test(operation.scope)),
  );
}

export const flyway: Runner = {
  name: 'flyway',
  title: 'Flyway',
  claims: (survey) => survey.hasName(VERSIONED) || survey.hasName(REPEATABLE),
  arrange:
    () =>
    ({ name }) => ({ order: orderOf(name) }),
  sql: {
    send: ({ file, files, statements }) => ({
      optsOut:
        /^\s*executeInTransaction\s*=\s*false/im.test(files.read(`${file}.conf`) ?? '') ||
        statements.every(cannotRunInTransaction),
    }),
    // Flyway refuses a file that mixes statements that need a transaction with ones that can't have one.
    bindsNeighbours: () => true,
  },
  transaction: 'file',
  wayOut: {
    words: () => 'in a migration of its own, which Flyway then runs outside a transaction',
    edit: ({ statements }) => (statements === 1 ? [] : undefined),
  },
};
