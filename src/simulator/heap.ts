import { type Column, packedBytes } from './columns';
import { alignTo, BLCKSZ, LINE_POINTER_BYTES, maxAlign, PAGE_HEADER_BYTES } from './page';

export interface Table {
  readonly rows: number;
  readonly columns: readonly Column[];
  /** The measured size, which includes bloat and so replaces the computed one. */
  readonly pages?: number;
}

export interface Heap {
  readonly rows: number;
  readonly pages: number;
  readonly bytes: number;
  /** An average row with its header, before the padding that follows it. */
  readonly tupleBytes: number;
  readonly rowsPerPage: number;
}

/** SizeofHeapTupleHeader: the header before the null bitmap. */
export const HEAP_TUPLE_HEADER_BYTES = 23;

/** TOAST_TUPLE_THRESHOLD: a longer row has its widest values moved out of the heap. */
const TOAST_TUPLE_THRESHOLD = 2032;
const TOAST_POINTER = { bytes: 18, alignment: 1 };

/** MaxHeapTupleSize, less the row's header. */
export const MAX_ROW_DATA_BYTES = 8160 - maxAlign(HEAP_TUPLE_HEADER_BYTES);

/** MaxHeapTuplesPerPage. */
const MAX_ROWS_PER_PAGE = 291;

export function heapOf(table: Table): Heap {
  const { tupleBytes, paddedBytes } = averageTuple(afterToast(table.columns));
  const fitting = (BLCKSZ - PAGE_HEADER_BYTES) / (paddedBytes + LINE_POINTER_BYTES);
  // Rows of mixed sizes leave half a row unused on an average page.
  const mixed = table.columns.some(({ nullShare }) => nullShare > 0 && nullShare < 1);
  const packed = mixed ? fitting - 0.5 : Math.floor(fitting);
  const computed = Math.max(1, Math.min(MAX_ROWS_PER_PAGE, packed));
  const pages = table.pages ?? Math.ceil(table.rows / computed);
  const rowsPerPage = table.pages && table.rows ? table.rows / table.pages : computed;
  return { rows: table.rows, pages, bytes: pages * BLCKSZ, tupleBytes, rowsPerPage };
}

/** The same table at another size, as dense as it is now. */
export function resized(table: Table, rows: number): Table {
  const { columns, pages } = table;
  if (!pages || !table.rows) return { rows, columns };
  return { rows, columns, pages: Math.ceil((pages * rows) / table.rows) };
}

/** Pages that hold a match, when each row matches independently with probability `share`. */
export function pagesWithMatch(heap: Heap, share: number): number {
  if (heap.pages === 0 || heap.rows === 0) return 0;
  const rowsPerPage = heap.rows / heap.pages;
  return Math.round(Math.min(heap.rows * share, heap.pages * (1 - (1 - share) ** rowsPerPage)));
}

function afterToast(columns: readonly Column[]): readonly Column[] {
  const stored = [...columns];
  // A measured width is the width in the heap already, so only guesses can be too long.
  const widestFirst = columns.filter(({ assumed }) => assumed).sort((a, b) => b.bytes - a.bytes);
  for (const column of widestFirst) {
    if (maxAlign(HEAP_TUPLE_HEADER_BYTES) + packedBytes(stored) <= TOAST_TUPLE_THRESHOLD) break;
    if (column.bytes <= TOAST_POINTER.bytes) break;
    stored[stored.indexOf(column)] = { ...column, ...TOAST_POINTER };
  }
  return stored;
}

/** A null shifts the padding of every later column, so this follows each offset modulo 8. */
function averageTuple(columns: readonly Column[]): { tupleBytes: number; paddedBytes: number } {
  let offsets = new Map([[0, 1]]);
  let dataBytes = 0;
  let noNullShare = 1;
  for (const { bytes, alignment, nullShare } of columns) {
    const next = new Map<number, number>();
    const reach = (offset: number, share: number) => {
      if (share > 0) next.set(offset, (next.get(offset) ?? 0) + share);
    };
    for (const [offset, share] of offsets) {
      const end = alignTo(alignment, offset) + Math.round(bytes);
      dataBytes += share * (1 - nullShare) * (end - offset);
      reach(end % 8, share * (1 - nullShare));
      reach(offset, share * nullShare);
    }
    offsets = next;
    noNullShare *= 1 - nullShare;
  }
  const headerBytes =
    noNullShare * maxAlign(HEAP_TUPLE_HEADER_BYTES) +
    (1 - noNullShare) * maxAlign(HEAP_TUPLE_HEADER_BYTES + Math.ceil(columns.length / 8));
  let paddingBytes = 0;
  for (const [offset, share] of offsets) paddingBytes += share * (maxAlign(offset) - offset);
  const tupleBytes = headerBytes + dataBytes;
  return { tupleBytes, paddedBytes: tupleBytes + paddingBytes };
}
