import { camelCase, pascalCase } from '../writing/naming';
import { Script } from '../writing/script-text';
import type { Paragraph, Writer, WritingSite } from '../writing/writer';

/** TypeORM orders migrations by the time that ends their classes' names, whatever the files are called. */
function timeFor({ version, now, samples }: WritingSite): number {
  if (/^\d{13}$/.test(version)) return Number(version);
  const times = samples.map((text) => Number(/class \w*?(\d{13})\b/.exec(text)?.[1] ?? 0));
  return Math.max(now.getTime(), ...times.map((time) => time + 1));
}

const classNameFor = (site: WritingSite) => `${pascalCase(site.words)}${timeFor(site)}`;

/** The default mode refuses `transaction = false`. This works in every mode. */
const commit = (handle: string) => ({
  before: [
    '// What follows must not share a transaction with earlier statements.',
    `const wasInTransaction = ${handle}.isTransactionActive;`,
    `if (wasInTransaction) await ${handle}.commitTransaction();`,
  ],
  after: [`if (wasInTransaction) await ${handle}.startTransaction();`],
});

export const typeormWriter: Writer = {
  commit,
  copy(text, site) {
    const own = /(?<=\b(?:class\s+|exports\.|name\s*=\s*['"`]))[A-Za-z_]\w*?\d{13}\b/g;
    return text.replace(own, classNameFor(site));
  },
  write(draft, site) {
    const script = new Script(site);
    const name = classNameFor(site);
    const send = (sql: string) => `await queryRunner.query(${sql});`;
    const { before, after } = commit('queryRunner');
    const outside = (part: Paragraph[]) => [
      ...before,
      '',
      ...script.sending(part, send),
      '',
      ...after,
    ];
    return [
      script.file(draft, [
        script.importingType('MigrationInterface, QueryRunner', 'typeorm'),
        '',
        ...script.exportedClass(name, script.isTypeScript ? ' implements MigrationInterface' : '', [
          `name = ${script.literal(name)};`,
          ...script.methods(draft, `queryRunner${script.typed('QueryRunner')}`, (part) =>
            draft.isConcurrent ? outside(part) : script.sending(part, send),
          ),
        ]),
      ]),
    ];
  },
  notes: (_, commits) => [
    ...(commits
      ? [
          "It commits TypeORM's transaction, so earlier migrations of the same deploy stay applied if it fails.",
        ]
      : []),
    'If your data source lists migrations one by one, add each new one there.',
  ],
  schemaChanges: (changes) => [
    'Change the entities too, or `migration:generate` will undo this. Where a relation has the column, name the relation:',
    ...changes.map(({ isDropped, table, name, columns, predicate }) => {
      const where = predicate ? `, { where: ${JSON.stringify(predicate)} }` : '';
      const decorator = `@Index(${JSON.stringify(name)}, ${JSON.stringify(columns.map(camelCase))}${where})`;
      return isDropped
        ? `// ${table}: remove the @Index for ${name}`
        : `${decorator} // on ${table}`;
    }),
  ],
};
