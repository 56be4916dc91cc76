import path from 'node:path';
import { byName } from './ordering';
import type { Runner } from './runner';
import { dependsOn } from './survey';

export const prisma: Runner = {
  name: 'prisma',
  title: 'Prisma',
  claims: (survey) => survey.hasName(/(?:^|\/)migration\.sql$/),
  arrange: byName,
  sql: {
    // From 7.4 on, Prisma sends a migration one statement at a time.
    send: ({ file, files }) => ({
      atOnce: !dependsOn(files, path.resolve(file, '../..'), 'prisma', 7, 4),
    }),
  },
  transaction: 'none',
};
