/** Adding and dropping columns, and altering all but their types. */
import { SYSTEM_COLUMNS } from '../../sql/demands/table-faults';
import { bareConstant, columnsIn } from '../../sql/expression';
import type { AlterationOf, ColumnDefinition, Expression } from '../../sql/operations';
import { keyNames, primaryKeyOf, replicaIndexOf } from '../index-facts';
import type { Column, Table } from '../model';
import { columnNamed } from '../table-facts';
import { resolveType } from '../type-facts';
import { generatedFrom, vetColumnDrop } from './dependants';
import { vetExpression, vetFeature } from './expressions';
import { named, type Hearing } from './hearing';
import { parentsOf, vetNewColumnInFamily } from './inheritance';
import { findColumn } from './lookups';
import { refuseDuplicate } from './names';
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
  if (!source) return;
  const what = `the generated column ${named(table, name)}`;
  const other = columnsIn(source).find(
    (each) => each === name || columnNamed(table, each)?.generatedFrom,
  );
  if (other !== undefined && (other === name || hearing.knows.column(table, other))) {
    hearing.refuse(`${what} uses \`${other}\`, which is generated too`, 'Repeat its expression.');
  }
  if (columnsIn(source).includes(table.name) && hearing.knows.lacksColumn(table, table.name))
    hearing.refuse(`${what} can't use the whole row`);
  vetGenerationExpression(hearing, table, name, type, source);
}

export function vetGenerationExpression(
  hearing: Hearing,
  table: Table,
  name: string,
  type: KnownType | undefined,
  source: Expression,
): void {
  vetExpression(hearing, table, source, {
    storedAs: { type, what: `the expression of ${named(table, name)}` },
    ifMutable: (does) =>
      `the generated column ${named(table, name)} ${does}, and may use only what is immutable`,
  });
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
  if (generation === 'identity') {
    hearing.refuse(
      `${named(table, name)} is an identity column, and has no default`,
      'DROP IDENTITY first.',
    );
  } else if (column.generatedFrom) {
    hearing.refuse(`${named(table, name)} is a generated column, and has no default`);
  }
  vetDefault(hearing, table, name, knownType(hearing, type), alteration.default);
}

export function vetDropNotNull(hearing: Hearing, table: Table, { name, generation }: Column): void {
  const { knows, catalog } = hearing;
  const what = named(table, name);
  const stays = 'so it must stay NOT NULL';
  for (const [index, role] of [
    [primaryKeyOf(table), 'the primary key'],
    [replicaIndexOf(table), 'the replica identity'],
  ] as const) {
    if (index && knows.key(table, index) && keyNames(index).includes(name)) {
      hearing.refuse(`${what} is in ${role}, ${stays}`, undefined, { keepsNotNull: true });
    }
  }
  if (generation === 'identity') hearing.refuse(`${what} is an identity column, ${stays}`);
  const parent = catalog.table(table.partitionOf);
  if (parent && knows.table(table) && knows.column(parent, name)?.notNull) {
    hearing.refuse(`${what} is NOT NULL in ${named(parent)}, ${stays}`);
  }
}

export function vetSetGeneration(
  hearing: Hearing,
  table: Table,
  alteration: AlterationOf<'setGeneration'>,
): void {
  const column = findColumn(hearing, table, alteration.column);
  if (!column || !alteration.generation) return;
  const type = knownType(hearing, column.type);
  const flaw = (
    [
      [column.generation === 'identity', 'is one already'],
      [!column.notNull, "isn't NOT NULL"],
      [column.default ?? column.generation, 'has a default'],
      [type && !/^int[248]$/.test(type.name), "isn't an integer"],
    ] as const
  ).find(([applies]) => applies);
  if (flaw)
    hearing.refuse(
      `${named(table, column.name)} ${flaw[1]}, so it can't become an identity column`,
    );
}
