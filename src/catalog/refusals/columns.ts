/** Adding, dropping and altering columns. */
import { SYSTEM_COLUMNS } from '../../sql/demands/table-faults';
import { bareConstant, columnsIn, walk } from '../../sql/expression';
import type { AlterationOf, ColumnDefinition, Expression } from '../../sql/operations';
import { quoteIdentifier } from '../../sql/quote';
import { keyNames, primaryKeyOf, replicaIndexOf } from '../index-facts';
import type { Column, Table } from '../model';
import { columnNamed } from '../table-facts';
import { BUILT_IN_TYPES } from './built-in-types';
import { definitionUsing, generatedFrom, keysReferencing, vetColumnDrop } from './dependants';
import { COMPARISON, mutabilityOf, vetAssignment, vetExpression } from './expressions';
import { named, type Hearing } from './hearing';
import { vetKeyTypes } from './keys';
import { findColumn } from './lookups';
import { refuseDuplicate } from './names';
import { columnOfType } from './row-types';
import {
  builtIn,
  canAssign,
  isSame,
  isString,
  knownType,
  typeOf,
  writtenType,
  type KnownType,
} from './types';

function vetDefault(
  hearing: Hearing,
  table: Table,
  name: string,
  type?: KnownType,
  value?: Expression,
) {
  if (!value) return;
  vetExpression(hearing, table, value);
  vetAssignment(hearing, table, value, type, `the default of ${named(table, name)}`);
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
  if (type && collation && !type.array && !isString(type))
    hearing.refuse(`${type.text} has no collation`);
  if (!source) return;
  const what = `the generated column ${named(table, name)}`;
  const other = columnsIn(source).find(
    (each) => each === name || columnNamed(table, each)?.generatedFrom,
  );
  if (other !== undefined && (other === name || hearing.knows.column(table, other))) {
    hearing.refuse(`${what} uses \`${other}\`, which is generated too`, 'Repeat its expression.');
  }
  vetExpression(hearing, table, source);
  vetAssignment(hearing, table, source, type, `the expression of ${named(table, name)}`);
  const mutable = mutabilityOf(hearing, table, source);
  if (mutable)
    hearing.refuse(`${what} ${mutable.does}, and may use only what is immutable`, mutable.remedy);
}

export function parentsOf({ catalog, knows }: Hearing, table: Table): Table[] {
  const ids = knows.table(table) ? [table.partitionOf, ...(table.inherits ?? [])] : [];
  return ids.flatMap((id) => catalog.table(id) ?? []);
}

/** `verb` is what can be done to the column only in the table that it comes from. */
export function vetOwnColumn(hearing: Hearing, table: Table, name: string, verb: string): void {
  const parent = parentsOf(hearing, table).find((each) => hearing.knows.column(each, name));
  if (parent)
    hearing.refuse(`${named(table, name)} is inherited`, `${verb} it in ${named(parent)}.`);
  if (SYSTEM_COLUMNS.has(name)) hearing.refuse(`\`${name}\` is a system column`);
}

function vetNotPartitionKey(hearing: Hearing, table: Table, name: string): void {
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
  if (
    column.type?.name === table.name &&
    !BUILT_IN_TYPES.has(table.name) &&
    hearing.catalog.schemas().length === 1 &&
    !column.type.schema
  ) {
    hearing.refuse(`${named(table)} can't have a column of its own row type`);
  }
  if (old && !ifNotExists) {
    refuseDuplicate(hearing, `the column ${named(table, old.name)}`, old.name, old.site);
  }
  // With IF NOT EXISTS the server looks no further once it has found the name.
  if (!ifNotExists || hearing.knows.lacksColumn(table, column.name)) {
    vetColumnDefinition(hearing, table, column);
  }
}

export function vetDropColumn(
  hearing: Hearing,
  table: Table,
  alteration: AlterationOf<'dropColumn'>,
): void {
  const { column: name, ifExists, cascade } = alteration;
  const column = ifExists ? hearing.knows.column(table, name) : findColumn(hearing, table, name);
  vetOwnColumn(hearing, table, name, 'Drop');
  if (!column) return;
  vetNotPartitionKey(hearing, table, name);
  if (!cascade) vetColumnDrop(hearing, table, name);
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

/** A default keeps the type that it was written in. A literal took the column's, as that was then. */
function defaultTypeOf(hearing: Hearing, table: Table, column: Column): KnownType | undefined {
  const { default: value, typeSite, defaultSite, generation } = column;
  if (generation === 'serial') return builtIn(hearing, 'int8');
  if (!value || bareConstant(value) === null) return undefined;
  if (value.kind !== 'constant') {
    // The name in a cast may by now be that of another type.
    const isOwn = value.kind === 'cast' && column.type?.id !== undefined;
    if (!isOwn)
      return value.kind === 'cast' && writtenType(hearing, value.type)?.labels
        ? undefined
        : typeOf(hearing, table, value);
    if (value.type.name !== column.type.name) return undefined;
  } else if (typeof value.value !== 'string') return typeOf(hearing, table, value);
  return (typeSite?.order ?? 0) <= (defaultSite?.order ?? 0)
    ? knownType(hearing, column.type)
    : undefined;
}

/** The check or index that compares the column with a literal, which keeps the column's old type. */
function comparerOf({ knows }: Hearing, table: Table, { name, typeSite }: Column) {
  const compares = (part: Expression) =>
    part.kind === 'operator' &&
    COMPARISON.test(part.name) &&
    part.args.some((arg) => arg.kind === 'column' && arg.name === name) &&
    part.args.some((arg) => arg.kind === 'constant' && typeof arg.value === 'string');
  return [...table.checks, ...table.indexes].find((each) => {
    const condition = 'expression' in each ? each.expression : each.predicate;
    const isSure = knows.key(table, each) && each.site.order > (typeSite?.order ?? 0);
    return isSure && condition && [...walk(condition)].some(compares);
  });
}

export function vetSetType(
  hearing: Hearing,
  table: Table,
  alteration: AlterationOf<'setType'>,
): void {
  const { column: name, using } = alteration;
  const column = findColumn(hearing, table, name);
  const what = named(table, name);
  if (/^(small|big)?serial[248]?$/.test(alteration.type.name)) {
    hearing.refuse(
      `${alteration.type.name} is no type, but shorthand for a new column`,
      'Use an integer type.',
    );
  }
  vetOwnColumn(hearing, table, name, 'Alter');
  const before = hearing.unaltered ?? table;
  vetExpression(hearing, before, using);
  if (!column) return;
  vetNotPartitionKey(hearing, table, name);
  const [from, to] = [knownType(hearing, column.type), writtenType(hearing, alteration.type)];
  if (using) vetAssignment(hearing, before, using, to, `the result of USING for ${what}`);
  else if (from && to && !canAssign(from, to)) {
    const through = from.labels ? '::text' : '';
    hearing.refuse(
      `${what} isn't converted from ${from.text} to ${to.text} unless you say how`,
      `Add a USING clause, such as \`USING ${quoteIdentifier(name)}${through}::${to.text}\`.`,
    );
  }
  const user = definitionUsing(hearing, table, name) ?? generatedFrom(hearing, table, name);
  if (user) {
    hearing.refuse(
      `${user} uses ${what}, so its type can't change`,
      'Drop that first, and create it again afterwards.',
    );
  }
  const holder = columnOfType(hearing, table.name, table.site);
  if (holder)
    hearing.refuse(`${holder} has the row type of ${named(table)}, so no column's type can change`);
  if (!to) return;
  if (column.generation === 'identity' && !/^int[248]$/.test(to.name)) {
    hearing.refuse(`the identity column ${what} must be smallint, integer or bigint`);
  }
  const value = defaultTypeOf(hearing, table, column);
  if (value && !canAssign(value, to)) {
    hearing.refuse(
      `the default of ${what} can't be converted to ${to.text}, as USING doesn't apply to it`,
      'DROP DEFAULT first, and set the new one afterwards.',
    );
  }
  if (!from || from.array || isSame(from, to)) return;
  const comparer =
    (from.labels ?? (from.name === 'text' && !isString(to))) && comparerOf(hearing, table, column);
  if (comparer) {
    hearing.refuse(
      `\`${comparer.name}\` compares ${what} with a value that stays ${from.text}`,
      'Drop it first, and create it again afterwards.',
    );
  }
}

/** The foreign keys on either side of a column are made again once its type has changed. */
export function vetRetypedKeys(hearing: Hearing, table: Table, name: string): void {
  const { catalog, knows } = hearing;
  const own = table.foreignKeys.filter(
    (key) => key.columns.includes(name) && knows.key(table, key),
  );
  const keys = [
    ...own.map((key) => ({ from: table, key })),
    ...keysReferencing(hearing, table).filter(({ key }) => key.referencedColumns.includes(name)),
  ];
  for (const { from, key } of keys) {
    const target = catalog.table(key.references);
    const remedy = `Drop \`${key.name}\`, change both columns, and add it again.`;
    if (target && knows.key(target, key)) vetKeyTypes(hearing, from, target, key, remedy);
  }
}
