import path from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ourSchema, realSchema, sharedDatabase } from '../support/oracle';
import { project } from '../support/project';
import { PRELUDE, randomDdl } from './random-ddl';

const emptyDatabase = sharedDatabase();

test('random DDL leaves the same schema as it does on PostgreSQL', async () => {
  for (const statements of fc.sample(randomDdl, { seed: 7, numRuns: 30 })) {
    const database = await emptyDatabase();
    const accepted: string[] = [];
    for (const statement of [...PRELUDE, ...statements]) {
      await database.exec(statement).then(
        () => accepted.push(statement),
        () => undefined,
      );
    }
    const text = accepted.join(';\n');
    const folder = path.join(project({ 'migrations/1.sql': text }), 'migrations');
    expect(ourSchema(folder), text).toEqual(await realSchema(database));
  }
});
