import { columnNamed, tableName, typeText, usesColumn } from '../src/catalog';
import { subject } from '../src/lint/phrases';
import { refusalsIn } from '../src/lint/refusals';
import { defineRule } from '../src/lint/rule';
import { refusalOf } from '../src/verdict';

const FAILS = 'Index `{{subject}}` will be refused:';

export default defineRule({
  description: 'Disallow indexes that the server will refuse',
  preset: 'recommended',
  severity: 'error',
  suggests: true,
  reportsRefusals: true,
  messages: {
    unique: `${FAILS} a {{method}} index can't be unique. Use a B-tree.`,
    severalColumns: `${FAILS} a {{method}} index takes only one column. Use a B-tree, or index one column.`,
    include: `${FAILS} a {{method}} index can't have INCLUDE columns in PostgreSQL {{version}}. Leave them out, or use a B-tree.`,
    ordered: `${FAILS} a {{method}} index keeps no order. Leave out DESC and NULLS FIRST.`,
    textWithoutClass:
      `${FAILS} text has no default operator class for {{method}}. Give \`{{column}}\` the class ` +
      '{{method}}_trgm_ops from pg_trgm for LIKE, or index to_tsvector() of it for full-text search.',
    json: `${FAILS} \`{{column}}\` is json, which no index method supports. Make it jsonb, or index an expression.`,
    changingFunction:
      `${FAILS} it calls {{name}}(), and an index may use only immutable functions. ` +
      'Compare with a constant instead.',
    vectorWithoutClass: `${FAILS} {{type}} has no default operator class for {{method}}. Name the one for the distance that queries use, such as {{example}}.`,
    vectorClass: `${FAILS} \`{{column}}\` is {{type}}, and its operator class is for another type. Use one such as {{example}}.`,
    noDimensions: `${FAILS} {{method}} needs to know the dimensions of \`{{column}}\`. Declare it as {{type}}(n), or index a cast to that.`,
    tooManyDimensions: `${FAILS} \`{{column}}\` has {{dimensions}} dimensions, and {{method}} takes at most {{limit}} for {{type}}. {{remedy}}.`,
    other: `${FAILS} {{problem}}.{{remedy}}`,
    partitioned:
      `${FAILS} a partitioned table can't be indexed concurrently. Create the index ON ONLY ` +
      '`{{table}}`, build one on each partition, and join them with ALTER INDEX … ATTACH PARTITION.',
    hypertable:
      `${FAILS} a hypertable can't be indexed concurrently. ` +
      'Use WITH (timescaledb.transaction_per_chunk) instead.',
    partitionedDrop:
      "Dropping index `{{subject}}` will be refused: a partitioned table's index can't be dropped " +
      'concurrently. Use a plain DROP INDEX under a lock_timeout.',
  },
  check({ migration, catalog, changes, settings, report }) {
    const version = settings.server.postgresVersion;
    const refusals = refusalsIn(migration, catalog, settings);
    // A change of type builds the column's indexes again.
    for (const { site, table, cause } of changes('rewrite')) {
      const after = table && migration.tables.get(table.id);
      if (!after || cause.kind !== 'type' || site.step.block) continue;
      const type = columnNamed(after, cause.column)?.type;
      if (!type || typeText(catalog, type) !== cause.to) continue;
      for (const index of after.indexes) {
        const isRebuilt = index.site.order < site.order && usesColumn(index, cause.column);
        const refusal = isRebuilt && refusalOf(catalog, after, index, version);
        if (!refusal || !('type' in refusal)) continue;
        const data = { subject: subject(after, index), method: index.method, ...refusal };
        report({ at: site, messageId: refusal.kind, data });
      }
    }
    for (const { kind, site, table, index, concurrently } of changes('createIndex', 'dropIndex')) {
      if (!table || !index) continue;
      const data = {
        subject: subject(table, index),
        table: tableName(table),
        method: index.method,
        version,
      };
      const refusal = kind === 'createIndex' && refusalOf(catalog, table, index, version);
      const other = refusals.get(site.step)?.refusal;
      if (refusal) {
        const suitsBtree =
          ['unique', 'severalColumns', 'include', 'ordered'].includes(refusal.kind) &&
          !/^(hnsw|ivfflat)$/.test(index.method);
        report({
          at: site,
          messageId: refusal.kind,
          suggest: suitsBtree ? [{ kind: 'changeMethod', table, index, method: 'btree' }] : [],
          data: { ...data, ...refusal },
        });
      } else if (other?.aboutIndex) {
        const { problem, remedy } = other;
        report({
          at: site,
          messageId: 'other',
          data: { ...data, problem, remedy: remedy ? ` ${remedy}` : '' },
        });
      } else if (concurrently && table.partitionBy && table.schema !== 'pg_temp') {
        report({
          at: site,
          messageId: kind === 'dropIndex' ? 'partitionedDrop' : 'partitioned',
          data,
        });
      } else if (concurrently && table.dimensions && kind === 'createIndex') {
        report({ at: site, messageId: 'hypertable', data });
      }
    }
  },
});
