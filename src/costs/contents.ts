/** What a GIN or GiST index takes out of each key, by its operator class or the key's type. */
import { baseType, columnNamed, columnsIn, functionsIn, type Index } from '../catalog';
import * as simulator from '../simulator';
import type { Expression, IndexElement } from '../sql/operations';
import type { TableShape } from './shapes';

type Kind = simulator.Content['kind'];

const BY_CLASS: [RegExp, Kind][] = [
  [/^gi(n|st)_trgm_ops$/, 'trigram'],
  [/^jsonb_path_ops$/, 'jsonb-path'],
];
/** Naming one of these changes nothing. */
const DEFAULT_CLASSES = /^(jsonb|array|tsvector|range|point|box|poly|circle)_ops$/;

/** The last are the types that btree_gin and btree_gist add. */
const BY_TYPE: [RegExp, Kind][] = [
  [/^jsonb$/, 'jsonb'],
  [/^tsvector$/, 'tsvector'],
  [/^(int[48]|num|ts|tstz|date)range$/, 'range'],
  [/^point$/, 'point'],
  [/^(box|polygon|circle)$/, 'box'],
  [/^(int[248]|float[48]|numeric|uuid|bool|date|time(stamp)?(tz)?|text|varchar|bpchar)$/, 'scalar'],
];

const BY_METHOD: Record<string, RegExp | undefined> = {
  gin: /^(trigram|text-search|tsvector|array|jsonb|jsonb-path|scalar)$/,
  gist: /^(trigram|text-search|tsvector|range|point|box|scalar)$/,
};

const firstMatch = (table: [RegExp, Kind][], name = '') =>
  table.find(([pattern]) => pattern.test(name))?.[1];

/** A function named after a type, such as tstzrange(), makes that type. */
function typeOf(
  shape: TableShape,
  key: Expression,
): { name: string; array?: boolean; id?: number } | undefined {
  if (key.kind === 'cast') return key.type;
  if (key.kind === 'call') return { name: key.name };
  if (key.kind === 'operator') return /^(->|#>)$/.test(key.name) ? { name: 'jsonb' } : undefined;
  const type = key.kind === 'column' && shape.table && columnNamed(shape.table, key.name)?.type;
  return type ? baseType(shape.catalog, type) : undefined;
}

function contentOf(shape: TableShape, { expression, operatorClass }: IndexElement) {
  const sources = columnsIn(expression).map((name) => shape.column(name));
  const [first = shape.column(undefined)] = sources;
  // An expression is taken to keep all that its columns hold, as when they are joined for a search.
  const bytes = sources.reduce((total, source) => total + source.bytes, 0);
  const column = { ...first, bytes: bytes || first.bytes };
  const type = typeOf(shape, expression);
  let kind = firstMatch(BY_CLASS, operatorClass);
  if (!kind && operatorClass && !DEFAULT_CLASSES.test(operatorClass)) return undefined;
  if (functionsIn(expression).includes('to_tsvector')) kind ??= 'text-search';
  const isEnum = shape.catalog.type(type?.id)?.kind === 'enum';
  if (!kind && type?.array) {
    const elementBytes = simulator.columnOfType({ ...type, isEnum }).bytes;
    return { kind: 'array' as const, column, elementBytes };
  }
  kind ??= isEnum ? 'scalar' : firstMatch(BY_TYPE, type?.name);
  return kind && { kind, column };
}

/** Undefined for another method, and where an operator class isn't one that the simulator knows. */
export function contentsOf(
  shape: TableShape,
  { method, keys }: Index,
): simulator.Content[] | undefined {
  const known = BY_METHOD[method];
  if (!known) return undefined;
  const contents = keys
    .flatMap((key) => contentOf(shape, key) ?? [])
    .filter(({ kind }) => known.test(kind));
  return contents.length === keys.length ? contents : undefined;
}
