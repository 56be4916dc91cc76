/** The tables and schemas of publications. One that a host provides is known by what the history adds to it. */
import type { DemandOf } from '../../../sql/demands/model';
import type { Published } from '../../../sql/demands/object-model';
import { columnsIn } from '../../../sql/expression';
import { TEMPORARY_SCHEMA } from '../../catalog';
import type { Id, Table } from '../../model';
import { vetExpression } from '../expressions';
import { named, type Hearing } from '../hearing';
import { keyOf, type Publication, type Use } from '../ledger';
import { findColumn, findTable, requireSchema } from '../lookups';

const UNSEEN: Publication = {
  isWhole: false,
  allTables: false,
  viaRoot: false,
  schemas: [],
  tables: [],
};

function vetPublished(
  hearing: Hearing,
  table: Table,
  { columns = [], filter }: Published,
  publication?: Id,
): void {
  const { knows } = hearing;
  const isLasting = table.kind === 'table' && table.schema !== TEMPORARY_SCHEMA && !table.unlogged;
  if (!isLasting && knows.table(table))
    hearing.refuse(`${named(table)} is no permanent, logged table, so it can't be published`);
  for (const name of columns) {
    const { generation } = findColumn(hearing, table, name) ?? {};
    if (generation === 'stored' || generation === 'virtual')
      hearing.refuse(`the generated column \`${name}\` can't be published`, undefined, {
        acceptedFrom: generation === 'stored' ? 18 : undefined,
      });
  }
  if (!filter) return;
  vetExpression(hearing, table, filter, {
    isCondition: true,
    ifMutable: (does) => `the filter ${does}, and may use only what is immutable`,
  });
  const isOwn =
    [...hearing.needs].some((id) => id !== publication) ||
    columnsIn(filter).some((name) => knows.column(table, name)?.type?.id);
  if (isOwn)
    hearing.refuse("a publication's filter can use only built-in types, functions and operators");
}

function vetWhole(
  hearing: Hearing,
  what: string,
  { isWhole, viaRoot, schemas, tables }: Publication,
): void {
  for (const { id, hasColumns, hasFilter } of tables) {
    const table = hearing.catalog.table(id);
    if (!table || !hearing.knows.table(table)) continue;
    if (hasColumns && schemas.length > 0)
      hearing.refuse(`${what} can't have both whole schemas and some columns of ${named(table)}`);
    if (isWhole && !viaRoot && table.partitionBy && (hasColumns || hasFilter))
      hearing.refuse(
        `${what} can narrow the partitioned table ${named(table)} only with publish_via_partition_root`,
      );
  }
}

export function vetPublish(hearing: Hearing, change: DemandOf<'publish'>): void {
  const { ledger, knows } = hearing;
  const { publication: name, verb, allTables, schemas } = change;
  const what = `the publication \`${name}\``;
  const key = keyOf('publication', undefined, name);
  const definition = ledger.definitions.get(key);
  const isSure = definition
    ? knows.definition(definition)
    : knows.name(name) && knows.clearSince(undefined, 'attachments');
  const old =
    verb === 'create'
      ? { ...UNSEEN, isWhole: true, allTables }
      : ((isSure ? ledger.publications.get(name) : undefined) ?? UNSEEN);
  const listed = change.tables.flatMap((each) => {
    const table = findTable(hearing, each.table);
    if (table && verb !== 'drop') vetPublished(hearing, table, each, definition?.id);
    return table
      ? [{ ...each, table, id: table.id, hasColumns: !!each.columns, hasFilter: !!each.filter }]
      : [];
  });
  const isListed = ({ id }: { id: Id }) => listed.some((each) => each.id === id);
  if (old.allTables && change.tables.length + schemas.length > 0)
    hearing.refuse(`${what} is FOR ALL TABLES, so it lists none`);
  for (const { table, id } of listed.filter((each) => knows.table(each.table))) {
    const same = listed.filter((each) => each.id === id);
    const isIn = old.tables.some((each) => each.id === id);
    // Naming a parent also names its heirs.
    const mayBeIn = !old.isWhole || table.inherits?.length;
    if (same.length > 1 && same.some((each) => each.hasColumns || each.hasFilter))
      hearing.refuse(`${named(table)} is listed twice`);
    if (verb === 'add' && isIn && !table.inherits?.length)
      hearing.refuse(`${named(table)} is already in ${what}`, undefined, { duplicate: true });
    if (verb === 'drop' && !isIn && !mayBeIn) hearing.refuse(`${named(table)} isn't in ${what}`);
  }
  for (const schema of schemas.filter(
    (each) => each !== 'CURRENT_SCHEMA' && !old.schemas.includes('CURRENT_SCHEMA'),
  )) {
    const isIn = old.schemas.includes(schema);
    requireSchema(hearing, schema);
    if (verb === 'add' && isIn)
      hearing.refuse(`the schema \`${schema}\` is already in ${what}`, undefined, {
        duplicate: true,
      });
    if (verb === 'drop' && !isIn && old.isWhole)
      hearing.refuse(`the schema \`${schema}\` isn't in ${what}`);
  }
  const kept = verb === 'set' ? UNSEEN : old;
  const added = verb === 'drop' ? [] : listed;
  const next: Publication = {
    ...old,
    isWhole: old.isWhole && listed.length === change.tables.length,
    viaRoot: change.viaRoot ?? old.viaRoot,
    schemas: [
      ...kept.schemas.filter((each) => !schemas.includes(each)),
      ...(verb === 'drop' ? [] : schemas),
    ],
    tables: [
      ...kept.tables.filter((each) => !isListed(each)),
      ...added.map(({ id, hasColumns, hasFilter }) => ({ id, hasColumns, hasFilter })),
    ],
  };
  vetWhole(hearing, what, next);
  ledger.publications.set(name, next);
  const uses = added.flatMap(({ id, columns = [], filter }): Use[] =>
    [...columns, ...(filter ? columnsIn(filter) : [])].map((column) => ({ table: id, column })),
  );
  const older =
    verb === 'set' ? [] : (definition?.uses.filter(({ table }) => !isListed({ id: table })) ?? []);
  if (definition) ledger.define(key, { ...definition, uses: [...older, ...uses] });
}
