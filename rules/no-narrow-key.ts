import {
  baseType,
  blame,
  columnNamed,
  functionsIn,
  isBuiltIn,
  keyNames,
  listedRows,
  primaryKeyOf,
  typeText,
  type Catalog,
  type Column,
} from '../src/catalog';
import { blocking, subject } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';

const INTEGERS = [
  { name: 'int2', bytes: 2, limit: '32,767' },
  { name: 'int4', bytes: 4, limit: '2.1 billion' },
  { name: 'int8', bytes: 8, limit: '' },
];
const MAX_USED_SHARE = 0.5;
const WIDENING = 'Widening it in place rewrites the table, which {{blocking}}.';

function integerOf(catalog: Catalog, column: Column | undefined) {
  const type = column?.type && baseType(catalog, column.type);
  const found = INTEGERS.find(({ name }) => isBuiltIn(type, name));
  return type && found && { ...found, text: typeText(catalog, type) };
}

const isGenerated = ({ generation, default: value }: Column) =>
  generation === 'serial' ||
  generation === 'identity' ||
  (value !== undefined && functionsIn(value).includes('nextval'));

export default defineRule({
  description: 'Disallow integer keys that will run out',
  preset: 'recommended',
  severity: 'warn',
  strictOptions: { reportGenerated: true },
  messages: {
    foreignKey:
      'Foreign key `{{subject}}` is {{type}} but `{{parent}}` is {{parentType}}, so inserts fail once ' +
      `that key passes {{limit}}. ${WIDENING} Make it {{parentType}} before the table grows.`,
    used:
      'Key `{{subject}}` has used {{percent}}% of {{type}} in the snapshot, and inserts fail after ' +
      `{{limit}}. ${WIDENING} Add a bigint column, fill it in batches, and swap the two.`,
    generated:
      'Primary key `{{subject}}` is a generated {{type}}, so inserts fail after {{limit}} values, ' +
      `counting deleted rows and failed inserts. ${WIDENING} Make it bigint from the start.`,
  },
  options: {
    reportGenerated: {
      type: 'boolean',
      default: false as boolean,
      description: 'Also report a new serial or identity primary key of four bytes.',
    },
  },
  check({ tables, catalog, costs, options, report }) {
    // Widening a key leaves the tables that refer to it behind, without changing them.
    const children = tables
      .filter(({ columns }) => columns.some(({ typeSite }) => typeSite))
      .flatMap((table) => catalog.tablesReferencing(table))
      .filter(({ partitionOf }) => partitionOf === undefined);
    for (const table of new Set([...tables, ...children])) {
      const about = (
        column: Column,
        { text, limit }: { text: string; limit: string },
        more = {},
      ) => {
        const cost = costs.lock(table, 'ACCESS EXCLUSIVE', ({ indexes }) => ({
          kind: 'rewrite',
          indexes,
        }));
        const data = {
          subject: subject(table, [column.name]),
          type: text,
          limit,
          blocking: blocking(cost),
        };
        return { cost, data: { ...data, ...more } };
      };

      for (const key of table.foreignKeys) {
        const parent = catalog.table(key.references);
        for (const [at, name] of key.columns.entries()) {
          const column = columnNamed(table, name);
          const referenced = parent && columnNamed(parent, key.referencedColumns[at]);
          const [own, theirs] = [integerOf(catalog, column), integerOf(catalog, referenced)];
          if (!column || !referenced || !own || !theirs || own.bytes >= theirs.bytes) continue;
          report({
            at: blame(key.site, column.typeSite, referenced.typeSite),
            messageId: 'foreignKey',
            standing: { table },
            ...about(column, own, {
              parent: subject(parent, [referenced.name]),
              parentType: theirs.text,
            }),
          });
        }
      }

      const measured = costs.shape(table).size.statistics?.integerKeys ?? [];
      const primaryKey = primaryKeyOf(table);
      for (const column of table.columns) {
        const own = integerOf(catalog, column);
        const at = column.typeSite ?? column.site;
        if (!own || !at || own.name === 'int8') continue;
        const { usedShare = 0 } =
          measured.find((each) => each.column === column.name && each.bytes === own.bytes) ?? {};
        if (usedShare >= MAX_USED_SHARE) {
          const percent = Math.round(100 * usedShare);
          report({
            at,
            messageId: 'used',
            standing: { table },
            ...about(column, own, { percent }),
          });
        } else if (
          options.reportGenerated &&
          // Whoever chooses smallint expects few rows.
          own.name === 'int4' &&
          isGenerated(column) &&
          primaryKey &&
          keyNames(primaryKey).includes(column.name) &&
          !costs.isSmall(table) &&
          listedRows(catalog, table) === undefined
        ) {
          report({ at, messageId: 'generated', ...about(column, own) });
        }
      }
    }
  },
});
