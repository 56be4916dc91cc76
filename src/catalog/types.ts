/** Creates and alters types other than composite ones, which are relations. */
import type { Name, OperationOf } from '../sql/operations';
import type { Column } from './model';
import { clipName } from './names';
import { membersAfter } from './objects';
import type { Session } from './session';
import { domainsOf, resolveType } from './type-facts';
import { noteCreation } from './unknown-names';

export type TypeCreation = OperationOf<
  'createEnum' | 'createDomain' | 'createRange' | 'createBaseType'
>;

export function createType(session: Session, operation: TypeCreation): void {
  const { catalog } = session;
  const locate = (name: Name) => ({
    schema: session.schemaFor(name),
    name: clipName(name.name),
    schemaIsKnown: session.knowsSchemaOf(name),
    mayBeOlder: session.running.guard !== undefined,
  });
  const place = locate(operation.type);
  const old = catalog.typeNamed(place.schema, place.name);
  noteCreation(session, 'type', operation.type.name, true);
  if (old && old.kind !== 'shell') return;
  const id = old?.id ?? catalog.next();
  if (operation.kind === 'createEnum') {
    catalog.put({ id, ...place, kind: 'enum', values: operation.values, site: session.site() });
  } else if (operation.kind === 'createBaseType') {
    catalog.put({ id, ...place, kind: operation.shell ? 'shell' : 'base' });
  } else if (operation.kind === 'createDomain') {
    const { constrained, members, default: value } = operation;
    const base = resolveType(session, operation.base);
    catalog.put({ id, ...place, kind: 'domain', base, constrained, members, default: value });
  } else {
    catalog.put({ id, ...place, kind: 'range', base: resolveType(session, operation.base) });
    const other = locate(operation.multirange);
    const base = { id, name: place.name, modifiers: [], array: false };
    if (!catalog.typeNamed(other.schema, other.name))
      catalog.put({ id: catalog.next(), ...other, kind: 'multirange', base });
  }
}

export function addEnumValue(session: Session, operation: OperationOf<'addEnumValue'>): void {
  const { type: name, value, replaces } = operation;
  const type = session.findType(name, true);
  if (type?.kind === 'enum') {
    if (type.values.includes(value)) return;
    const values = [...type.values.filter((old) => old !== replaces), value];
    session.catalog.put({ ...type, values });
  }
  if (replaces !== undefined) return;
  session.newEnumValues.push({ type: name, id: type?.id, value, site: session.site() });
}

export function alterDomain(session: Session, operation: OperationOf<'alterDomain'>): void {
  const { catalog } = session;
  const domain = session.findType(operation.type, true);
  if (domain?.kind !== 'domain') return;
  catalog.put({
    ...domain,
    constrained: domain.constrained || operation.constrains,
    default: operation.default === undefined ? domain.default : (operation.default ?? undefined),
    members: membersAfter(session, domain.members, operation.changes),
  });
  if (!operation.scans) return;
  // A new constraint is checked against every column of the type, under a SHARE lock.
  const isOfDomain = ({ type }: Column) =>
    domainsOf(catalog, type).some(({ id }) => id === domain.id);
  const tables = catalog
    .tables()
    .filter(({ kind, columns }) => kind === 'table' && columns.some(isOfDomain));
  for (const table of tables) session.lock(table, 'SHARE', false);
  session.record({ kind: 'checkDomain', site: session.site(), domain: domain.name, tables });
}
