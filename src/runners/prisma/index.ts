import path from 'node:path';
import type { Statement } from '../../sql/operations';
import { BY_URL } from '../lock-timeouts';
import { byName } from '../ordering';
import type { Runner } from '../runner';
import { dependsOn } from '../survey';
import { prismaWriter } from './writer';

/** From 7.4 on Prisma sends one statement at a time, unless its own parser fails on the file. */
const defeatsSplitter = ({ operations }: Statement): boolean =>
  operations.some((operation) => operation.kind === 'dropIndex' && operation.concurrently);

export const prisma: Runner = {
  name: 'prisma',
  title: 'Prisma',
  claims: (survey) => survey.hasName(/(?:^|\/)migration\.sql$/),
  arrange: byName,
  sql: {
    send: ({ file, files, statements }) => ({
      atOnce:
        !dependsOn(files, path.resolve(file, '../..'), 'prisma', 7, 4) ||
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
  writer: prismaWriter,
};
