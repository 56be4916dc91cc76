/** How the database in a snapshot differs from the schema that the migrations lead to. */
import { columnNamed, isPartlyUnread, keyColumn, servesForeignKey, tableName } from '../../catalog';
import type { Catalog, Table } from '../../catalog';
import type { Drift } from '../../explain';
import type { History } from '../../history/history';
import type { Standing } from '../../repair/audit/standing';
import type { Expression, IndexDefinition } from '../../sql/operations';
import type { IndexOutline, IndexStatistics, TableStatistics } from '../../statistics/snapshot';

/** The tables in which runners note what has run, and PostGIS's own. */
const BOOKKEEPING =
  /migrat|schema_(history|version|revisions)|db_?version|^(sequelize_?meta|typeorm_metadata|adonis_schema\w*|spatial_ref_sys)$/i;

function statisticsOf({ settings }: History, table: Table): TableStatistics | undefined {
  return settings.snapshot?.tables.find((each) => tableName(each) === tableName(table));
}

/** One that a migration drops or renames is there only until that migration has run. */
function isHandMade(catalog: Catalog, table: Table, { name }: IndexStatistics): boolean {
  const isKnown = table.indexes.some((index) => index.name === name);
  return !isKnown && !catalog.wasRemoved(table.schema, name);
}

const OTHER: Expression = { kind: 'other', name: 'expression', args: [] };

function definitionOf({
  method,
  unique,
  columns,
  partial,
  whereNotNull,
}: IndexOutline): IndexDefinition {
  const notNull = (name: string): Expression => ({
    kind: 'operator',
    name: 'is not null',
    args: [{ kind: 'column', name }],
  });
  const predicate: Expression = whereNotNull
    ? { kind: 'operator', name: 'and', args: whereNotNull.map(notNull) }
    : OTHER;
  return {
    ...{ method, unique, nullsNotDistinct: false, include: [] },
    keys: columns.map((name) => ({
      expression: name === null ? OTHER : { kind: 'column', name },
      descending: false,
      nullsFirst: false,
    })),
    predicate: partial ? predicate : undefined,
  };
}

/** Whether the database has an index, made by hand, that does what the finding advises. */
export function isMendedByHand(history: History, { table, mend }: Standing): boolean {
  const isPlainFilter = mend?.kind === 'indexFilter' && /^\([^(]*\)$/.test(mend.definition);
  const columns = mend?.kind === 'indexKey' ? mend.key.columns : isPlainFilter && [mend.column];
  if (!columns) return false;
  return (statisticsOf(history, table)?.indexes ?? []).some(
    (index) =>
      index.definition?.valid &&
      isHandMade(history.catalog, table, index) &&
      servesForeignKey(definitionOf(index.definition), { columns }),
  );
}

const listOf = (columns: readonly (string | null | undefined)[]) =>
  `(${columns.map((name) => name ?? '…').join(', ')})`;

function outlineText(index: Pick<IndexOutline, 'method' | 'unique' | 'partial'>, columns: string) {
  const { method, unique, partial } = index;
  return [unique && 'unique', partial && 'partial', method, columns].filter(Boolean).join(' ');
}

function driftIn(history: History, table: Table, live: TableStatistics): Drift[] {
  const { catalog } = history;
  const isWhole = table.site !== undefined && !isPartlyUnread(catalog, table);
  const drift: Drift[] = [];
  const add = (kind: Drift['kind'], object: Drift['object'], name: string, rest: string) =>
    drift.push({
      kind,
      object,
      table: tableName(table),
      name,
      message: `The ${object} \`${name}\` of \`${tableName(table)}\` ${rest}.`,
    });

  for (const { name } of isWhole && !table.moreColumns ? live.columns : [])
    if (!columnNamed(table, name)) add('extra', 'column', name, "isn't in the migrations");
  for (const index of live.indexes) {
    const { name, definition } = index;
    const own = table.indexes.find((each) => each.name === name);
    const has = definition && outlineText(definition, listOf(definition.columns));
    const wanted =
      own && outlineText({ ...own, partial: !!own.predicate }, listOf(own.keys.map(keyColumn)));
    if (definition?.valid === false && !own?.invalid)
      add('invalid', 'index', name, 'is invalid: it slows writes, and serves no query');
    else if (!own && isWhole)
      add('extra', 'index', name, `isn't in the migrations${has ? `: ${has}` : ''}`);
    else if (has && wanted && has !== wanted)
      add('different', 'index', name, `is ${has}, where the migrations have ${wanted}`);
  }
  for (const { name } of isWhole ? table.indexes : [])
    if (!live.indexes.some((index) => index.name === name))
      add('missing', 'index', name, "isn't in the database");
  return drift;
}

/** Several histories may share a database, so a table is extra only if none of them has it. */
export function driftOf(histories: readonly History[]): Drift[] {
  const stored = ({ catalog }: History) =>
    catalog.tables().filter(({ kind }) => kind === 'table' || kind === 'materializedView');
  const ofTable = (kind: Drift['kind'], name: string, rest: string): Drift => ({
    ...{ kind, object: 'table', table: name, name },
    message: `The table \`${name}\` ${rest}.`,
  });
  const own = histories.flatMap((history) =>
    (history.settings.snapshot ? stored(history) : []).flatMap((table) => {
      const live = statisticsOf(history, table);
      if (live) return table.partitionOf === undefined ? driftIn(history, table, live) : [];
      return table.site ? ofTable('missing', tableName(table), "isn't in the database") : [];
    }),
  );
  const tables = histories.flatMap(stored);
  const [names, schemas] = [
    new Set(tables.map(tableName)),
    new Set(tables.map(({ schema }) => schema)),
  ];
  const snapshots = histories.flatMap(({ settings, catalog }) =>
    catalog.facts.hasOlderSchema ? [] : (settings.snapshot?.tables ?? []),
  );
  const extra = snapshots
    .filter(({ parent, schema, name }) => !parent && schemas.has(schema) && !BOOKKEEPING.test(name))
    .map(tableName)
    .filter((name) => !names.has(name));
  return [
    ...own,
    ...[...new Set(extra)].map((name) => ofTable('extra', name, "isn't in the migrations")),
  ];
}
