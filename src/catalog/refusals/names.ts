/** Names that are taken already. */
import type { Name } from '../../sql/operations';
import { DEFAULT_SCHEMA, TEMPORARY_SCHEMA } from '../catalog';
import type { Site, Table } from '../model';
import { MAX_NAME_BYTES } from '../names';
import { named, nounOf, type Hearing } from './hearing';
import { requireSchema } from './lookups';

export function refuseDuplicate(hearing: Hearing, what: string, name: string, site?: Site): void {
  const made = site && `It was created ${hearing.where(site.step.migration)}.`;
  const cut = 'Names are cut to 63 bytes, so choose one that differs before that.';
  const remedy = Buffer.byteLength(name) >= MAX_NAME_BYTES ? cut : made;
  hearing.refuse(`${what} already exists`, remedy, { duplicate: true });
}

/** Whether the new object is sure to go where the old one went, whatever path the runner sets. */
export function isSamePlace(hearing: Hearing, name: Name, wasPlaced: boolean | undefined): boolean {
  if (name.schema === TEMPORARY_SCHEMA) return true;
  if (!hearing.isPlaced(name) && hearing.ledger.latest.get('searchPath') && !hearing.hasRunnersPath)
    return false;
  const isAlone = hearing.catalog
    .schemas()
    .every((each) => each === DEFAULT_SCHEMA || each === TEMPORARY_SCHEMA);
  return isAlone || wasPlaced === hearing.isPlaced(name);
}

/** What has the name among the relations of a schema, and where it was made. */
export function relationCalled(hearing: Hearing, schema: string, name: string) {
  const { catalog, knows } = hearing;
  const table = catalog.owner(schema, name);
  if (!table) return undefined;
  if (table.name === name) {
    return knows.table(table) && knows.name(name, table.site)
      ? { table, what: `the ${nounOf(table.kind)} ${named(table)}`, site: table.site }
      : undefined;
  }
  const index = table.indexes.find((each) => each.name === name);
  if (!index || !knows.key(table, index) || !knows.name(name, index.site)) return undefined;
  return { table, index, what: `the index \`${name}\` on ${named(table)}`, site: index.site };
}

export function vetIndexName(hearing: Hearing, { schema }: Table, name: string | undefined): void {
  const old = name === undefined ? name : relationCalled(hearing, schema, name);
  if (name !== undefined && old) refuseDuplicate(hearing, old.what, name, old.site);
}

/** Tables and views have a row type, so they share the names of types as well as those of indexes. */
export function vetNewName(
  hearing: Hearing,
  name: Name,
  among: { relations: boolean; types: boolean; fillsShell?: boolean },
  /** Set where the schema is that of an existing object, and no search path comes into it. */
  settled = false,
): void {
  const { session, catalog, ledger, knows } = hearing;
  const schema = session.schemaFor(name);
  requireSchema(hearing, name.schema);
  const old = relationCalled(hearing, schema, name.name);
  const hasRowType = old && !old.index && old.table.kind !== 'sequence';
  if (
    old &&
    (among.relations || hasRowType) &&
    (settled || isSamePlace(hearing, name, ledger.births.get(old.table.id)?.placed))
  ) {
    refuseDuplicate(hearing, old.what, name.name, old.site);
  }
  if (!among.types) return;
  const what = `the type \`${name.name}\``;
  const type = catalog.typeNamed(schema, name.name);
  if (
    type &&
    !(type.kind === 'shell' && among.fillsShell) &&
    knows.type(type) &&
    (settled || isSamePlace(hearing, name, ledger.births.get(type.id)?.placed))
  ) {
    refuseDuplicate(hearing, what, name.name, type.kind === 'enum' ? type.site : undefined);
  }
}
