import { fileAt, upText } from '../writing/sql-text';
import type { IndexChange, Writer } from '../writing/writer';
import { prismaModels, type Model } from './schema';

function schemaLine(
  { isDropped, table, name, columns }: IndexChange,
  model: Model | undefined,
): string {
  const fields = columns
    .map((column) => model?.fields.find((field) => field.column === column)?.name ?? column)
    .join(', ');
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
    const models = prismaModels(site.files, site.folder);
    // Prisma passes over partial indexes.
    const known = changes.filter(({ predicate }) => !predicate);
    return [
      'Change schema.prisma too, or `prisma migrate dev` will undo this:',
      ...known.map((change) =>
        schemaLine(
          change,
          models.find(({ table }) => table === change.table),
        ),
      ),
    ];
  },
};
