/** A table's place among partitions and inheriting tables. */
import type { Table } from '../catalog/model';
import { named } from '../catalog/records';
import type { Versions } from '../sql/faults';
import type { Judge } from './judge';

export function parentsOf({ catalog, knows }: Judge, table: Table): Table[] {
  const ids = knows.table(table) ? [table.partitionOf, ...(table.inherits ?? [])] : [];
  return ids.flatMap((id) => catalog.table(id) ?? []);
}

/** The partitioned tables above a partition, the nearest first. */
export function ancestorsOf(judge: Judge, table: Table): Table[] {
  const parent = judge.knows.table(table) ? judge.catalog.table(table.partitionOf) : undefined;
  return parent ? [parent, ...ancestorsOf(judge, parent)] : [];
}

/** A place in a family that keeps a table from taking some clause. */
type Trait = 'partitioned' | 'partition' | 'child' | 'parent' | 'rowType';

/** `what` is the clause that the trait rules out. */
export function refuseIf(
  judge: Judge,
  table: Table,
  trait: Trait,
  what: string,
  versions?: Versions,
): void {
  const { catalog, knows } = judge;
  const hasChildren = () => catalog.childrenOf(table).some((each) => knows.table(each));
  const words = {
    partitioned: () => table.partitionBy && 'is partitioned',
    partition: () => table.partitionOf && 'is a partition',
    child: () => (table.partitionOf ?? table.inherits?.length) && 'has a parent',
    parent: () => hasChildren() && 'has children',
    rowType: () => hasChildren() && 'gives its columns to a table',
  }[trait]();
  if (words && knows.table(table))
    judge.refuseOn(versions, `${named(table)} ${words}, so it can't have ${what}`);
}
