import { columnsIn, quotedName, tableName, type Table } from '../src/catalog';
import type { Costs } from '../src/costs';
import { definitionSql, keySql } from '../src/filters/advice';
import { takesParameter } from '../src/filters/comparison';
import { knownTable } from '../src/filters/known-table';
import { repeatedCall, scanUnder } from '../src/filters/policies';
import { readScans } from '../src/filters/read-scans';
import { isServed, missesOf, type Miss } from '../src/filters/verdict';
import { subject } from '../src/lint/phrases';
import { queriesIn } from '../src/lint/queries';
import { defineRule } from '../src/lint/rule';
import { formatNumber, formatShare } from '../src/simulator';
import { locate } from '../src/source/sql-text';
import { walk } from '../src/sql/expression';
// The advised index must be one that these rules accept.
import { DEFAULT_MAX_INDEXES } from './max-indexes-per-table';
import { DEFAULT_MAX_VALUES } from './no-low-cardinality-index';
import { DEFAULT_MIN_NULL_SHARE } from './prefer-partial-index';

const UNSERVED = 'No index serves this filter on `{{subject}}`:';
const COST =
  'For {{share}} of rows the planner reckons {{scanCost}} to scan the table, against {{indexCost}} ' +
  'with an index ({{basis}}). {{remedy}}.';

function costOf(costs: Costs, table: Table, { advice }: Miss) {
  const [column = ''] = columnsIn(advice.key);
  return costs.missingIndex(table, column);
}

function paysOff(costs: Costs, table: Table, miss: Miss): boolean {
  const values = costs.shape(table).distinctKeys(columnsIn(miss.advice.key)) ?? Infinity;
  return values > DEFAULT_MAX_VALUES && costOf(costs, table, miss).plan !== 'Seq Scan';
}

function remedyFor(costs: Costs, table: Table, { advice, ready, reason }: Miss): string {
  const { key, method, rewrite } = advice;
  const measured = key.kind === 'column' ? costs.shape(table).measured(key.name) : undefined;
  const isSparse = method === 'btree' && (measured?.nullShare ?? 0) >= DEFAULT_MIN_NULL_SHARE;
  const where = isSparse ? ` WHERE ${keySql(key)} IS NOT NULL` : '';
  const verb =
    table.indexes.length < DEFAULT_MAX_INDEXES ? 'add' : 'swap the least needed index for';
  const add = `${verb} an index \`ON ${quotedName(table)} ${definitionSql(advice)}${where}\``;
  if (reason === 'partial') return `Repeat the predicate in the query, or ${add}`;
  if (!rewrite) return add.charAt(0).toUpperCase() + add.slice(1);
  const change = {
    range: `Compare \`${keySql(key)}\` itself with a range`,
    value: `Compare \`${keySql(key)}\` itself, without the cast`,
    configuration: `Name the configuration, as in \`${keySql(key)}\``,
  }[rewrite];
  return ready ? `${change}, which \`${ready.name}\` serves` : `${change}, and ${add}`;
}

function describe(costs: Costs, table: Table, miss: Miss) {
  const cost = costOf(costs, table, miss);
  const data = {
    subject: subject(table, columnsIn(miss.advice.key)),
    near: miss.near?.name ?? '',
    share: formatShare(cost.matchingRows / costs.shape(table).size.rows),
    scanCost: formatNumber(cost.seqScanCost),
    indexCost: formatNumber(cost.planCost),
    basis: cost.basis,
    remedy: remedyFor(costs, table, miss),
  };
  return { cost, data };
}

export default defineRule({
  description: 'Require an index that can serve the filter of each query',
  preset: 'strict',
  severity: 'warn',
  judgesQueries: true,
  messages: {
    noIndex: `${UNSERVED} the column itself has none. ${COST}`,
    notLeading: `${UNSERVED} it isn't the leading column of \`{{near}}\`. ${COST}`,
    function: `${UNSERVED} a function or cast is around the column. ${COST}`,
    wildcard: `${UNSERVED} a leading wildcard, or ILIKE, needs GIN or GiST with pg_trgm. ${COST}`,
    search: `${UNSERVED} full-text search needs GIN or GiST on the same expression. ${COST}`,
    hashRange: `${UNSERVED} the hash index \`{{near}}\` serves only equality. ${COST}`,
    operatorClass: `${UNSERVED} the operator class of \`{{near}}\` doesn't cover this comparison. ${COST}`,
    collation: `${UNSERVED} \`{{near}}\` has another collation than the column. ${COST}`,
    partial: `${UNSERVED} the query doesn't imply the predicate of \`{{near}}\`. ${COST}`,
    policy:
      'No index serves the filter on `{{subject}}` that policy `{{policy}}` adds to every query{{calls}}. ' +
      COST,
    policyCall:
      'A query of `{{table}}` calls {{call}} for each row that it reads, through policy `{{policy}}`. ' +
      'Write `(SELECT {{call}})`, which runs once.',
  },
  check({ migration, catalog, costs, settings, report }) {
    const { postgresVersion } = settings.server;
    const locked = new Set(
      migration.steps.flatMap(({ locks }) => locks.map(({ table }) => table.id)),
    );
    for (const table of [...locked].flatMap((id) => catalog.table(id) ?? [])) {
      if (!table.rowSecurity || costs.isSmall(table)) continue;
      const records = catalog.attachmentsOf(table, 'policy');
      const policies = records.flatMap(({ policy }) => policy ?? []);
      const isKnown = knownTable(catalog, table.name, table.schema) !== undefined;
      // One index mends all the policies that lack it, so only the first of them is reported.
      const advised = new Set<string>();
      for (const { name, site, policy } of records) {
        if (!policy?.using) continue;
        const scan = scanUnder(table, policy, policies);
        const call = repeatedCall(catalog, policy.using);
        const terms = [...walk(policy.using)];
        const isWorthReporting = (miss: Miss) => paysOff(costs, table, miss);
        const misses = isKnown
          ? missesOf(catalog, scan, { postgresVersion, isWorthReporting })
          : [];
        const about = { at: site, standing: { table } };
        if (
          call &&
          misses.length === 0 &&
          (call.isVolatile || !isServed(catalog, scan, postgresVersion))
        ) {
          report({
            ...about,
            messageId: 'policyCall',
            data: { table: tableName(table), policy: name, call: call.name },
          });
        }
        for (const miss of misses) {
          const definition = definitionSql(miss.advice);
          if (!terms.includes(miss.condition.expression) || advised.has(definition)) continue;
          advised.add(definition);
          const { cost, data } = describe(costs, table, miss);
          const calls = call ? `, and ${call.name} runs for each row` : '';
          const remedy = data.remedy + (call ? `, and write \`(SELECT ${call.name})\`` : '');
          report({
            ...about,
            messageId: 'policy',
            cost,
            data: { ...data, policy: name, calls, remedy },
          });
        }
      }
    }
  },
  checkFile(context) {
    const { text, migrations, catalog, costs, settings, report } = context;
    const [{ migration } = {}] = migrations;
    if (!migration || !/where|join/i.test(text)) return;
    const { isApplication } = migration;
    // A migration runs once, so only a query with a parameter may be sent for row after row. If it
    // drops an index, the final schema isn't the one that the query met.
    const mayRecur = (table: Table, { comparison }: Miss) =>
      isApplication ||
      (takesParameter(comparison) &&
        !migration.changes.some(
          (each) => each.kind === 'dropIndex' && each.table?.id === table.id,
        ));

    for (const sql of queriesIn(context)) {
      for (const scan of readScans(sql.text, catalog)) {
        const { table } = scan;
        if (costs.isSmall(table)) continue;
        const misses = missesOf(catalog, scan, {
          postgresVersion: settings.server.postgresVersion,
          isWorthReporting: (miss) => mayRecur(table, miss) && paysOff(costs, table, miss),
        });
        for (const miss of misses) {
          report({
            at: { origin: locate(sql, miss.condition.start, miss.condition.end) },
            messageId: miss.reason,
            ...describe(costs, table, miss),
          });
        }
      }
    }
  },
});
