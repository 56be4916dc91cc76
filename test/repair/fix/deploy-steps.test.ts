/** The steps that `fix` prints for what it can't rewrite lead a real server to where the migration would. */
import { expect, test } from 'vitest';
import { inProject, run } from '../../support/command';
import { realSchema, sharedDatabase } from '../../support/oracle';
import { history } from '../../support/project';

const emptyDatabase = sharedDatabase();

const BASE = `CREATE TABLE t (id serial PRIMARY KEY, n int NOT NULL DEFAULT 7 CHECK (n > 0), "Name" text NOT NULL UNIQUE);
  CREATE INDEX by_n ON t (n DESC) WHERE n > 1;
  CREATE TABLE child (t_id int REFERENCES t);
  INSERT INTO t ("Name") VALUES ('a'), ('b'); INSERT INTO child VALUES (1);`;

test.each([
  'ALTER TABLE t ALTER id TYPE bigint',
  'ALTER TABLE t ALTER n TYPE bigint',
  'ALTER TABLE child ALTER t_id TYPE bigint',
  'ALTER TABLE t RENAME "Name" TO title',
  'ALTER TABLE t RENAME TO things',
  'ALTER TABLE t ADD r float NOT NULL DEFAULT random() UNIQUE',
])('%s', async (change) => {
  inProject(history(BASE, change));
  const { stdout } = await run('fix migrations/002.sql');
  const steps = stdout.match(/(?<=^ {7}).*;$/gm);
  const outcomeOf = async (statements: string[]) => {
    const database = await emptyDatabase();
    for (const sql of [BASE, ...statements]) await database.exec(sql);
    const table = change.includes('things') ? 'things' : 't';
    await database.exec(
      `INSERT INTO ${table} (${change.includes('title') ? 'title' : '"Name"'}) VALUES ('c')`,
    );
    const { rows } = await database.query(
      `SELECT to_jsonb(each) - 'r' AS row FROM ${table} each ORDER BY id`,
    );
    const schema = await realSchema(database);
    // A column that replaces another comes last.
    for (const { columns } of schema) columns.sort((a, b) => a.name.localeCompare(b.name));
    return { rows, schema };
  };
  expect(await outcomeOf(steps)).toEqual(await outcomeOf([change]));
});

test('a required column is added nullable, filled, and then proved', async () => {
  inProject(history(BASE, 'ALTER TABLE t ADD owner int NOT NULL'));
  expect((await run('fix migrations/002.sql')).stdout).toMatch(
    /ADD COLUMN owner integer;\n.*always writes owner[^]*UPDATE t SET owner[^]*NOT VALID[^]*VALIDATE[^]*SET NOT NULL/,
  );
});
