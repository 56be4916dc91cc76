/** The types of columns and simple expressions, and which of them fit together. */
import type { Expression, TypeReference } from '../../sql/operations';
import { isHidden } from '../../sql/placeholders';
import type { ColumnType, Table, UserType } from '../model';
import { domainsOf, resolveType, typeText } from '../type-facts';
import {
  ASSIGNMENT_CASTS,
  BUILT_IN_TYPES,
  EXPLICIT_CASTS,
  FAMILIES,
  IMPLICIT_CASTS,
  NUMBER_TYPES,
  PLAIN_TYPES,
  STRING_TYPES,
} from './built-in-types';
import type { Hearing } from './hearing';

/** A plain built-in type or an enum, or an array of one, with domains looked through. */
export interface KnownType {
  name: string;
  array: boolean;
  labels?: UserType & { kind: 'enum' };
  /** As it is written in a message. */
  text: string;
}

export function knownType(
  hearing: Hearing,
  written: ColumnType | undefined,
): KnownType | undefined {
  const { catalog, knows } = hearing;
  if (!written || !knows.casts()) return undefined;
  const domains = domainsOf(catalog, written);
  const type = domains.at(-1)?.base ?? written;
  const { name, array, id } = type;
  const text = typeText(catalog, written);
  if (!domains.every((domain) => knows.type(domain))) return undefined;
  // A built-in type hides one of the history's that has its name.
  if (written.id !== undefined && BUILT_IN_TYPES.has(written.name)) return undefined;
  if (id === undefined) return PLAIN_TYPES.has(name) ? { name, array, text } : undefined;
  const labels = catalog.type(id);
  if (labels?.kind !== 'enum' || !knows.type(labels)) return undefined;
  return { name: `enum ${id}`, array, labels, text };
}

export function writtenType(hearing: Hearing, type: TypeReference | undefined) {
  return knownType(hearing, type && resolveType(hearing.session, type));
}

export function builtIn(hearing: Hearing, name: string): KnownType | undefined {
  return knownType(hearing, { name, modifiers: [], array: false });
}

const RESULTS = new Map(
  Object.entries({
    timestamptz: 'now current_timestamp clock_timestamp transaction_timestamp statement_timestamp',
    timestamp: 'localtimestamp',
    date: 'current_date',
    uuid: 'gen_random_uuid uuid_generate_v1 uuid_generate_v1mc uuid_generate_v4 uuidv4 uuidv7',
    int8: 'nextval',
    text: 'md5 to_char concat concat_ws',
    jsonb: 'to_jsonb jsonb_build_object jsonb_build_array',
  }).flatMap(([type, names]) => names.split(' ').map((name) => [name, type] as const)),
);

/** Undefined for a string literal, which takes the type that is wanted, and for what isn't followed. */
export function typeOf(hearing: Hearing, table: Table, value: Expression): KnownType | undefined {
  if (value.kind === 'column')
    return knownType(hearing, hearing.knows.column(table, value.name)?.type);
  if (value.kind === 'cast') return writtenType(hearing, value.type);
  if (value.kind === 'constant') {
    if (typeof value.value === 'boolean') return builtIn(hearing, 'bool');
    if (typeof value.value !== 'number') return undefined;
    const isInteger = Number.isInteger(value.value);
    return builtIn(
      hearing,
      !isInteger ? 'numeric' : Math.abs(value.value) < 2 ** 31 ? 'int4' : 'int8',
    );
  }
  if (value.kind === 'operator')
    return /^#?-?>>$/.test(value.name) &&
      value.args[0] &&
      /^jsonb?$/.test(typeOf(hearing, table, value.args[0])?.name ?? '')
      ? builtIn(hearing, 'text')
      : undefined;
  const result = value.kind === 'call' ? RESULTS.get(value.name) : undefined;
  return result && !hearing.catalog.function(value.name) ? builtIn(hearing, result) : undefined;
}

export const isString = ({ name, array }: KnownType): boolean => !array && STRING_TYPES.has(name);
export const isSame = (a: KnownType, b: KnownType): boolean =>
  a.name === b.name && a.array === b.array;

/** Whether the server converts a value by itself in order to store it. */
export function canAssign(from: KnownType, to: KnownType): boolean {
  if (isString(to)) return true;
  if (from.array !== to.array) return false;
  const cast = `${from.name}>${to.name}`;
  if (from.name === to.name || STRING_TYPES.has(to.name)) return true;
  if (NUMBER_TYPES.has(from.name) && NUMBER_TYPES.has(to.name)) return true;
  return IMPLICIT_CASTS.has(cast) || ASSIGNMENT_CASTS.has(cast);
}

export function canCast(from: KnownType, to: KnownType): boolean {
  if (canAssign(from, to) || isString(from)) return true;
  const isListed = STRING_TYPES.has(from.name) || EXPLICIT_CASTS.has(`${from.name}>${to.name}`);
  return from.array === to.array && isListed;
}

/** Whether a foreign key's column can be compared with the key's, as in ATAddForeignKeyConstraint. */
export function canReference(own: KnownType, key: KnownType): boolean {
  if (own.array || key.array) return isSame(own, key);
  if (own.name === key.name || (isString(own) && isString(key))) return true;
  const isKin = FAMILIES.some((family) => family.includes(own.name) && family.includes(key.name));
  return isKin || IMPLICIT_CASTS.has(`${own.name}>${key.name}`);
}

const NUMBER = /^\s*[-+]?(\.?\d|nan|inf)/i;
/** What the text of a value must at least look like. */
const SHAPES = new Map([
  ...[...NUMBER_TYPES].map((name) => [name, NUMBER] as const),
  ['bool', /^\s*(t(r(ue?)?)?|f(a(l(se?)?)?)?|y(es?)?|no?|on|off?|[01])\s*$/i],
  ['uuid', /^\{?([\da-f]{4}-?){8}\}?$/i],
  ...['date', 'timestamp', 'timestamptz'].map(
    (name) =>
      [name, /^(?!0000-00-00).*(\d|now|today|tomorrow|yesterday|epoch|infinity)/is] as const,
  ),
]);

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Whether a string literal may be a value of the type. */
export function canRead(text: string, { name, array, labels }: KnownType): boolean {
  if (isHidden(text)) return true;
  if (array) return /^\s*(\{|\[[-+\d\s:]+\].*=)/s.test(text);
  if (labels) return labels.values.includes(text) || labels.values.some(isHidden);
  if (name === 'json' || name === 'jsonb') return isJson(text);
  return SHAPES.get(name)?.test(text) ?? true;
}
