import path from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { migrate, ourSchema, realSchema, sharedDatabase } from '../support/oracle';
import { history, project } from '../support/project';
import { randomMigrations } from './random-builder-calls';

const emptyDatabase = sharedDatabase();

it("random builder calls leave our catalog as the real Knex leaves PostgreSQL's", () =>
  fc.assert(
    fc.asyncProperty(randomMigrations, async (migrations) => {
      const sources = migrations.map((source) => `${source}exports.down = async () => {};\n`);
      const folder = path.join(project(history(...sources)), 'migrations');
      const database = await emptyDatabase();
      await migrate(database, folder);
      expect(ourSchema(folder)).toEqual(await realSchema(database));
    }),
    { seed: 6, numRuns: 25, endOnFailure: true },
  ));
