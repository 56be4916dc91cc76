/** Whether a column's default scatters its values, also through domains and the history's functions. */
import { functionsIn } from '../sql/expression';
import type { Expression } from '../sql/operations';
import type { Catalog } from './catalog';
import type { Column } from './model';
import { baseType, domainsOf, isBuiltIn } from './type-facts';

const RANDOM_UUIDS = new Set(['gen_random_uuid', 'uuid_generate_v4', 'uuidv4']);
const RANDOM_VALUES = new Set(['random', 'gen_random_bytes']);
/** A default that also reads one of these builds an ordered key, with a random tail. */
const ORDERING = /^(now|nextval|\w*timestamp|uuidv7|uuid_generate_v[167]\w*)$/;
/** Whatever order their argument has, their result has none. */
const HASHES = /^(md5|sha\d+|digest|uuid_generate_v[35])$/;
const MAX_DEPTH = 5;
/** Stands for a function whose order can't be told, and counts as ordered. */
const UNFOLLOWED = 'nextval';

/** The functions that decide an expression's order. A hash of something changing counts as `random`. */
function sourcesIn(catalog: Catalog, expression: Expression, depth: number): string[] {
  if (!('args' in expression) || depth > MAX_DEPTH) return [];
  const inner = expression.args.flatMap((arg) => sourcesIn(catalog, arg, depth));
  if (expression.kind !== 'call') return inner;
  const { name, args } = expression;
  if (HASHES.test(name)) {
    return inner.flatMap((each) => (ORDERING.test(each) ? 'random' : each));
  }
  const own = catalog.overloads(name).find(({ inputs }) => inputs.length >= args.length);
  if (!own || RANDOM_UUIDS.has(name) || ORDERING.test(name)) return [name, ...inner];
  if (own.result) return [...sourcesIn(catalog, own.result, depth + 1), ...inner];
  // A longer body is taken by its words, and so only where it returns a UUID and calls no other.
  const callsOthers = own.words.some((word) => word !== name && catalog.function(word));
  return own.returns?.name === 'uuid' && !callsOthers ? [...own.words, ...inner] : [UNFOLLOWED];
}

/** The function that makes the column a random UUID, as its default or its domain's names it. */
export function randomUuidSource(catalog: Catalog, column: Column) {
  const domain = column.default
    ? undefined
    : domainsOf(catalog, column.type).find((each) => each.default);
  const value = column.default ?? domain?.default;
  const sources = value ? sourcesIn(catalog, value, 0) : [];
  const isUuid = isBuiltIn(column.type && baseType(catalog, column.type), 'uuid');
  const isRandom = (name: string) => RANDOM_UUIDS.has(name) || (isUuid && RANDOM_VALUES.has(name));
  if (!value || sources.some((name) => ORDERING.test(name)) || !sources.some(isRandom))
    return undefined;
  const called = functionsIn(value);
  const direct = called.find((name) => RANDOM_UUIDS.has(name));
  const generator =
    direct ??
    called.find((name) => catalog.function(name) ?? HASHES.test(name)) ??
    called.find(isRandom);
  return {
    generator: generator ?? '',
    domain: domain?.name,
    isWritten: !domain && direct !== undefined,
  };
}
