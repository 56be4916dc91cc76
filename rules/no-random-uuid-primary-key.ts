import {
  blame,
  columnNamed,
  isBuiltIn,
  keyNames,
  primaryKeyOf,
  randomUuidSource,
} from '../src/catalog';
import {
  changeInApplication,
  evidenceFor,
  habitFor,
  isLeftToApplication,
  isUuid,
} from '../src/keys';
import { subject } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';
import { formatBytes, formatCount } from '../src/simulator';

const COST =
  'The index takes {{size}}, and {{inserts}} inserts write {{wal}} of WAL instead of {{orderedWal}} ' +
  'with ordered UUIDs ({{basis}}). {{change}}; new rows can change generator with no rewrite.';
const SCATTERS = `so inserts land all over its index. ${COST}`;

const FIRST_VERSION_WITH_UUIDV7 = 18;

export default defineRule({
  description: 'Disallow primary keys that are random UUIDs',
  preset: 'recommended',
  severity: 'warn',
  strictOptions: { reportWithoutDefault: true },
  suggests: true,
  messages: {
    random: `Primary key \`{{subject}}\` defaults to {{generator}}(){{through}}, ${SCATTERS}`,
    application: `Primary key \`{{subject}}\` {{evidence}}, ${SCATTERS}`,
    noDefault: `Primary key \`{{subject}}\` is a UUID with no default, which the application most likely fills at random. ${COST}`,
  },
  options: {
    reportWithoutDefault: {
      type: 'boolean',
      default: false as boolean,
      description: 'Also report a UUID key with no default, where nothing shows how it is filled.',
    },
  },
  check({ migration, tables, catalog, files, costs, settings, options, report }) {
    const hasUuidv7 = settings.server.postgresVersion >= FIRST_VERSION_WITH_UUIDV7;
    for (const table of tables) {
      const index = primaryKeyOf(table);
      const column = index && columnNamed(table, keyNames(index)[0]);
      if (!index || !column || costs.isSmall(table)) continue;
      const measured = costs.shape(table).measured(column.name);
      const key = { table, column, measured, migration, catalog, files, settings };
      const { generator, domain, isWritten } = randomUuidSource(catalog, column) ?? {};
      if (!generator && !isLeftToApplication(key)) continue;
      const evidence = evidenceFor(key) ?? (generator ? undefined : habitFor(key));
      const isGuessed = options.reportWithoutDefault && isBuiltIn(column.type, 'uuid');
      if (evidence ? evidence.order === 'ordered' : !generator && !isGuessed) continue;

      const type = isUuid(catalog, column) || !column.type ? 'uuid' : 'uuid-text';
      const cost = costs.randomKeys(table, index, type);
      const newDefault = hasUuidv7
        ? 'default to uuidv7()'
        : 'UUIDv7 from the application or the pg_uuidv7 extension';
      report({
        at: blame(
          column.defaultSite ?? column.site ?? index.site,
          index.site,
          generator ? undefined : column.typeSite,
        ),
        messageId: generator ? 'random' : evidence ? 'application' : 'noDefault',
        standing: { table, mend: { kind: 'replaceKey', index } },
        cost,
        suggest: isWritten && hasUuidv7 ? [{ kind: 'uuidv7', table, column }] : [],
        data: {
          subject: subject(table, [column.name]),
          generator: generator ?? '',
          through: domain ? ` through its domain \`${domain}\`` : '',
          evidence: evidence?.says ?? '',
          size: formatBytes(cost.indexBytes),
          inserts: formatCount(cost.inserts),
          wal: formatBytes(cost.walBytes),
          orderedWal: formatBytes((cost.switched ?? cost.orderedUuid).walBytes),
          basis: cost.basis,
          change:
            evidence?.change ??
            (generator
              ? `Use a bigint identity column, or ${newDefault}`
              : changeInApplication(key)),
        },
      });
    }
  },
});
