/** Each recipe runs on a real server with rows, in Knex and in SQL, and has no finding. */
import { readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { splitSql } from '../../src/sql/split';
import { REAL_RUNNERS } from '../runners/real-runners';
import { MODULES, sharedServer } from '../runners/shared-server';
import { found, inProject } from '../support/command';
import { realSchema } from '../support/oracle';
import { history, knexUp } from '../support/project';

const newDatabase = sharedServer();

const [opening, ...recipes] = readFileSync(
  path.join(__dirname, '../../docs/recipes.md'),
  'utf8',
).split(/^## /m);
const blocksIn = (text: string, language: string) =>
  Array.from(
    text.matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'gm')),
    ([, code]) => code,
  );
const BASE = `${blocksIn(opening, 'sql')[0]}
  INSERT INTO customers SELECT n, n FROM generate_series(1, 100) n;
  INSERT INTO orders SELECT n * 250, n, n FROM generate_series(1, 100) n;`;

test.each(recipes.map((text) => [text.split('\n')[0], text]))('%s', async (title, text) => {
  const stateOf = async ({ client }) => ({
    schema: (await realSchema(client)).filter(({ name }) => !name.startsWith('knex')),
    orders: (await client.query('SELECT id, cents::int, currency FROM orders ORDER BY id')).rows,
  });
  const [byKnex, bySql, untouched] = [
    await newDatabase(),
    await newDatabase(),
    await newDatabase(),
  ];
  await untouched.client.query(BASE);

  const root = inProject({
    'knexfile.js': "module.exports = { client: 'pg', connection: process.env.DATABASE_URL };",
    ...history(knexUp(`await knex.raw(\`${BASE}\`);`), ...blocksIn(text, 'js')),
  });
  expect(await found('migrations', '--since', '002')).toEqual([]);
  symlinkSync(MODULES, path.join(root, 'node_modules'), 'junction');
  await REAL_RUNNERS.knex.run(root, byKnex.url, []);

  const files = [BASE, ...blocksIn(text, 'sql')];
  inProject(history(...files));
  expect(await found('migrations', '--since', '002')).toEqual([]);
  for (const file of files)
    for (const { start, end } of splitSql(file).pieces)
      await bySql.client.query(file.slice(start, end));

  const [state, before] = [await stateOf(bySql), await stateOf(untouched)];
  expect(await stateOf(byKnex)).toEqual(state);
  expect(state).not.toEqual(before);
  if (title !== 'A backfill') expect(state.orders).toEqual(before.orders);
});
