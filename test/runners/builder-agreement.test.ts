import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { lintFolder } from '../support/lint';
import { ourSchema, realSchema } from '../support/oracle';
import { write } from '../support/project';
import { BUILDERS, randomBodies } from './random-calls';
import { REAL_BUILDERS } from './real-builders';
import { projectWithModules, sharedServer, TOOLS } from './shared-server';

const newDatabase = sharedServer();

test.each(BUILDERS)(
  "random calls leave our catalog as the real %s leaves PostgreSQL's",
  async (name) => {
    const { source, extension, open } = REAL_BUILDERS[name];
    let accepted = 0;
    const property = fc.asyncProperty(randomBodies(name), async (bodies) => {
      const { url, client } = await newDatabase();
      const root = projectWithModules({
        'package.json': readFileSync(path.join(TOOLS, 'package.json')),
      });
      mkdirSync(path.join(root, 'migrations'));
      const tool = await open(url);
      for (const [at, body] of bodies.entries()) {
        const file = `${100 + at}_change.${extension}`;
        write(root, { [`.tried/${file}`]: source(body) });
        const tried = path.join(root, '.tried', file);
        const hasRun = await Promise.resolve(tool.perform(tried)).then(
          () => true,
          () => false,
        );
        if (hasRun) write(root, { [`migrations/${file}`]: source(body) });
        rmSync(tried);
        accepted += Number(hasRun);
      }
      await tool.close();
      expect(ourSchema(path.join(root, 'migrations'))).toEqual(await realSchema(client));
      const findings = await lintFolder(root, {
        only: ['no-unreadable-ddl', 'no-failing-statement'],
      });
      expect(findings.map(({ text, message }) => [text, message])).toEqual([]);
    });
    const numRuns = Number(process.env.RUNS ?? 5);
    await fc.assert(property, { seed: 14, numRuns, endOnFailure: true });
    expect(accepted).toBeGreaterThan(numRuns * 5);
  },
);
