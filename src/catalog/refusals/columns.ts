/** Adding and dropping columns, and their defaults. */
import { SYSTEM_COLUMNS } from '../../sql/demands/column-faults';
import { bareConstant, columnsIn } from '../../sql/expression';
import type { AlterationOf, ColumnDefinition, Expression } from '../../sql/operations';
import type { Table } from '../model';
import { resolveType } from '../type-facts';
import { vetColumnDrop } from './dependants';
import { vetExpression, vetFeature } from './expressions';
import { vetGenerated } from './generated';
import { named, type Hearing } from './hearing';
import { ancestorsOf, parentsOf, vetNewColumnInFamily } from './inheritance';
import { findColumn } from './lookups';
import { refuseDuplicate } from './names';
import { vetNotNullName } from './not-null';
import { contains, holderOf } from './own-types';
import { knownType, writtenType, type KnownType } from './typing/types';

function vetDefault(
  hearing: Hearing,
  table: Table,
  name: string,
  type?: KnownType,
  value?: Expression,
) {
  vetExpression(hearing, table, value, {
    storedAs: { type, what: `the default of ${named(table, name)}` },
  });
}

/** `table` has all the columns that the definition may refer to. */
export function vetColumnDefinition(
  hearing: Hearing,
  table: Table,
  column: ColumnDefinition,
): void {
  const { name, generatedFrom: source, collation } = column;
  const type = writtenType(hearing, column.type);
  hearing.origin = column.origin;
  vetDefault(hearing, table, name, type, column.default);
  if (collation) vetFeature(hearing, type, 'collation');
  if (source) vetGenerated(hearing, table, column, type, source);
}

/** `verb` is what can be done to the column only in the table that it comes from. */
export function vetOwnColumn(hearing: Hearing, table: Table, name: string, verb: string): void {
  const parent = parentsOf(hearing, table).find((each) => hearing.knows.column(each, name));
  if (parent)
    hearing.refuse(`${named(table, name)} is inherited`, `${verb} it in ${named(parent)}.`);
  if (SYSTEM_COLUMNS.has(name)) hearing.refuse(`\`${name}\` is a system column`);
}

export function vetNotPartitionKey(hearing: Hearing, table: Table, name: string): void {
  const owner = hearing.session
    .family(table)
    .find(({ partitionBy }) => partitionBy?.some((key) => columnsIn(key).includes(name)));
  if (owner && hearing.knows.table(owner))
    hearing.refuse(`${named(owner)} is partitioned by \`${name}\``);
}

export function vetAddColumn(
  hearing: Hearing,
  table: Table,
  alteration: AlterationOf<'addColumn'>,
): void {
  const { column, ifNotExists } = alteration;
  const old = hearing.knows.column(table, column.name);
  if (table.partitionOf !== undefined && hearing.knows.table(table)) {
    hearing.refuse(`${named(table)} is a partition`, 'Add the column to its parent.');
  }
  if (old && !ifNotExists) {
    refuseDuplicate(hearing, `the column ${named(table, old.name)}`, old.name, old.site);
  }
  // With IF NOT EXISTS the server looks no further once it has found the name.
  if (!ifNotExists || hearing.knows.lacksColumn(table, column.name)) {
    vetColumnDefinition(hearing, table, column);
    vetNewColumnInFamily(hearing, table, column);
    vetNotNullName(hearing, table, column.notNullName);
    if (contains(hearing, column.type && resolveType(hearing.session, column.type), table.id))
      hearing.refuse(`${named(table)} can't have a column of its own row type`);
    const holder =
      (column.default ?? column.generation) &&
      column.generation !== 'virtual' &&
      bareConstant(column.default) !== null &&
      holderOf(hearing, table.id);
    if (holder)
      hearing.refuse(
        `${holder} has the row type of ${named(table)}, so a new column can't have a default`,
      );
  }
}

export function vetDropColumn(
  hearing: Hearing,
  table: Table,
  alteration: AlterationOf<'dropColumn'>,
  losers: Table[],
): void {
  const { column: name, ifExists, cascade } = alteration;
  const column = ifExists ? hearing.knows.column(table, name) : findColumn(hearing, table, name);
  vetOwnColumn(hearing, table, name, 'Drop');
  if (!column) return;
  vetNotPartitionKey(hearing, table, name);
  if (!cascade) for (const member of losers) vetColumnDrop(hearing, member, name);
}

export function vetSetDefault(
  hearing: Hearing,
  table: Table,
  alteration: AlterationOf<'setDefault'>,
): void {
  const column = findColumn(hearing, table, alteration.column);
  if (!column) return;
  const { name, generation, type } = column;
  const isShared = ancestorsOf(hearing, table).some(
    (each) => hearing.knows.column(each, name)?.generation === 'identity',
  );
  if (generation === 'identity' || isShared) {
    hearing.refuse(
      `${named(table, name)} is an identity column, and has no default`,
      'DROP IDENTITY first.',
      { refusedFrom: generation === 'identity' ? undefined : 17 },
    );
  } else if (column.generatedFrom) {
    hearing.refuse(`${named(table, name)} is a generated column, and has no default`);
  }
  vetDefault(hearing, table, name, knownType(hearing, type), alteration.default);
}
