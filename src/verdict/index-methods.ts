/** What PostgreSQL's and pgvector's index methods, and the indexes of partitioned tables, can't do. */
import type { Catalog } from '../catalog/catalog';
import { isPartlyUnread } from '../catalog/doubts';
import { expressionsOf, keyColumn } from '../catalog/index-facts';
import type { Index, Site, Table } from '../catalog/model';
import { columnNamed } from '../catalog/table-facts';
import { isBuiltIn } from '../catalog/type-facts';
import { functionsIn, mayFoldToNull } from '../sql/expression';
import { isVolatileBuiltIn } from '../sql/volatility';
import { vectorRefusal, type VectorRefusal } from './vector-indexes';

export type IndexRefusal =
  | VectorRefusal
  | { kind: 'unique' | 'severalColumns' | 'include' | 'ordered' }
  | { kind: 'textWithoutClass' | 'json'; column: string }
  | { kind: 'changingFunction'; name: string };

/** `includeFrom` is the first version that takes INCLUDE; `scalars` the extension with classes for text. */
const METHODS = new Map<string, { severalColumns: boolean; includeFrom: number; scalars?: string }>(
  [
    ['btree', { severalColumns: true, includeFrom: 11 }],
    ['hash', { severalColumns: false, includeFrom: Infinity }],
    ['gin', { severalColumns: true, includeFrom: Infinity, scalars: 'btree_gin' }],
    ['gist', { severalColumns: true, includeFrom: 12, scalars: 'btree_gist' }],
    ['spgist', { severalColumns: false, includeFrom: 14 }],
    ['hnsw', { severalColumns: false, includeFrom: Infinity }],
    ['ivfflat', { severalColumns: false, includeFrom: Infinity }],
    ['brin', { severalColumns: true, includeFrom: Infinity }],
  ],
);

const CLOCKS = new Set(['now', 'current_timestamp', 'current_date', 'localtimestamp']);

/** Why the server would refuse to create the index, if it would. */
export function refusalOf(
  catalog: Catalog,
  table: Table,
  index: Index,
  version: number,
): IndexRefusal | undefined {
  const { method, keys, include, unique, constraint } = index;
  const abilities = METHODS.get(method);
  if (!abilities) return undefined;
  if (method !== 'btree' && unique && !constraint) return { kind: 'unique' };
  if (keys.length > 1 && !abilities.severalColumns) return { kind: 'severalColumns' };
  if (include.length > 0 && version < abilities.includeFrom) return { kind: 'include' };
  if (method !== 'btree' && keys.some((key) => key.descending || key.nullsFirst)) {
    return { kind: 'ordered' };
  }
  const name = expressionsOf(index)
    .filter((expression) => !mayFoldToNull(expression))
    .flatMap(functionsIn)
    .find((called) => CLOCKS.has(called) || isVolatileBuiltIn(called));
  if (name !== undefined && !catalog.function(name)) return { kind: 'changingFunction', name };

  const isStandard = () => catalog.objects('operator class').length === 0;
  for (const key of keys) {
    const column = columnNamed(table, keyColumn(key));
    if (!column || key.operatorClass) continue;
    if (isBuiltIn(column.type, 'json') && isStandard())
      return { kind: 'json', column: column.name };
    const lacksClass =
      abilities.scalars !== undefined && !catalog.object('extension', abilities.scalars);
    if (lacksClass && isBuiltIn(column.type, 'text', 'varchar') && isStandard()) {
      return { kind: 'textWithoutClass', column: column.name };
    }
  }
  // A DO block is how migrations try such an index only where the dimensions allow it.
  const vector = index.site.step.block ? undefined : vectorRefusal(table, index);
  return vector && isStandard() && !isPartlyUnread(catalog, table) ? vector : undefined;
}

/** What a unique index must hold and doesn't. `column` is missing where the table is partitioned by an expression. */
export function partitionColumnsLackedBy(
  { partitionBy = [], dimensions = [] }: Table,
  { unique, keys }: Index,
): { column?: string; site?: Site }[] {
  const needed = unique
    ? [...partitionBy.map((expression) => ({ column: keyColumn({ expression }) })), ...dimensions]
    : [];
  return needed.filter(
    ({ column }) => column === undefined || !keys.some((key) => keyColumn(key) === column),
  );
}
