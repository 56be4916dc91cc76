/** Adding and dropping columns, and their defaults. */
import type { Table } from '../catalog/model';
import { named } from '../catalog/records';
import { resolveType } from '../catalog/type-facts';
import { knownType, writtenType, type KnownType } from '../catalog/typing/types';
import { SYSTEM_COLUMNS } from '../sql/column-types';
import { bareConstant, columnsIn } from '../sql/expression';
import type { AlterationOf, ColumnDefinition, Expression } from '../sql/operations';
import { checkColumnDrop } from './dependants';
import { checkExpression, checkFeature } from './expressions';
import { ancestorsOf, parentsOf } from './family';
import { checkGenerated } from './generated';
import { checkNewColumnInFamily } from './inheritance';
import type { Judge } from './judge';
import { findColumn } from './lookups';
import { refuseDuplicate } from './names';
import { checkNotNullName } from './not-null';
import { columnContaining, typesHolding } from './types';

function checkDefault(
  judge: Judge,
  table: Table,
  name: string,
  type?: KnownType,
  value?: Expression,
) {
  checkExpression(judge, table, value, {
    storedAs: { type, what: `the default of ${named(table, name)}` },
  });
}

/** `table` has all the columns that the definition may refer to. */
export function checkColumnDefinition(judge: Judge, table: Table, column: ColumnDefinition): void {
  const { name, generatedFrom: source, features } = column;
  const type = writtenType(judge.session, column.type);
  judge.origin = column.origin;
  checkDefault(judge, table, name, type, column.default);
  for (const feature of features) checkFeature(judge, type, feature);
  if (source) checkGenerated(judge, table, column, type, source);
}

/** `verb` is what can be done to the column only in the table that it comes from. */
export function requireOwnColumn(judge: Judge, table: Table, name: string, verb: string): void {
  const parent = parentsOf(judge, table).find((each) => judge.knows.column(each, name));
  if (parent) judge.refuse(`${named(table, name)} is inherited`, `${verb} it in ${named(parent)}.`);
  if (SYSTEM_COLUMNS.has(name)) judge.refuse(`\`${name}\` is a system column`);
}

export function checkNotPartitionKey(judge: Judge, table: Table, name: string): void {
  const owner = judge.catalog
    .family(table)
    .find(({ partitionBy }) => partitionBy?.some((key) => columnsIn(key).includes(name)));
  if (owner && judge.knows.table(owner))
    judge.refuse(`${named(owner)} is partitioned by \`${name}\``);
}

export function checkAddColumn(
  judge: Judge,
  table: Table,
  alteration: AlterationOf<'addColumn'>,
): void {
  const { column, ifNotExists } = alteration;
  const old = judge.knows.column(table, column.name);
  if (table.partitionOf !== undefined && judge.knows.table(table)) {
    judge.refuse(`${named(table)} is a partition`, 'Add the column to its parent.');
  }
  if (old && !ifNotExists) {
    refuseDuplicate(judge, `the column ${named(table, old.name)}`, old.name, old.site);
  }
  // With IF NOT EXISTS the server looks no further once it has found the name.
  if (!ifNotExists || judge.knows.lacksColumn(table, column.name)) {
    checkColumnDefinition(judge, table, column);
    checkNewColumnInFamily(judge, table, column);
    checkNotNullName(judge, table, column.notNullName);
    if (
      typesHolding(judge, table.id).has(
        (column.type && resolveType(judge.session, column.type).id) ?? 0,
      )
    )
      judge.refuse(`${named(table)} can't have a column of its own row type`);
    const container =
      (column.default ?? column.generation) &&
      column.generation !== 'virtual' &&
      bareConstant(column.default) !== null &&
      columnContaining(judge, table.id);
    if (container)
      judge.refuse(
        `${container} has the row type of ${named(table)}, so a new column can't have a default`,
      );
  }
}

export function checkDropColumn(
  judge: Judge,
  table: Table,
  alteration: AlterationOf<'dropColumn'>,
  losing: Table[],
): void {
  const { column: name, ifExists, cascade } = alteration;
  const column = ifExists ? judge.knows.column(table, name) : findColumn(judge, table, name);
  requireOwnColumn(judge, table, name, 'Drop');
  if (!column) return;
  checkNotPartitionKey(judge, table, name);
  if (!cascade) for (const member of losing) checkColumnDrop(judge, member, name);
}

export function checkSetDefault(
  judge: Judge,
  table: Table,
  alteration: AlterationOf<'setDefault'>,
): void {
  const column = findColumn(judge, table, alteration.column);
  if (!column) return;
  const { name, generation, type } = column;
  const isShared = ancestorsOf(judge, table).some(
    (each) => judge.knows.column(each, name)?.generation === 'identity',
  );
  if (generation === 'identity' || isShared) {
    judge.refuse(
      `${named(table, name)} is an identity column, and has no default`,
      'DROP IDENTITY first.',
      { refusedFrom: generation === 'identity' ? undefined : 17 },
    );
  } else if (column.generatedFrom) {
    judge.refuse(`${named(table, name)} is a generated column, and has no default`);
  }
  checkDefault(judge, table, name, knownType(judge.session, type), alteration.default);
}

export function requireUntyped(judge: Judge, table: Table): void {
  if (table.ofType === undefined || !judge.knows.table(table)) return;
  judge.refuse(`${named(table)} takes its columns from a type`, 'Alter the type, with CASCADE.');
}
