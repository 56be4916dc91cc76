/** Generated and identity columns. */
import type { DemandOf } from '../../sql/demands/model';
import { columnsIn } from '../../sql/expression';
import type { AlterationOf, ConstraintDefinition, Expression } from '../../sql/operations';
import type { Column, Table } from '../model';
import { columnNamed } from '../table-facts';
import { vetExpression } from './expressions';
import { named, type Hearing } from './hearing';
import { parentsOf } from './inheritance';
import { findColumn, findTable } from './lookups';
import { holderOf } from './own-types';
import { knownType, type KnownType } from './typing/types';

export function vetGenerated(
  hearing: Hearing,
  table: Table,
  { name, generation }: Pick<Column, 'name' | 'generation'>,
  type: KnownType | undefined,
  source: Expression,
): void {
  const { knows } = hearing;
  const what = `the generated column ${named(table, name)}`;
  const used = columnsIn(source);
  const other = used.find((each) => each === name || columnNamed(table, each)?.generatedFrom);
  if (other !== undefined && (other === name || knows.column(table, other))) {
    hearing.refuse(`${what} uses \`${other}\`, which is generated too`, 'Repeat its expression.');
  }
  if (used.includes(table.name) && knows.lacksColumn(table, table.name))
    hearing.refuse(`${what} can't use the whole row`);
  const analysis = vetExpression(hearing, table, source, {
    storedAs: { type, what: `the expression of ${named(table, name)}` },
    ifMutable: (does) => `${what} ${does}, and may use only what is immutable`,
  });
  const types = [type?.written, ...used.map((each) => knows.column(table, each)?.type)];
  if (
    generation === 'virtual' &&
    (analysis?.ownRoutine ?? types.some((each) => each?.id !== undefined))
  )
    hearing.refuse(
      `the virtual column ${named(table, name)} can use only built-in types and functions`,
      'Make it STORED.',
    );
}

export function vetSetExpression(
  hearing: Hearing,
  table: Table,
  { column: name, expression }: AlterationOf<'setExpression'>,
): void {
  const column = findColumn(hearing, table, name);
  if (!column) return;
  vetGenerated(hearing, table, column, knownType(hearing, column.type), expression);
  const holder = column.generation === 'stored' && holderOf(hearing, table.id);
  if (holder)
    hearing.refuse(`${holder} has the row type of ${named(table)}, so its rows can't be rewritten`);
  if (column.generation !== 'virtual' || !hearing.knows.table(table)) return;
  if (table.checks.some((check) => hearing.knows.key(table, check)))
    hearing.refuse(
      "a virtual column's expression can't change in a table that has checks",
      undefined,
      { acceptedFrom: 19 },
    );
}

export function vetGeneration(hearing: Hearing, demand: DemandOf<'generation'>): void {
  const table = findTable(hearing, demand.table, true);
  const column = table?.kind === 'table' ? findColumn(hearing, table, demand.column) : undefined;
  const has =
    demand.needs === 'identity' ? column?.generation === 'identity' : column?.generatedFrom;
  if (table && column && !has && table.partitionOf === undefined)
    hearing.refuse(`${named(table, column.name)} is no ${demand.needs} column`);
}

export function vetSetGeneration(
  hearing: Hearing,
  table: Table,
  alteration: AlterationOf<'setGeneration'>,
): void {
  const column = findColumn(hearing, table, alteration.column);
  if (!column) return;
  const what = named(table, column.name);
  const [parent] = parentsOf(hearing, table).filter((each) =>
    hearing.knows.column(each, column.name),
  );
  if (parent && column.generatedFrom)
    hearing.refuse(`${what} is inherited`, `Alter it in ${named(parent)}.`);
  if (parent && table.partitionOf !== undefined)
    hearing.refuse(`${what} has the identity of its parent's column`, undefined, {
      refusedFrom: 17,
    });
  if (!alteration.generation) {
    if (column.generation === 'virtual')
      hearing.refuse(`${what} is virtual, so it has no values to keep`);
    return;
  }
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

/** A generated column isn't computed until the BEFORE triggers have run. */
export function vetEarlyRead(
  hearing: Hearing,
  { table: name, columns }: DemandOf<'readsEarly'>,
): void {
  const table = findTable(hearing, name, true);
  const generated = table?.columns.find(
    (each) => each.generatedFrom && (columns.includes('*') || columns.includes(each.name)),
  );
  if (table && hearing.knows.column(table, generated?.name))
    hearing.refuse(
      `a BEFORE trigger's WHEN can't use the generated column \`${generated?.name ?? ''}\` of NEW`,
    );
}

export function vetGeneratedKey(
  hearing: Hearing,
  table: Table,
  { columns, onUpdate, onDelete }: ConstraintDefinition & { kind: 'foreign' },
): void {
  for (const { name, generation } of columns.flatMap(
    (each) => hearing.knows.column(table, each) ?? [],
  )) {
    if (generation !== 'stored' && generation !== 'virtual') continue;
    if (generation === 'virtual')
      hearing.refuse(
        `the virtual column ${named(table, name)} can't be in a foreign key`,
        'Make it STORED.',
      );
    if (/[cnd]/.test(onUpdate) || /[nd]/.test(onDelete))
      hearing.refuse(
        `a foreign key's action can't write the generated column ${named(table, name)}`,
      );
  }
}
