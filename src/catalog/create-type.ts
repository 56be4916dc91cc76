/** Types other than composite ones, which are relations. */
import type { Name, OperationOf } from '../sql/operations';
import { clipName } from './names';
import type { Session } from './session';
import { resolveType } from './type-facts';

export type TypeCreation = OperationOf<
  'createEnum' | 'createDomain' | 'createRange' | 'createBaseType'
>;

export function createType(session: Session, operation: TypeCreation): void {
  const { catalog } = session;
  const placeOf = (name: Name) => ({ schema: session.schemaFor(name), name: clipName(name.name) });
  const place = placeOf(operation.type);
  const old = catalog.typeNamed(place.schema, place.name);
  if (old && old.kind !== 'shell') return;
  const id = old?.id ?? catalog.next();
  if (operation.kind === 'createEnum') {
    catalog.putType({ id, ...place, kind: 'enum', values: operation.values, site: session.site() });
  } else if (operation.kind === 'createBaseType') {
    catalog.putType({ id, ...place, kind: operation.shell ? 'shell' : 'base' });
  } else if (operation.kind === 'createDomain') {
    const { constrained, default: value } = operation;
    const base = resolveType(session, operation.base);
    catalog.putType({ id, ...place, kind: 'domain', base, constrained, default: value });
  } else {
    catalog.putType({ id, ...place, kind: 'range', base: resolveType(session, operation.base) });
    const other = placeOf(operation.multirange);
    const base = { id, name: place.name, modifiers: [], array: false };
    if (!catalog.typeNamed(other.schema, other.name))
      catalog.putType({ id: catalog.next(), ...other, kind: 'multirange', base });
  }
}

export function addEnumValue(session: Session, operation: OperationOf<'addEnumValue'>): void {
  const { type: name, value, replaces } = operation;
  const type = session.findType(name, true);
  if (type?.kind === 'enum') {
    if (type.values.includes(value)) return;
    const values = [...type.values.filter((old) => old !== replaces), value];
    session.catalog.putType({ ...type, values });
  }
  if (replaces !== undefined) return;
  session.newEnumValues.push({ type: name, id: type?.id, value, site: session.site() });
}
