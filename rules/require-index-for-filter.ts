import { quotedName } from '../src/catalog';
import { extentOf, readFilters } from '../src/filters/read-filters';
import { missOf } from '../src/filters/verdict';
import { isSql } from '../src/history/file-names';
import { findSql } from '../src/js';
import { subject } from '../src/plugin/phrases';
import { defineRule } from '../src/plugin/rule';
import { formatNumber, formatShare } from '../src/simulator';
import { locate } from '../src/source/sql-text';

const UNSERVED = 'No index serves this filter on `{{subject}}`:';
const COST =
  'For {{share}} of rows the planner reckons {{scanCost}} to scan the table, against {{indexCost}} ' +
  'with an index ({{basis}}). {{remedy}} `ON {{table}} {{wanted}}`.';

export default defineRule({
  description: 'Require an index that can serve the filter of each query',
  preset: 'strict',
  severity: 'warn',
  messages: {
    noIndex: `${UNSERVED} the column has none. ${COST}`,
    notLeading: `${UNSERVED} it isn't the leading column of \`{{near}}\`. ${COST}`,
    function: `${UNSERVED} a function is around the column. ${COST}`,
    wildcard: `${UNSERVED} a leading wildcard, or ILIKE, needs GIN or GiST with pg_trgm. ${COST}`,
    search: `${UNSERVED} full-text search needs GIN or GiST. ${COST}`,
    hashRange: `${UNSERVED} the hash index \`{{near}}\` serves only equality. ${COST}`,
    partial: `${UNSERVED} the query doesn't imply the predicate of \`{{near}}\`. ${COST}`,
  },
  checkFile({ file, text, files, catalog, costs, settings, report }) {
    if (isSql(file) || !/\bwhere\b/i.test(text)) return;
    for (const sql of findSql(file, text, files, settings)) {
      for (const filter of readFilters(sql.text)) {
        for (const { schema = 'public', name, alias } of filter.tables) {
          const table = catalog.owner(schema, name);
          if (table?.name !== name || table.kind !== 'table' || !table.site || table.doubtful)
            continue;
          const miss = missOf(catalog, table, alias, filter, settings.server.postgresVersion);
          const cost = miss && !costs.isSmall(table) && costs.missingIndex(table, miss.column);
          // An index that the planner wouldn't use is no advice.
          if (!cost || cost.plan === 'Seq Scan') continue;
          report({
            at: { origin: locate(sql, ...extentOf(sql.text, miss.term)) },
            messageId: miss.reason,
            cost,
            data: {
              subject: subject(table, [miss.column]),
              near: miss.near?.name ?? '',
              share: formatShare(cost.matchingRows / costs.shape(table).size.rows),
              scanCost: formatNumber(cost.seqScanCost),
              indexCost: formatNumber(cost.planCost),
              basis: cost.basis,
              remedy: miss.needsBareColumn
                ? 'Compare the bare column with a range, with an index'
                : 'Add an index',
              table: quotedName(table),
              wanted: miss.wanted,
            },
          });
        }
      }
    }
  },
});
