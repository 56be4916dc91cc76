/** What a foreign key needs on both of its sides. */
import { SYSTEM_COLUMNS } from '../../sql/demands/column-faults';
import { TEMPORARY_SCHEMA } from '../catalog';
import { referencedKey } from '../constraints';
import { keyNames } from '../index-facts';
import type { ForeignKey, Table } from '../model';
import { vetGeneratedKey } from './generated';
import { named, type Hearing } from './hearing';
import type { ConstraintOf } from './keys';
import { findColumn, findTable } from './lookups';
import { canReference, knownType } from './typing/types';

/** Each of a foreign key's columns must be comparable with the one that it refers to. */
export function vetKeyTypes(
  hearing: Hearing,
  table: Table,
  target: Table,
  { columns, referencedColumns }: Pick<ForeignKey, 'columns' | 'referencedColumns'>,
  remedy: string,
): void {
  const typeIn = (owner: Table, name?: string) =>
    knownType(hearing, hearing.knows.column(owner, name)?.type);
  columns.forEach((name, at) => {
    const other = referencedColumns[at] ?? '';
    const [own, key] = [typeIn(table, name), typeIn(target, other)];
    if (!own || !key || canReference(own, key)) return;
    hearing.refuse(
      `${named(table, name)} is ${own.text}, and a foreign key can't compare that with ` +
        `${named(target, other)}, which is ${key.text}`,
      remedy,
    );
  });
}

export function vetForeignKey(
  hearing: Hearing,
  table: Table,
  key: ConstraintOf<'foreign'>,
  isNew: boolean,
) {
  const { columns, referencedColumns: written } = key;
  const target = findTable(hearing, key.references);
  for (const name of columns) findColumn(hearing, table, name);
  if ([...columns, ...written].some((name) => SYSTEM_COLUMNS.has(name))) {
    hearing.refuse("a foreign key can't use a system column");
  }
  if (key.notValid && table.partitionBy && !isNew) {
    const problem = 'a NOT VALID foreign key on a partitioned table needs version 18';
    hearing.refuse(problem, 'Add and validate it on each partition first.', { acceptedFrom: 18 });
  }
  vetGeneratedKey(hearing, table, key);
  if (!target) return;
  for (const name of written) findColumn(hearing, target, name);
  if (hearing.knows.table(target) && hearing.knows.table(table)) {
    const isTemporary = ({ schema }: Table) => schema === TEMPORARY_SCHEMA;
    if (target.kind !== 'table')
      hearing.refuse(`${named(target)} isn't a table, so no key can refer to it`);
    if (isTemporary(table) !== isTemporary(target) || (target.unlogged && !table.unlogged)) {
      hearing.refuse(`${named(table)} and ${named(target)} differ in being temporary or unlogged`);
    }
  }
  const index = referencedKey(target, written);
  if (!index && hearing.knows.allKeys(target)) {
    hearing.refuse(
      written.length === 0
        ? `${named(target)} has no primary key for the foreign key to refer to`
        : `no unique key matches ${named(target, ...written)}, which the foreign key refers to`,
      'It needs a primary key or a unique index on exactly those columns, not partial or deferrable.',
    );
    if (hearing.guard !== 'uncertain') hearing.knows.doubtKeys(target);
  }
  if (written.length === 0 && !(index && hearing.knows.key(target, index))) return;
  const referencedColumns = index && written.length === 0 ? keyNames(index) : written;
  if (
    index &&
    hearing.knows.allKeys(target) &&
    !index.temporal === key.temporal &&
    !target.indexes.some((each) => each !== index && each.unique && !each.temporal !== key.temporal)
  )
    hearing.refuse(
      `a foreign key has PERIOD exactly where the key of ${named(target)} has WITHOUT OVERLAPS`,
    );
  if (written.length === 0 && index?.deferrable) {
    hearing.refuse(`the primary key of ${named(target)} is deferrable, so no key can refer to it`);
  }
  if (referencedColumns.length !== columns.length) {
    hearing.refuse(
      `${named(table, ...columns)} doesn't match the key ${named(target, ...referencedColumns)}`,
    );
  }
  vetKeyTypes(hearing, table, target, { columns, referencedColumns }, 'Give both one type.');
}
