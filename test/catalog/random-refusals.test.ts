import fc from 'fast-check';
import { expect, test } from 'vitest';
import { judgeFor } from '../support/judge';
import { sharedDatabase } from '../support/oracle';
import { PRELUDE, randomDdl } from './random-ddl';
import { randomExpressions, TYPED_SCHEMA } from './random-expressions';
import { randomMistakes, SCHEMA } from './random-mistakes';

const emptyDatabase = sharedDatabase();
/** For a larger sample, as in docs/accuracy.md. */
const RUNS = Number(process.env.REFUSAL_RUNS ?? 20);
const SEED = Number(process.env.REFUSAL_SEED ?? 11);
/** So that the history has tables enough of its own for a name that it lacks to be a mistake. */
const OWN_TABLES = ['v', 'w', 'x', 'y', 'z'].map((name) => `CREATE TABLE ${name} ()`);

test.each([
  ['everyday statements', SCHEMA, randomMistakes, 0.95],
  ['names, partitions and schemas', [...PRELUDE, ...OWN_TABLES], randomDdl, 0.92],
  ['expressions and queries', TYPED_SCHEMA, randomExpressions, 0.92],
])(
  'we refuse what PostgreSQL refuses, and nothing else: %s',
  async (title, schema, generator, recall) => {
    const falseAlarms: string[] = [];
    const missed: string[] = [];
    const count = { accepted: 0, refused: 0 };
    for (const statements of fc.sample(generator, { seed: SEED, numRuns: RUNS })) {
      const database = await emptyDatabase();
      const judge = judgeFor(18);
      const history: string[] = [];
      for (const statement of [...schema, ...statements]) {
        const error = await database.exec(statement).then(() => undefined, String);
        const ours = judge(statement, !error);
        count[error ? 'refused' : 'accepted']++;
        if (!error) history.push(statement);
        if (ours && !error) falseAlarms.push(`${ours}:\n${history.join(';\n')}`);
        if (error && !ours) missed.push(`${error}: ${statement}`);
      }
    }
    if (process.env.REFUSAL_RUNS)
      console.log(title, count, `missed ${missed.length}\n${missed.join('\n')}`);
    expect(falseAlarms).toEqual([]);
    expect(1 - missed.length / count.refused, missed.join('\n')).toBeGreaterThan(recall);
  },
  600_000,
);
