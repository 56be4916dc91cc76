import type { TypeReference } from '../sql/operations';
import type { Catalog } from './catalog';
import type { Column, ColumnType, UserType } from './model';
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

export function resolveType(session: Session, reference: TypeReference): ColumnType {
  const { name, modifiers, array } = reference;
  return { name, modifiers, array, id: session.findType(reference, true)?.id };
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

/** Whether it is that built-in type itself, and not an array of it or a domain over it. */
export function isBuiltIn(type: ColumnType | undefined, ...names: string[]): boolean {
  return type !== undefined && !type.array && type.id === undefined && names.includes(type.name);
}

export function typeText(catalog: Catalog, { id, name, modifiers, array }: ColumnType): string {
  const size = modifiers.length > 0 ? `(${modifiers.join(',')})` : '';
  return `${catalog.type(id)?.name ?? SQL_NAMES.get(name) ?? name}${size}${array ? '[]' : ''}`;
}
