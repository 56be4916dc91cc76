import path from 'node:path';
import type { Statement } from '../../sql/operations';
import { BY_URL } from '../lock-timeouts';
import { byName } from '../ordering';
import { hasVersionFrom } from '../project/versions';
import type { Runner } from '../runner';
import { fillers } from './schema';
import { prismaWriter } from './writer';

const NAME = /(?:^|\/)migration\.sql$/;

/** From 7.4 on Prisma sends one statement at a time, unless its own parser fails on the file. */
const defeatsSplitter = ({ operations }: Statement): boolean =>
  operations.some((operation) => operation.kind === 'dropIndex' && operation.concurrently);

export const prisma: Runner = {
  name: 'prisma',
  title: 'Prisma',
  dependencies: { 'package.json': ['prisma', '@prisma/client'] },
  claims: (survey) =>
    survey.hasName(NAME) && (survey.read('migration_lock.toml') === undefined ? 'likely' : 'sure'),
  takes: () => ({ names: NAME, like: '20240101000000_name/migration.sql' }),
  arrange: byName,
  sql: {
    send: ({ file, files, statements }) => ({
      atOnce:
        !hasVersionFrom(files, path.resolve(file, '../..'), 'prisma', '7.4') ||
        statements.some(defeatsSplitter),
    }),
  },
  transaction: 'none',
  lockTimeout: BY_URL,
  bookkeeping: {
    edited:
      "Its checksum differs, so `prisma migrate dev` will ask to reset the database, and `migrate deploy` won't run it again.",
    missing: '`prisma migrate dev` will find it missing, and ask to reset the database.',
  },
  fillers,
  writer: prismaWriter,
};
