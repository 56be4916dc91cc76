import path from 'node:path';
import { fileAt, upText } from '../writing/sql-text';
import type { IndexChange, Writer, WritingSite } from '../writing/writer';

interface Model {
  name: string;
  /** Each field's name, by its column's. */
  fields: Map<string, string>;
}

/** The models in the schema files beside the migrations' folder, by their tables' names. */
function modelsNear({ folder, files }: WritingSite): Map<string, Model> {
  const texts = ['..', '../schema', '../models'].flatMap((near) =>
    (files.list(path.join(folder, near)) ?? [])
      .filter((name) => name.endsWith('.prisma'))
      .map((name) => files.read(path.join(folder, near, name)) ?? ''),
  );
  const models = new Map<string, Model>();
  for (const [, name = '', body = ''] of texts
    .join('\n')
    .matchAll(/^model\s+(\w+)\s*\{([^]*?)^\}/gm)) {
    const mapped = body.matchAll(/^\s*(\w+)\s.*\s@map\((?:name:\s*)?"(.*?)"\)/gm);
    const fields = new Map(Array.from(mapped, ([, field = '', column = '']) => [column, field]));
    models.set(/@@map\((?:name:\s*)?"(.*?)"\)/.exec(body)?.[1] ?? name, { name, fields });
  }
  return models;
}

function schemaLine(
  { isDropped, table, name, columns }: IndexChange,
  model: Model | undefined,
): string {
  const fields = columns.map((column) => model?.fields.get(column) ?? column).join(', ');
  const where = `model ${model?.name ?? table}`;
  return isDropped
    ? `// ${where}: remove @@index([${fields}])`
    : `@@index([${fields}], map: ${JSON.stringify(name)}) // ${where}`;
}

export const prismaWriter: Writer = {
  onePerMigration: true,
  write: (draft, site) => [fileAt(site, '/migration.sql', upText(draft))],
  notes: (_, commits) =>
    commits
      ? [
          'If a build fails, drop its index, and run `prisma migrate resolve --rolled-back` before the retry.',
        ]
      : [],
  schemaChanges(changes, site) {
    const models = modelsNear(site);
    // Prisma passes over partial indexes.
    const known = changes.filter(({ predicate }) => !predicate);
    return [
      'Change schema.prisma too, or `prisma migrate dev` will undo this:',
      ...known.map((change) => schemaLine(change, models.get(change.table))),
    ];
  },
};
