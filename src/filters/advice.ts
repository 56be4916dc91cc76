/** The index that would serve a comparison, where one is sure to be valid and to be used. */
import { baseType, columnNamed, columnsIn, isBuiltIn, type Catalog, type Table } from '../catalog';
import { walk } from '../sql/expression';
import type { Expression } from '../sql/operations';
import { quoteIdentifier, quoteLiteral } from '../sql/quote';
import type { Comparison } from './comparison';
import { convertedColumn, isLiteral, simplified } from './key-fit';

export interface Advice {
  method: 'btree' | 'gin';
  key: Expression;
  operatorClass?: string;
  /** The query's own expression can't or needn't be indexed, so it has to compare the key instead. */
  rewrite?: 'range' | 'value' | 'configuration';
}

const TEXTS = ['text', 'varchar'];
const INTEGERS = ['int2', 'int4', 'int8'];
const SORTABLE = [
  ...TEXTS,
  ...INTEGERS,
  ...'bpchar citext uuid numeric float4 float8 date time timestamp timestamptz bytea inet'.split(
    ' ',
  ),
];

/** The one that the table's other indexes search in, or else the server's usual default. */
function searchConfiguration(table: Table): Expression {
  const configurations = table.indexes
    .flatMap(({ keys }) =>
      keys.flatMap(({ expression }) => [...walk(simplified(table, expression))]),
    )
    .flatMap((part) => (part.kind === 'call' && part.name === 'to_tsvector' && part.args[0]) || []);
  return configurations[0] ?? { kind: 'constant', value: 'english' };
}

/** Compared with a fraction, an integer column is converted, and its index is of no use. */
function isFractional(value: Expression): boolean {
  return [...walk(value)].some((part) =>
    part.kind === 'cast'
      ? /^(numeric|decimal|float|real|double)/.test(part.type.name)
      : part.kind === 'constant' && typeof part.value === 'number' && part.value % 1 !== 0,
  );
}

export function adviceFor(
  catalog: Catalog,
  table: Table,
  { kind, subject, values }: Comparison,
): Advice | undefined {
  const key = simplified(table, subject);
  const columns = columnsIn(key).flatMap((name) => columnNamed(table, name) ?? []);
  const types = columns.map(({ type }) => type && baseType(catalog, type));
  const areAll = (...names: string[]) => types.every((type) => isBuiltIn(type, ...names));
  const isOrdering = kind === 'equal' || kind === 'range';

  const converted = convertedColumn(table, key);
  if (converted !== undefined) {
    const isTime = areAll('timestamp', 'timestamptz');
    if (kind !== 'equal' && !(isTime && isOrdering)) return undefined;
    const rewrite = isTime ? 'range' : 'value';
    return { method: 'btree', key: { kind: 'column', name: converted }, rewrite };
  }
  if (!isLiteral(key)) return undefined;
  const outer = key.kind === 'call' || key.kind === 'operator' ? key : undefined;
  if (kind === 'search') {
    if (!outer) return areAll('tsvector') ? { method: 'gin', key } : undefined;
    if (outer.name !== 'to_tsvector' || !areAll(...TEXTS, 'jsonb')) return undefined;
    if (outer.args.length > 1) return { method: 'gin', key };
    // Without a configuration to_tsvector isn't immutable.
    const args = [searchConfiguration(table), ...outer.args];
    return { method: 'gin', key: { ...outer, args }, rewrite: 'configuration' };
  }
  // COALESCE mostly stands for "or is null", and a row that an outer join made up can pass it.
  if (outer && /^(coalesce|to_tsvector|->)$/.test(outer.name)) return undefined;
  const isText = outer?.name === '->>' ? areAll('json', 'jsonb') : areAll(...TEXTS);
  if (kind === 'infix')
    return isText ? { method: 'gin', key, operatorClass: 'gin_trgm_ops' } : undefined;
  if (kind === 'prefix')
    return isText ? { method: 'btree', key, operatorClass: 'text_pattern_ops' } : undefined;
  if (areAll(...INTEGERS) && values.some(isFractional)) return undefined;
  const isEnum = types.every((type) => !type?.array && catalog.type(type?.id)?.kind === 'enum');
  const isSortable = outer && outer.name !== 'abs' ? isText : isEnum || areAll(...SORTABLE);
  return isSortable ? { method: 'btree', key } : undefined;
}

/** A key that `adviceFor` gave, as SQL. */
export function keySql(key: Expression): string {
  if (key.kind === 'column') return quoteIdentifier(key.name);
  if (key.kind === 'constant')
    return typeof key.value === 'string' ? quoteLiteral(key.value) : String(key.value);
  const args = key.args.map(keySql);
  const name = 'name' in key ? key.name : '';
  return key.kind === 'operator' ? `(${args.join(` ${name} `)})` : `${name}(${args.join(', ')})`;
}

/** What follows `CREATE INDEX ON table`. */
export function definitionSql({ method, key, operatorClass }: Advice): string {
  const element = operatorClass ? `${keySql(key)} ${operatorClass}` : keySql(key);
  return method === 'btree' ? `(${element})` : `USING ${method} (${element})`;
}
