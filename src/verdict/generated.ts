/** Generated and identity columns. */
import type { Column, Table } from '../catalog/model';
import { named } from '../catalog/records';
import { columnNamed } from '../catalog/table-facts';
import { knownType, type KnownType } from '../catalog/typing/types';
import { columnsIn } from '../sql/expression';
import type { AlterationOf, ConstraintDefinition, Expression } from '../sql/operations';
import { checkExpression } from './expressions';
import { parentsOf } from './family';
import type { Judge } from './judge';
import { findColumn } from './lookups';
import { columnContaining } from './types';

export function checkGenerated(
  judge: Judge,
  table: Table,
  { name, generation }: Pick<Column, 'name' | 'generation'>,
  type: KnownType | undefined,
  source: Expression,
): void {
  const { knows } = judge;
  const what = `the generated column ${named(table, name)}`;
  const used = columnsIn(source);
  const other = used.find((each) => each === name || columnNamed(table, each)?.generatedFrom);
  if (other !== undefined && (other === name || knows.column(table, other))) {
    judge.refuse(`${what} uses \`${other}\`, which is generated too`, 'Repeat its expression.');
  }
  if (used.includes(table.name) && knows.lacksColumn(table, table.name))
    judge.refuse(`${what} can't use the whole row`);
  const analysis = checkExpression(judge, table, source, {
    storedAs: { type, what: `the expression of ${named(table, name)}` },
    ifMutable: (does) => `${what} ${does}, and may use only what is immutable`,
  });
  const types = [type?.written, ...used.map((each) => knows.column(table, each)?.type)];
  if (
    generation === 'virtual' &&
    (analysis?.ownRoutine ?? types.some((each) => each?.id !== undefined))
  )
    judge.refuse(
      `the virtual column ${named(table, name)} can use only built-in types and functions`,
      'Make it STORED.',
    );
}

export function checkSetExpression(
  judge: Judge,
  table: Table,
  { column: name, expression }: AlterationOf<'setExpression'>,
): void {
  requireGeneration(judge, table, name, 'generated');
  const column = findColumn(judge, table, name);
  if (!column) return;
  checkGenerated(judge, table, column, knownType(judge.session, column.type), expression);
  const container = column.generation === 'stored' && columnContaining(judge, table.id);
  if (container)
    judge.refuse(
      `${container} has the row type of ${named(table)}, so its rows can't be rewritten`,
    );
  if (column.generation !== 'virtual' || !judge.knows.table(table)) return;
  if (table.checks.some((check) => judge.knows.key(table, check)))
    judge.refuseOn(
      { acceptedFrom: 19 },
      "a virtual column's expression can't change in a table that has checks",
    );
}

export function requireGeneration(
  judge: Judge,
  table: Table,
  name: string,
  kind: 'identity' | 'generated',
): void {
  const column = table.kind === 'table' ? findColumn(judge, table, name) : undefined;
  const has = kind === 'identity' ? column?.generation === 'identity' : column?.generatedFrom;
  if (column && !has && table.partitionOf === undefined)
    judge.refuse(`${named(table, name)} is no ${kind} column`);
}

export function checkSetGeneration(
  judge: Judge,
  table: Table,
  alteration: AlterationOf<'addIdentity' | 'dropGeneration'>,
): void {
  if (alteration.kind === 'dropGeneration' && !alteration.ifExists)
    requireGeneration(judge, table, alteration.column, alteration.generation);
  const column = findColumn(judge, table, alteration.column);
  if (!column) return;
  const what = named(table, column.name);
  const [parent] = parentsOf(judge, table).filter((each) => judge.knows.column(each, column.name));
  if (parent && column.generatedFrom)
    judge.refuse(`${what} is inherited`, `Alter it in ${named(parent)}.`);
  if (parent && table.partitionOf !== undefined)
    judge.refuseOn({ refusedFrom: 17 }, `${what} has the identity of its parent's column`);
  if (alteration.kind === 'dropGeneration') {
    if (column.generation === 'virtual')
      judge.refuse(`${what} is virtual, so it has no values to keep`);
    return;
  }
  const type = knownType(judge.session, column.type);
  const flaw = (
    [
      [column.generation === 'identity', 'is one already'],
      [!column.notNull, "isn't NOT NULL"],
      [column.default ?? column.generation, 'has a default'],
      [type && !/^int[248]$/.test(type.name), "isn't an integer"],
    ] as const
  ).find(([applies]) => applies);
  if (flaw)
    judge.refuse(`${named(table, column.name)} ${flaw[1]}, so it can't become an identity column`);
}

export function checkGeneratedKey(
  judge: Judge,
  table: Table,
  { columns, onUpdate, onDelete }: ConstraintDefinition & { kind: 'foreign' },
): void {
  for (const { name, generation } of columns.flatMap(
    (each) => judge.knows.column(table, each) ?? [],
  )) {
    if (generation !== 'stored' && generation !== 'virtual') continue;
    if (generation === 'virtual')
      judge.refuse(
        `the virtual column ${named(table, name)} can't be in a foreign key`,
        'Make it STORED.',
      );
    if (/[cnd]/.test(onUpdate) || /[nd]/.test(onDelete))
      judge.refuse(`a foreign key's action can't write the generated column ${named(table, name)}`);
  }
}
