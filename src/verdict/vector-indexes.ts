/** What pgvector's HNSW and IVFFlat indexes can't hold. */
import { keyColumn } from '../catalog/index-facts';
import type { Index, Table } from '../catalog/model';
import { columnNamed } from '../catalog/table-facts';
import { describeExpression } from '../sql/expression';

export type VectorRefusal = { column: string; type: string } & (
  | { kind: 'vectorWithoutClass' | 'vectorClass'; example: string }
  | { kind: 'noDimensions' }
  | { kind: 'tooManyDimensions'; dimensions: number; limit: number; remedy: string }
);

/** HNSW_MAX_DIM and IVFFLAT_MAX_DIM, by type: an entry has to fit in a page. */
const MAX_DIMENSIONS = new Map([
  ['vector', 2000],
  ['halfvec', 4000],
  ['bit', 64_000],
  ['sparsevec', Infinity],
]);
const OPERATOR_CLASS = /^(vector|halfvec|bit|sparsevec)_(l1|l2|ip|cosine|hamming|jaccard)_ops$/;

export function vectorRefusal(
  table: Table,
  { method, keys: [key] }: Index,
): VectorRefusal | undefined {
  if (!key || (method !== 'hnsw' && method !== 'ivfflat')) return undefined;
  const { expression, operatorClass } = key;
  const declared =
    expression.kind === 'cast' ? expression.type : columnNamed(table, keyColumn(key))?.type;
  const limit =
    declared &&
    !declared.array &&
    !('id' in declared && declared.id) &&
    MAX_DIMENSIONS.get(declared.name);
  if (!limit) return undefined;
  const {
    name: type,
    modifiers: [dimensions],
  } = declared;
  const about = { column: describeExpression(expression), type };
  const example = `${type}_${type === 'bit' ? 'hamming' : 'cosine'}_ops`;

  const hasDefaultClass = method === 'ivfflat' && type === 'vector';
  if (!operatorClass && !hasDefaultClass) return { kind: 'vectorWithoutClass', ...about, example };
  const [, classType = type] = OPERATOR_CLASS.exec(operatorClass ?? '') ?? [];
  if (classType !== type) return { kind: 'vectorClass', ...about, example };
  if (dimensions === undefined)
    return declared.moreModifiers ? undefined : { kind: 'noDimensions', ...about };
  if (dimensions <= limit) return undefined;
  const remedy =
    type === 'vector' && dimensions <= (MAX_DIMENSIONS.get('halfvec') ?? 0)
      ? `Index a cast to halfvec(${dimensions}) with ${(operatorClass ?? 'vector_l2_ops').replace('vector', 'halfvec')}, and cast in queries too`
      : `Store fewer dimensions${type === 'bit' ? '' : `, or index binary_quantize() of it as bit(${dimensions})`}`;
  return { kind: 'tooManyDimensions', ...about, dimensions, limit, remedy };
}
