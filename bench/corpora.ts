import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';

/** Each migration makes a table that refers to the one before, indexes it, and alters that one. */
export const sqlMigration = (
  n: number,
  previous = Math.max(1, n - 1),
): string => `CREATE TABLE t${n} (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  parent_id uuid REFERENCES t${previous} (id),
  name text NOT NULL,
  active boolean NOT NULL DEFAULT true
);
CREATE INDEX t${n}_name ON t${n} (name);
ALTER TABLE t${previous} ADD COLUMN note${n} text;
`;

export const knexMigration = (
  n: number,
  previous = Math.max(1, n - 1),
): string => `export async function up(knex) {
  await knex.schema.createTable('t${n}', (table) => {
    table.uuid('id').primary().defaultTo(knex.fn.uuid());
    table.uuid('parent_id').references('id').inTable('t${previous}');
    table.text('name').notNullable().index();
    table.boolean('active').notNullable().defaultTo(true);
  });
  await knex.schema.alterTable('t${previous}', (table) => {
    table.text('note${n}');
  });
}

export async function down(knex) {
  await knex.schema.alterTable('t${previous}', (table) => {
    table.dropColumn('note${n}');
  });
  await knex.schema.dropTable('t${n}');
}
`;

export const knexAlteration = (
  table: string,
  n: number,
): string => `export async function up(knex) {
  await knex.schema.alterTable(${JSON.stringify(table)}, (table) => {
    table.text('added${n}');
  });
}
`;

/** A table with this many columns, each with an index. */
export const wideMigration = (count: number): string =>
  Array.from(
    { length: count },
    (_, at) => `ALTER TABLE wide ADD c${at} int;\nCREATE INDEX wide_${at} ON wide (c${at});\n`,
  ).join('');

export const applicationFile = (n: number): string =>
  Array.from(
    { length: 20 },
    (_, at) => `export const f${at} = (list) => list.map((x) => x * ${n}).filter(Boolean);\n`,
  ).join('');

/** Returns the files' paths. */
export function writeCorpus(
  folder: string,
  count: number,
  extension: string,
  textOf: (n: number) => string,
): string[] {
  mkdirSync(folder, { recursive: true });
  return Array.from({ length: count }, (_, at) => {
    const file = path.join(folder, `${String(at + 1).padStart(5, '0')}_change.${extension}`);
    writeFileSync(file, textOf(at + 1));
    return file;
  });
}
