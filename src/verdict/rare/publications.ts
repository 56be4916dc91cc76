/** Checks the tables and schemas of publications. */
import { TEMPORARY_SCHEMA, type Publication, type Table } from '../../catalog/model';
import { locateObject } from '../../catalog/objects';
import { publicationChange } from '../../catalog/publications';
import { named } from '../../catalog/records';
import { findOwnType } from '../../catalog/type-facts';
import { columnsIn, walk } from '../../sql/expression';
import { altering, type Published } from '../../sql/objects';
import type { OperationOf } from '../../sql/operations';
import { checkExpression } from '../expressions';
import type { Judge } from '../judge';
import { findColumn, findTable, requireSchema } from '../lookups';

function checkPublished(judge: Judge, table: Table, { columns = [], filter }: Published): void {
  const { knows } = judge;
  const isLasting = table.kind === 'table' && table.schema !== TEMPORARY_SCHEMA && !table.unlogged;
  if (!isLasting && knows.table(table))
    judge.refuse(`${named(table)} is no permanent, logged table, so it can't be published`);
  for (const name of columns) {
    const { generation } = findColumn(judge, table, name) ?? {};
    if (generation === 'stored' || generation === 'virtual')
      judge.refuseOn(
        { acceptedFrom: generation === 'stored' ? 18 : undefined },
        `the generated column \`${name}\` can't be published`,
      );
  }
  if (!filter) return;
  const checked = checkExpression(judge, table, filter, {
    isCondition: true,
    ifMutable: (does) => `the filter ${does}, and may use only what is immutable`,
  });
  const isOwn =
    checked?.ownRoutine !== undefined ||
    judge.session.running.statement?.mentions?.collations.some(
      (name) => locateObject(judge.session, altering('collation', name))?.old,
    ) ||
    [...walk(filter)].some(
      (part) => part.kind === 'cast' && findOwnType(judge.session, part.type),
    ) ||
    columnsIn(filter).some((name) => knows.column(table, name)?.type?.id);
  if (isOwn)
    judge.refuse("a publication's filter can use only built-in types, functions and operators");
}

function checkWhole(
  judge: Judge,
  what: string,
  { isWhole, viaRoot, schemas, tables }: Publication,
): void {
  for (const { id, hasColumns, hasFilter } of tables) {
    const table = judge.catalog.table(id);
    if (!table || !judge.knows.table(table)) continue;
    if (hasColumns && schemas.length > 0)
      judge.refuse(`${what} can't have both whole schemas and some columns of ${named(table)}`);
    if (isWhole && !viaRoot && table.partitionBy && (hasColumns || hasFilter))
      judge.refuse(
        `${what} can narrow the partitioned table ${named(table)} only with publish_via_partition_root`,
      );
  }
}

export function checkPublish(judge: Judge, change: OperationOf<'publish'>): void {
  const { knows } = judge;
  const { verb, schemas } = change;
  const what = `the publication \`${change.publication}\``;
  const { old, next, listed } = publicationChange(judge.session, change);
  for (const each of change.tables) {
    const table = findTable(judge, each.table);
    if (table && verb !== 'drop') checkPublished(judge, table, each);
  }
  if (old.allTables && change.tables.length + schemas.length > 0)
    judge.refuse(`${what} is FOR ALL TABLES, so it lists none`);
  for (const { table, id } of listed.filter((each) => knows.table(each.table))) {
    const same = listed.filter((each) => each.id === id);
    const isIn = old.tables.some((each) => each.id === id);
    // Naming a parent also names its children.
    const mayBeIn = !old.isWhole || table.inherits?.length;
    if (same.length > 1 && same.some((each) => each.hasColumns || each.hasFilter))
      judge.refuse(`${named(table)} is listed twice`);
    if (verb === 'add' && isIn && !table.inherits?.length)
      judge.refuseOn({ duplicate: true }, `${named(table)} is already in ${what}`);
    if (verb === 'drop' && !isIn && !mayBeIn) judge.refuse(`${named(table)} isn't in ${what}`);
  }
  for (const schema of schemas.filter(
    (each) => each !== 'CURRENT_SCHEMA' && !old.schemas.includes('CURRENT_SCHEMA'),
  )) {
    const isIn = old.schemas.includes(schema);
    requireSchema(judge, schema);
    if (verb === 'add' && isIn)
      judge.refuseOn({ duplicate: true }, `the schema \`${schema}\` is already in ${what}`);
    if (verb === 'drop' && !isIn && old.isWhole)
      judge.refuse(`the schema \`${schema}\` isn't in ${what}`);
  }
  checkWhole(judge, what, next);
}
