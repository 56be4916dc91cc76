/** Names that are taken already. */
import { DEFAULT_SCHEMA, TEMPORARY_SCHEMA, type Site, type Table } from '../catalog/model';
import { MAX_NAME_BYTES } from '../catalog/names';
import { relationCalled } from '../catalog/new-relations';
import type { Name } from '../sql/operations';
import type { Judge } from './judge';
import { requireSchema } from './lookups';

export function refuseDuplicate(judge: Judge, what: string, name: string, site?: Site): void {
  const made = site && `It was created ${judge.where(site)}.`;
  const cut = 'Names are cut to 63 bytes, so choose one that differs before that.';
  const remedy = Buffer.byteLength(name) >= MAX_NAME_BYTES ? cut : made;
  judge.refuse(`${what} already exists`, remedy, { duplicate: true });
}

/** Whether the new object is sure to go where the old one went, whatever path the runner sets. */
export function isSamePlace(judge: Judge, name: Name, wasKnown: boolean | undefined): boolean {
  const { session, catalog } = judge;
  if (name.schema === TEMPORARY_SCHEMA) return true;
  if (!session.knowsSchemaOf(name) && catalog.facts.pathSetIn && !session.hasRunnersPath)
    return false;
  const isAlone = catalog
    .schemas()
    .every((each) => each === DEFAULT_SCHEMA || each === TEMPORARY_SCHEMA);
  return isAlone || wasKnown === session.knowsSchemaOf(name);
}

export function checkIndexName(judge: Judge, { schema }: Table, name: string | undefined): void {
  const old = name === undefined ? name : relationCalled(judge.session, schema, name);
  if (name !== undefined && old) refuseDuplicate(judge, old.what, name, old.site);
}

/** Tables and views have a row type, so they share the names of types as well as those of indexes. */
export function checkNewName(
  judge: Judge,
  name: Name,
  among: { relations: boolean; types: boolean; fillsShell?: boolean },
  /** Set where the schema is that of an existing object, and no search path comes into it. */
  settled = false,
): void {
  const { session, catalog, knows } = judge;
  const schema = session.schemaFor(name);
  requireSchema(judge, name.schema);
  const old = relationCalled(judge.session, schema, name.name);
  const hasRowType = old && !old.index && old.table.kind !== 'sequence';
  if (
    old &&
    (among.relations || hasRowType) &&
    (settled || isSamePlace(judge, name, old.table.schemaIsKnown))
  ) {
    refuseDuplicate(judge, old.what, name.name, old.site);
  }
  if (!among.types) return;
  const what = `the type \`${name.name}\``;
  const type = catalog.typeNamed(schema, name.name);
  if (
    type &&
    !(type.kind === 'shell' && among.fillsShell) &&
    knows.type(type) &&
    (settled || isSamePlace(judge, name, type.schemaIsKnown))
  ) {
    refuseDuplicate(judge, what, name.name, type.kind === 'enum' ? type.site : undefined);
  }
}
