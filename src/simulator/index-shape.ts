import { buildBtree } from './btree/bulk-build';
import type { KeyOrder } from './btree/growth';
import { indexTupleBytes, NULL_TUPLE_BYTES, type Btree, type TupleSizes } from './btree/layout';
import type { Content } from './builds/content';
import type { Column } from './columns';
import type { Server } from './server';

export interface IndexShape {
  /** The access method; `btree` by default. */
  readonly method?: string;
  /** For GIN and GiST, one for each key. Without them there is no model of the index. */
  readonly contents?: readonly Content[];
  readonly columns: readonly Column[];
  readonly include?: readonly Column[];
  readonly unique?: boolean;
  /** Distinct keys that aren't null. Without it, every row has a key of its own. */
  readonly distinctValues?: number;
  /** The share of the table's rows that a partial index holds. */
  readonly rowShare?: number;
  /**
   * The order in which distinct keys arrived, for an index that grew with its table. Without it the
   * index is sized as CREATE INDEX leaves it, and new keys land anywhere.
   */
  readonly order?: KeyOrder;
}

const FIRST_VERSION_WITH_DEDUPLICATION = 13;

export function isBtree({ method = 'btree' }: IndexShape): boolean {
  return method === 'btree';
}

export function methodsOf(indexes: readonly IndexShape[]): string[] {
  return [...new Set(indexes.map(({ method = 'btree' }) => method))];
}

export function deduplicates(index: IndexShape, server: Server): boolean {
  return (
    server.postgresVersion >= FIRST_VERSION_WITH_DEDUPLICATION &&
    !index.unique &&
    !index.include?.length &&
    index.columns.every((column) => column.deduplicates)
  );
}

export function entriesOf(index: IndexShape, tableRows: number): number {
  return Math.round(tableRows * (index.rowShare ?? 1));
}

function leafTupleBytes(index: IndexShape): number {
  return indexTupleBytes([...index.columns, ...(index.include ?? [])]);
}

/** Tuples of an index of distinct keys that grew by inserts. */
export function grownTupleSizes(index: IndexShape): TupleSizes {
  return {
    tupleBytes: leafTupleBytes(index),
    // Suffix truncation leaves only the first column, which is enough to tell keys apart.
    pivotBytes: indexTupleBytes(index.columns.slice(0, 1)),
  };
}

/** The index straight after CREATE INDEX. */
export function builtIndex(index: IndexShape, tableRows: number, deduplicate: boolean): Btree {
  const entries = entriesOf(index, tableRows);
  const allNullShare = index.include?.length
    ? 0
    : index.columns.reduce((share, column) => share * column.nullShare, 1);
  const nulls = Math.round(entries * allNullShare);
  const rows = entries - nulls;
  return buildBtree(
    [
      {
        rows,
        distinctValues: index.unique ? rows : (index.distinctValues ?? rows),
        tupleBytes: leafTupleBytes(index),
        keyBytes: indexTupleBytes(index.columns),
      },
      { rows: nulls, distinctValues: 1, tupleBytes: NULL_TUPLE_BYTES, keyBytes: NULL_TUPLE_BYTES },
    ],
    deduplicate,
  );
}
