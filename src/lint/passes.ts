/** One statement verifies all of a table's new checks and NOT NULLs in a single pass over it. */
import type { Site, Table } from '../catalog';
import type { Id } from '../catalog/model';

/** Groups the changes by statement and table, in their order. */
export function byPass<Each extends { site: Site; table: Table }>(
  changes: readonly Each[],
): [Each, ...Each[]][] {
  const byStep = new Map<Site['step'], Map<Id, [Each, ...Each[]]>>();
  for (const change of changes) {
    const tables = byStep.get(change.site.step) ?? new Map<Id, [Each, ...Each[]]>();
    byStep.set(change.site.step, tables);
    if (!tables.get(change.table.id)?.push(change)) tables.set(change.table.id, [change]);
  }
  return [...byStep.values()].flatMap((tables) => [...tables.values()]);
}
