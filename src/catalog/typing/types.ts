/**
 * This folder works out the types of expressions as the server's parser does. Start at `analysis.ts`.
 * Whatever can't be told is undefined, fits everywhere, and is never a fault.
 */
import type { TypeFeature, TypeReference } from '../../sql/operations';
import { builtInCast, builtInType } from '../built-ins';
import type { ColumnType, UserType } from '../model';
import type { Session } from '../session';
import { domainsOf, resolveType, spellType, typeText } from '../type-facts';

/** A type, or an array of one, with domains looked through. */
export interface KnownType {
  /** As in pg_type, or `#` and the id of one of the history's. */
  name: string;
  array: boolean;
  /** That of its elements, as in pg_type.typcategory. */
  category: string;
  labels?: UserType & { kind: 'enum' };
  written: ColumnType;
  /** As it is written in a message. */
  text: string;
}

const builtIns = new Map<string, KnownType>();

/** By its pg_type name, with `[]` for an array. */
export function builtIn(label: string): KnownType {
  const known = builtIns.get(label);
  if (known) return known;
  const written = { name: label.replace('[]', ''), modifiers: [], array: label.endsWith('[]') };
  const { name, array } = written;
  const type = {
    name,
    array,
    category: builtInType(name)?.category ?? 'C',
    written,
    text: spellType(written),
  };
  builtIns.set(label, type);
  return type;
}

const CATEGORIES = {
  enum: 'E',
  range: 'R',
  multirange: 'R',
  domain: undefined,
  base: undefined,
  shell: undefined,
};

export function knownType(
  session: Session,
  written: ColumnType | undefined,
): KnownType | undefined {
  const { catalog, knows } = session;
  if (!written || !knows.casts()) return undefined;
  const domains = domainsOf(catalog, written);
  const { name, array, id } = domains.at(-1)?.base ?? written;
  const text = typeText(catalog, written);
  if (!domains.every((domain) => knows.type(domain))) return undefined;
  if (id === undefined) {
    const category = builtInType(name)?.category;
    return category === undefined || category === 'X'
      ? undefined
      : { name, array, category, written, text };
  }
  const [own, row] = [catalog.type(id), catalog.table(id)];
  const category = own ? knows.type(own) && CATEGORIES[own.kind] : row && knows.table(row) && 'C';
  if (!category) return undefined;
  const labels = own?.kind === 'enum' ? own : undefined;
  return { name: `#${id}`, array, category, labels, written, text };
}

export function writtenType(session: Session, type: TypeReference | undefined) {
  return knownType(session, type && resolveType(session, type));
}

/** The array of a type, or the element of an array. */
export function withArray(type: KnownType, array: boolean): KnownType {
  if (type.array === array) return type;
  const { name } = type.written;
  // An array of a domain isn't one of its base type, so only the latter's name is of use.
  const written = type.name.startsWith('#')
    ? { name, id: Number(type.name.slice(1)) }
    : { name: type.name };
  const text = array ? `${type.text}[]` : type.text.replace('[]', '');
  return { ...type, array, text, written: { ...written, modifiers: [], array } };
}

export const isString = ({ category, array }: KnownType): boolean => !array && category === 'S';
/** As in pg_type.typcategory, where an array has one of its own. */
export const categoryOf = ({ array, category }: KnownType): string => (array ? 'A' : category);
export const isPseudo = ({ category }: KnownType): boolean => category === 'P';
export const isSame = (a: KnownType, b: KnownType): boolean =>
  a.name === b.name && a.array === b.array;

/** Whether two types are the same in size, precision and domain too. */
export function isIdentical(a: KnownType, b: KnownType): boolean {
  const [first, second] = [a, b].map(({ name, written: { modifiers, id } }) =>
    // A missing scale is zero, and an interval's fields can be spelt in several ways.
    [
      id,
      name === 'numeric' && modifiers.length === 1
        ? [...modifiers, 0]
        : name === 'interval'
          ? []
          : modifiers,
    ].join(),
  );
  return isSame(a, b) && first === second;
}

/** Where the server converts one type to the other by itself, as in find_coercion_pathway. */
function contextOf(from: KnownType, to: KnownType): 'i' | 'a' | 'e' | undefined {
  if (isSame(from, to)) return 'i';
  // Rows convert by their fields, and the two vector types count as arrays.
  if (from.category === 'C' && to.category === 'C') return 'i';
  if (from.category === 'A' && to.array) return 'i';
  if (from.array && to.array) return contextOf(withArray(from, false), withArray(to, false));
  const listed = from.array || to.array ? undefined : builtInCast(from.name, to.name)?.context;
  if (listed) return listed;
  if (isString(to) || to.name === 'char') return 'a';
  return isString(from) || from.name === 'char' || (from.category === 'R' && to.category === 'R')
    ? 'e'
    : undefined;
}

export const convertsImplicitly = (from: KnownType, to: KnownType): boolean =>
  contextOf(from, to) === 'i';

/** Whether the server converts a value by itself in order to store it. */
export function canAssign(from: KnownType, to: KnownType): boolean {
  return isPseudo(from) || isPseudo(to) || /[ia]/.test(contextOf(from, to) ?? '');
}

export function canCast(from: KnownType, to: KnownType): boolean {
  return canAssign(from, to) || contextOf(from, to) !== undefined;
}

const subtypeOf = ({ name }: KnownType) => builtInType(name)?.subtype;

/** Types that one B-tree operator family compares with each other. */
const FAMILIES = [
  ['int2', 'int4', 'int8'],
  ['float4', 'float8'],
  ['date', 'timestamp', 'timestamptz'],
  ['inet', 'cidr'],
];

/** Whether a foreign key's column can be compared with the key's, as in ATAddForeignKeyConstraint. */
export function canReference(own: KnownType, key: KnownType): boolean {
  if (own.array || key.array) return isSame(own, key);
  const isSameFamily = FAMILIES.some(
    (family) => family.includes(own.name) && family.includes(key.name),
  );
  // The types that name an object are indexed as oid, and a range refers to a multirange by PERIOD.
  const isLoose =
    key.name.startsWith('reg') ||
    (own.category === 'R' && key.category === 'R' && subtypeOf(own) === subtypeOf(key));
  return (
    isSameFamily || isLoose || (isString(own) && isString(key)) || convertsImplicitly(own, key)
  );
}

/** Whether COLLATE, COMPRESSION or a kind of storage other than PLAIN applies to the type. */
export function takes(type: KnownType, feature: TypeFeature): boolean {
  const facts = builtInType(type.name);
  if (isPseudo(type)) return true;
  if (feature === 'collation') return facts?.collatable ?? false;
  return type.array || (facts?.toastable ?? !type.labels);
}
