/** A partitioned table's row triggers, which each of its partitions has too. */
import type { DemandOf } from '../../../sql/demands/model';
import type { Table } from '../../model';
import { named, type Hearing } from '../hearing';
import { keyOf } from '../ledger';
import { refuseDuplicate } from '../names';

const triggerOn = ({ ledger }: Hearing, table: Table, name: string) =>
  ledger.definitions.get(keyOf('trigger', table.id, name));

/** The ancestor that the table has that trigger from. Null if it is sure to have none. */
export function inheritedTrigger(
  hearing: Hearing,
  table: Table,
  name: string,
): Table | null | undefined {
  const { catalog, knows } = hearing;
  if (table.partitionOf === undefined) return null;
  const parent = catalog.table(table.partitionOf);
  if (!parent || !knows.table(table) || !knows.table(parent)) return undefined;
  const trigger = triggerOn(hearing, parent, name);
  if (trigger?.forEachRow) return knows.definition(trigger) ? parent : undefined;
  return knows.clearSince(parent.site, 'attachments')
    ? inheritedTrigger(hearing, parent, name)
    : undefined;
}

function vetNamesakes(hearing: Hearing, tables: Table[], name: string): void {
  for (const table of tables) {
    const old = triggerOn(hearing, table, name);
    if (old && hearing.knows.definition(old))
      refuseDuplicate(hearing, `the trigger \`${name}\` on ${named(table)}`, name, old.site);
  }
}

export function vetTriggerFamily(
  hearing: Hearing,
  table: Table,
  { name: { name }, traits, onClash }: DemandOf<'create'>,
): void {
  const above = inheritedTrigger(hearing, table, name);
  if (above)
    hearing.refuse(
      `${named(table)} already has the trigger \`${name}\`, from ${named(above)}`,
      undefined,
      { duplicate: true },
    );
  const partitions =
    traits?.forEachRow && table.partitionBy ? hearing.session.family(table).slice(1) : [];
  if (onClash === 'fail') vetNamesakes(hearing, partitions, name);
  else for (const { id } of partitions) hearing.ledger.undefine(keyOf('trigger', id, name));
}

/** For a table that is to become a partition or an heir. */
export function vetTriggersOfChild(
  hearing: Hearing,
  parent: Table,
  child: Table,
  asPartition: boolean,
): void {
  for (const each of hearing.ledger.definitions.values()) {
    if (each.object !== 'trigger' || !each.forEachRow || !hearing.knows.definition(each)) continue;
    if (each.owner === parent.id && asPartition)
      vetNamesakes(hearing, hearing.session.family(child), each.name);
    if (each.owner === child.id && each.hasTransitionTables)
      hearing.refuse(
        `the row trigger \`${each.name}\` has transition tables, so ${named(child)} can't have a parent`,
      );
  }
}
