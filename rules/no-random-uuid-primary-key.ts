import {
  baseType,
  blame,
  columnNamed,
  isBuiltIn,
  keyNames,
  primaryKeyOf,
  randomUuidSource,
} from '../src/catalog';
import { subject } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';
import { formatBytes, formatCount, formatNumber } from '../src/simulator';

const COST =
  'Its index takes {{size}} with leaves {{fill}}% full, and {{inserts}} inserts write {{pages}} of ' +
  'its pages, against {{orderedSize}} and {{orderedPages}} with ordered UUIDs or {{bigintSize}} ' +
  'and {{bigintPages}} with bigint ({{basis}}). Use a bigint identity column, or {{uuidv7}}.';

const FIRST_VERSION_WITH_UUIDV7 = 18;

export default defineRule({
  description: 'Disallow primary keys that are random UUIDs',
  preset: 'recommended',
  severity: 'warn',
  strictOptions: { reportWithoutDefault: true },
  suggests: true,
  messages: {
    random: `Primary key \`{{subject}}\` defaults to {{generator}}(){{through}}, so inserts land all over its index. ${COST}`,
    noDefault: `Primary key \`{{subject}}\` is a UUID with no default, which the application most likely fills at random. ${COST}`,
  },
  options: {
    reportWithoutDefault: {
      type: 'boolean',
      default: false as boolean,
      description: 'Also report a UUID key that has no default.',
    },
  },
  check({ tables, catalog, costs, settings, options, report }) {
    const hasUuidv7 = settings.server.postgresVersion >= FIRST_VERSION_WITH_UUIDV7;
    for (const table of tables) {
      const key = primaryKeyOf(table);
      const column = key && columnNamed(table, keyNames(key)[0]);
      if (!key || !column || costs.isSmall(table)) continue;
      const isUuid = isBuiltIn(column.type && baseType(catalog, column.type), 'uuid');
      const { generator, domain, isWritten } = randomUuidSource(catalog, column) ?? {};
      const isBare =
        isBuiltIn(column.type, 'uuid') &&
        !column.default &&
        !column.generation &&
        column.site &&
        !table.doubtful;
      if (!generator && !(options.reportWithoutDefault && isBare)) continue;

      const cost = costs.randomKeys(table, key, isUuid || !column.type ? 'uuid' : 'uuid-text');
      report({
        at: blame(
          column.defaultSite ?? column.site ?? key.site,
          key.site,
          generator ? undefined : column.typeSite,
        ),
        messageId: generator ? 'random' : 'noDefault',
        standing: { table, mend: { kind: 'replaceKey', index: key } },
        cost,
        suggest: isWritten && hasUuidv7 ? [{ kind: 'uuidv7', table, column }] : [],
        data: {
          subject: subject(table, [column.name]),
          generator: generator ?? '',
          through: domain ? ` through its domain \`${domain}\`` : '',
          size: formatBytes(cost.indexBytes),
          fill: Math.round(cost.leafFillPercent),
          inserts: formatCount(cost.inserts),
          pages: formatNumber(cost.pagesTouched),
          orderedSize: formatBytes(cost.orderedUuid.indexBytes),
          orderedPages: formatNumber(cost.orderedUuid.pagesTouched),
          bigintSize: formatBytes(cost.bigint.indexBytes),
          bigintPages: formatNumber(cost.bigint.pagesTouched),
          basis: cost.basis,
          uuidv7: hasUuidv7
            ? 'default to uuidv7()'
            : 'UUIDv7 from the application or the pg_uuidv7 extension',
        },
      });
    }
  },
});
