/** A table's rewrites, by what the author wrote. */
import type { ChangeOf, Site, Table } from '../catalog';
import type { Migration } from '../history/migration';

type Rewrite = ChangeOf<'rewrite'>;

/** One builder call may send several statements. */
const keyOf = ({ step, origin }: Site) =>
  step.batch.generated ? `${origin.file} ${origin.start}` : step;

const byMigration = new WeakMap<Migration, Map<ReturnType<typeof keyOf>, Rewrite[]>>();

function rewritesAt(migration: Migration, site: Site, table: Table | undefined): Rewrite[] {
  let known = byMigration.get(migration);
  if (!known) {
    byMigration.set(migration, (known = new Map<ReturnType<typeof keyOf>, Rewrite[]>()));
    for (const change of migration.changes.filter((each) => each.kind === 'rewrite')) {
      for (const key of new Set([change.site.step, keyOf(change.site)]))
        known.set(key, [...(known.get(key) ?? []), change]);
    }
  }
  const all = new Set([site.step, keyOf(site)].flatMap((key) => known.get(key) ?? []));
  return [...all].filter((change) => change.table?.id === table?.id);
}

export const dependsOnTimeZone = ({ cause }: Rewrite): boolean =>
  cause.kind === 'type' && cause.unlessUtc;

/** Why one statement rewrites a table, or may. The server does it once. */
export function rewritesBy(migration: Migration, site: Site, table: Table | undefined): Rewrite[] {
  return rewritesAt(migration, site, table).filter((change) => change.site.step === site.step);
}

/**
 * Whether the statement, or the builder call that sends it, is sure to rewrite the table. What else
 * it builds and checks then needs no report of its own.
 */
export function isRewritten(migration: Migration, site: Site, table: Table | undefined): boolean {
  return rewritesAt(migration, site, table).some((change) => !dependsOnTimeZone(change));
}
