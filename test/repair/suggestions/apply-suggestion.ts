import { expect } from 'vitest';
import { lint } from '../../support/lint';
import type { Files } from '../../support/project';
import { snapshotOf } from '../../support/snapshot';

export const BASE = `CREATE TABLE t (id int PRIMARY KEY, a int, b int, "it's" int, at timestamptz);
  CREATE INDEX t_b_index ON t (b);
  CREATE TABLE whole (k int PRIMARY KEY) PARTITION BY LIST (k); CREATE TABLE part PARTITION OF whole FOR VALUES IN (1)`;

const SNAPSHOT = snapshotOf({
  big: { rows: 1e7, columns: { at: { correlation: 1 }, rare: { nullShare: 0.9 } } },
});

export const NEW_KEY =
  "knex.schema.createTable('u', (t) => { t.integer('a').references('t.id'); })";
export const alter = (calls: string) => `knex.schema.alterTable('t', (t) => { ${calls} })`;
export const create = (calls: string) =>
  `exports.up = async (knex) => {\n  await knex.schema.createTable('u', (t) => {\n    ${calls}\n  });\n};\n` +
  "exports.down = (knex) => knex.schema.dropTable('u');\n";
export const knexWith = (up: string, down = 'Promise.resolve()') =>
  `exports.up = (knex) => ${up};\nexports.down = (knex) => ${down};\n`;

/** Under the preset that has the rule at its widest. */
export function findingsOf(files: Files, rule: string) {
  return lint(
    { ...files, 'sizes.json': SNAPSHOT },
    {
      preset: rule === 'prefer-timestamptz' ? 'strict' : 'recommended',
      settings: { postgresVersion: 18, statistics: 'sizes.json' },
    },
  );
}

/** Takes the rule's suggestion in one file, and checks that it ends the finding and starts no other. */
export async function applySuggestion(rule: string, files: Files, name: string) {
  const inFile = async (all: Files) =>
    (await findingsOf(all, rule)).filter(({ file }) => file === name);
  const before = await inFile(files);
  const [suggestion] = before.find((finding) => finding.rule === rule)?.suggestions ?? [];
  expect(suggestion).toBeDefined();
  const { range, text } = suggestion.fix;
  const old = String(files[name]);
  const edited = { ...files, [name]: old.slice(0, range[0]) + text + old.slice(range[1]) };

  const others = before.map((finding) => finding.rule).filter((other) => other !== rule);
  expect((await inFile(edited)).filter((finding) => !others.includes(finding.rule))).toEqual([]);
  return edited;
}
