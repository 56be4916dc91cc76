import type { Name, TypeReference } from '../sql/operations';
import { builtInType } from './built-ins';
import { EXTENSION_TYPES, isBuiltInType } from './built-ins/other-types';
import type { Catalog } from './catalog';
import type { Column, ColumnType, Id, UserType } from './model';
import type { Session } from './session';

/** The names that people write, for pg_type's. */
const SQL_NAMES = new Map([
  ['int2', 'smallint'],
  ['int4', 'integer'],
  ['int8', 'bigint'],
  ['float4', 'real'],
  ['float8', 'double precision'],
  ['bool', 'boolean'],
  ['bpchar', 'char'],
]);

function rowTypeOf(session: Session, name: Name): Id | undefined {
  const table = EXTENSION_TYPES.has(name.name) ? undefined : session.findTable(name);
  return table?.site && table.kind !== 'sequence' ? table.id : undefined;
}

export function resolveType(session: Session, reference: TypeReference): ColumnType {
  const { name, modifiers, array } = reference;
  // pg_catalog comes first on the search path.
  const isBuiltIn = reference.schema === undefined && builtInType(name) !== undefined;
  const id = isBuiltIn
    ? undefined
    : (session.findType(reference, true)?.id ?? rowTypeOf(session, reference));
  return { name, modifiers, array, id, ...(reference.moreModifiers && { moreModifiers: true }) };
}

/** The domain that a type is, then the one which that is over, and so on. */
export function domainsOf(catalog: Catalog, type: ColumnType | undefined) {
  const domains: (UserType & { kind: 'domain' })[] = [];
  let next = type?.array ? undefined : catalog.type(type?.id);
  while (next?.kind === 'domain') {
    domains.push(next);
    next = next.base.array ? undefined : catalog.type(next.base.id);
  }
  return domains;
}

/** Whether an insert that leaves the column out gives it a value. */
export function fillsItself(catalog: Catalog, column: Column): boolean {
  const inherited = domainsOf(catalog, column.type).find((domain) => domain.default);
  return (column.default ?? column.generation ?? inherited) !== undefined;
}

/** The type that the values are stored as. */
export function baseType(catalog: Catalog, type: ColumnType): ColumnType {
  return domainsOf(catalog, type).at(-1)?.base ?? type;
}

/** Whether a type is one of those built-in types itself, and not an array of one or a domain over one. */
export function isBuiltIn(type: ColumnType | undefined, ...names: string[]): boolean {
  return type !== undefined && !type.array && type.id === undefined && names.includes(type.name);
}

export function typeText(catalog: Catalog, type: ColumnType): string {
  return spellType(type, (catalog.type(type.id) ?? catalog.table(type.id))?.name);
}

/** `ownName` is what one of the history's types is called by now. */
export function spellType({ name, modifiers, array }: ColumnType, ownName?: string): string {
  const size = modifiers.length > 0 ? `(${modifiers.join(',')})` : '';
  return `${ownName ?? SQL_NAMES.get(name) ?? name}${size}${array ? '[]' : ''}`;
}

/** The type, or the relation whose row type has that name, if it is sure to be meant. */
export function findOwnType(session: Session, name: Name) {
  const { knows } = session;
  if (name.schema === undefined && isBuiltInType(name.name)) return undefined;
  const type = session.findType(name);
  if (type) return knows.type(type) ? type : undefined;
  const table = session.findTable(name);
  return table && table.kind !== 'sequence' && knows.table(table) ? table : undefined;
}
