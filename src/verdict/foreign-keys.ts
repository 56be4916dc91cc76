/** What a foreign key needs on both of its sides. */
import { referencedKey } from '../catalog/constraints';
import { keyNames } from '../catalog/index-facts';
import { TEMPORARY_SCHEMA, type ForeignKey, type Table } from '../catalog/model';
import { named } from '../catalog/records';
import { canReference, knownType } from '../catalog/typing/types';
import { SYSTEM_COLUMNS } from '../sql/column-types';
import { checkGeneratedKey } from './generated';
import type { Judge } from './judge';
import type { ConstraintOf } from './keys';
import { findColumn, findTable } from './lookups';

/** Each of a foreign key's columns must be comparable with the one that it refers to. */
export function checkKeyTypes(
  judge: Judge,
  table: Table,
  target: Table,
  { columns, referencedColumns }: Pick<ForeignKey, 'columns' | 'referencedColumns'>,
  remedy: string,
): void {
  const typeIn = (owner: Table, name?: string) =>
    knownType(judge.session, judge.knows.column(owner, name)?.type);
  columns.forEach((name, at) => {
    const other = referencedColumns[at] ?? '';
    const [own, key] = [typeIn(table, name), typeIn(target, other)];
    if (!own || !key || canReference(own, key)) return;
    judge.refuse(
      `${named(table, name)} is ${own.text}, and a foreign key can't compare that with ` +
        `${named(target, other)}, which is ${key.text}`,
      remedy,
    );
  });
}

export function checkForeignKey(
  judge: Judge,
  table: Table,
  key: ConstraintOf<'foreign'>,
  isNew: boolean,
) {
  const { columns, referencedColumns: written } = key;
  const target = findTable(judge, key.references);
  for (const name of columns) findColumn(judge, table, name);
  if ([...columns, ...written].some((name) => SYSTEM_COLUMNS.has(name))) {
    judge.refuse("a foreign key can't use a system column");
  }
  if (key.notValid && table.partitionBy && !isNew) {
    const problem = 'a NOT VALID foreign key on a partitioned table needs version 18';
    judge.refuse(problem, 'Add and validate it on each partition first.', { acceptedFrom: 18 });
  }
  checkGeneratedKey(judge, table, key);
  if (!target) return;
  for (const name of written) findColumn(judge, target, name);
  if (judge.knows.table(target) && judge.knows.table(table)) {
    const isTemporary = ({ schema }: Table) => schema === TEMPORARY_SCHEMA;
    if (target.kind !== 'table')
      judge.refuse(`${named(target)} isn't a table, so no key can refer to it`);
    if (isTemporary(table) !== isTemporary(target) || (target.unlogged && !table.unlogged)) {
      judge.refuse(`${named(table)} and ${named(target)} differ in being temporary or unlogged`);
    }
  }
  const index = referencedKey(target, written);
  if (!index && judge.knows.allKeys(target)) {
    judge.refuse(
      written.length === 0
        ? `${named(target)} has no primary key for the foreign key to refer to`
        : `no unique key matches ${named(target, ...written)}, which the foreign key refers to`,
      'It needs a primary key or a unique index on exactly those columns, not partial or deferrable.',
      { suspects: judge.guard === 'uncertain' ? [] : [{ table: target }] },
    );
  }
  if (written.length === 0 && !(index && judge.knows.key(target, index))) return;
  const referencedColumns = index && written.length === 0 ? keyNames(index) : written;
  if (
    index &&
    judge.knows.allKeys(target) &&
    !index.temporal === key.temporal &&
    !target.indexes.some((each) => each !== index && each.unique && !each.temporal !== key.temporal)
  )
    judge.refuse(
      `a foreign key has PERIOD exactly where the key of ${named(target)} has WITHOUT OVERLAPS`,
    );
  if (written.length === 0 && index?.deferrable) {
    judge.refuse(`the primary key of ${named(target)} is deferrable, so no key can refer to it`);
  }
  if (referencedColumns.length !== columns.length) {
    judge.refuse(
      `${named(table, ...columns)} doesn't match the key ${named(target, ...referencedColumns)}`,
    );
  }
  checkKeyTypes(judge, table, target, { columns, referencedColumns }, 'Give both one type.');
}
