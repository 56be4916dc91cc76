/** What a trigger needs of its table and its function. A partitioned table's row triggers are its partitions' too. */
import type { Table } from '../catalog/model';
import { named } from '../catalog/records';
import { isProvidedTrigger } from '../catalog/routine-lookups';
import type { Trigger } from '../sql/objects';
import type { Name, OperationOf } from '../sql/operations';
import { refuseIf } from './family';
import type { Judge } from './judge';
import { refuseMissing, requireKind } from './lookups';
import { refuseDuplicate } from './names';

const triggerOn = ({ catalog }: Judge, table: Table, name: string) =>
  catalog.object('trigger', name, table.id);

/** The ancestor that the table has that trigger from. Null if it is sure to have none. */
export function inheritedTrigger(
  judge: Judge,
  table: Table,
  name: string,
): Table | null | undefined {
  const { catalog, knows } = judge;
  if (table.partitionOf === undefined) return null;
  const parent = catalog.table(table.partitionOf);
  if (!parent || !knows.table(table) || !knows.table(parent)) return undefined;
  const own = triggerOn(judge, parent, name);
  if (own?.trigger?.forEachRow) return knows.object(own) ? parent : undefined;
  return knows.clearSince(parent.site, 'attachments')
    ? inheritedTrigger(judge, parent, name)
    : undefined;
}

function checkTriggerNames(judge: Judge, tables: Table[], name: string): void {
  for (const table of tables) {
    const old = triggerOn(judge, table, name);
    if (old && judge.knows.object(old))
      refuseDuplicate(judge, `the trigger \`${name}\` on ${named(table)}`, name, old.site);
  }
}

function checkTriggerFunction(judge: Judge, name: Name): void {
  const all = judge.catalog.overloads(name.name);
  if (isProvidedTrigger(name.name)) return;
  if (all.length === 0) refuseMissing(judge, 'function', name);
  else if (
    judge.knows.allOverloads(name.name) &&
    all.every(({ returns }) => returns && returns.name !== 'trigger')
  )
    judge.refuseOn(
      { needsEmptyStart: true },
      `the function \`${name.name}\` doesn't return trigger`,
    );
}

export function checkTrigger(
  judge: Judge,
  table: Table,
  { name: { name }, onClash }: OperationOf<'createObject'>,
  trigger: Trigger,
): void {
  const { timing, forEachRow, hasTransitionTables, readsOfNew } = trigger;
  if (hasTransitionTables || trigger.isConstraint) requireKind(judge, { table }, ['table']);
  if (timing === 'instead') requireKind(judge, { table }, ['view']);
  else if (forEachRow) requireKind(judge, { table }, ['table', 'foreignTable']);
  for (const trait of forEachRow && hasTransitionTables ? (['partitioned', 'child'] as const) : [])
    refuseIf(judge, table, trait, 'a row trigger with transition tables');
  if (timing === 'before') {
    if (forEachRow)
      refuseIf(judge, table, 'partitioned', 'a BEFORE row trigger before version 13', {
        acceptedFrom: 13,
      });
    // A generated column isn't computed until the BEFORE triggers have run.
    const generated = table.columns.find(
      (each) => each.generatedFrom && (readsOfNew.includes('*') || readsOfNew.includes(each.name)),
    );
    if (generated && judge.knows.column(table, generated.name))
      judge.refuse(
        `a BEFORE trigger's WHEN can't use the generated column \`${generated.name}\` of NEW`,
      );
  }
  checkTriggerFunction(judge, trigger.function);
  const above = inheritedTrigger(judge, table, name);
  if (above)
    judge.refuseOn(
      { duplicate: true },
      `${named(table)} already has the trigger \`${name}\`, from ${named(above)}`,
    );
  if (onClash === 'fail' && forEachRow && table.partitionBy)
    checkTriggerNames(judge, judge.catalog.family(table).slice(1), name);
}

/** Checks the row triggers of a table that is to become a partition, or to inherit. */
export function checkTriggersOfChild(
  judge: Judge,
  parent: Table,
  child: Table,
  asPartition: boolean,
): void {
  const { catalog, knows } = judge;
  const rowTriggers = (table: Table) =>
    catalog
      .attachmentsOf(table, 'trigger')
      .filter((each) => each.trigger?.forEachRow && knows.object(each));
  for (const { name } of asPartition ? rowTriggers(parent) : [])
    checkTriggerNames(judge, catalog.family(child), name);
  for (const { name, trigger } of rowTriggers(child))
    if (trigger?.hasTransitionTables)
      judge.refuse(
        `the row trigger \`${name}\` has transition tables, so ${named(child)} can't have a parent`,
      );
}
