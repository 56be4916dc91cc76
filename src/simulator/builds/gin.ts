/**
 * ginbuild: each key of each row is looked up in a red-black tree in memory, and the row's address is
 * added to its list. Whenever that fills maintenance_work_mem, every list goes into the index.
 */
import { BLCKSZ, LINE_POINTER_BYTES, maxAlign, TID_BYTES } from '../page';
import type { Server } from '../server';
import type { WorkStep } from '../throughput';
import { extraction, itemsIn, type Content } from './content';

/** Trigrams are made of lower-case letters, digits and the padding. */
const POSSIBLE_TRIGRAMS = 37 ** 3;
/** A GinEntryAccumulator, and the list of five addresses that it starts with. */
const ACCUMULATOR_BYTES = 56 + 40;
/** A list doubles when it is full, so on average it has half as much room again as it uses. */
const LIST_SLACK = 1.5;
/** MaxHeapTuplesPerPageBits: a posting list numbers rows as if each page had this many. */
const ADDRESSES_PER_PAGE = 2 ** 11;
/** An index tuple's header, and a GinPostingList's. */
const ENTRY_HEADER_BYTES = 8 + 8;
/** A word, or a short string in JSON, with its header. */
const STRING_KEY_BYTES = 10;

function keyBytes({ kind, column, elementBytes = 4 }: Content): number {
  if (kind === 'trigram' || kind === 'jsonb-path') return 4;
  return kind === 'array' ? elementBytes : kind === 'scalar' ? column.bytes : STRING_KEY_BYTES;
}

/** Each row is taken to bring one key that no other has, such as an identifier, and to share the rest. */
function distinctKeys({ kind }: Content, rows: number): number {
  return Math.max(1, kind === 'trigram' ? Math.min(POSSIBLE_TRIGRAMS, rows) : rows);
}

export function ginBuild(
  contents: readonly Content[],
  rows: number,
  heapPages: number,
  server: Server,
): WorkStep[] {
  const sum = (of: (content: Content) => number) =>
    contents.reduce((total, content) => total + of(content), 0);
  // A null gets one placeholder key.
  const perRow = (content: Content) => 1 + (itemsIn(content) - 1) * (1 - content.column.nullShare);
  const postings = rows * sum(perRow);
  const distinctIn = (count: number) => sum((content) => distinctKeys(content, count));
  const memoryFor = (count: number) =>
    count * sum(perRow) * TID_BYTES * LIST_SLACK +
    sum((content) => distinctKeys(content, count) * (ACCUMULATOR_BYTES + keyBytes(content)));
  const batches = Math.max(1, memoryFor(rows) / server.maintenanceWorkMem);
  const keysPerBatch = distinctIn(rows / batches);

  // Addresses are stored as the gaps between them, seven bits to a byte.
  const gap = (heapPages * ADDRESSES_PER_PAGE * distinctIn(rows)) / Math.max(1, postings);
  const postingBytes = postings * Math.ceil(Math.log2(Math.max(2, gap)) / 7);
  const entryBytes = sum(
    (content) =>
      distinctKeys(content, rows) *
      (maxAlign(ENTRY_HEADER_BYTES + keyBytes(content)) + LINE_POINTER_BYTES),
  );
  // Entry pages split in half, and keys that arrive in order never fill the left one again.
  const pages = Math.ceil((2 * entryBytes + postingBytes) / BLCKSZ);
  return [
    extraction(contents, rows),
    {
      name: 'gather keys in memory',
      effort: { supportCalls: postings * Math.log2(Math.max(2, keysPerBatch)) },
    },
    { name: 'add posting lists', effort: { indexInserts: batches * keysPerBatch } },
    { name: 'write index pages', effort: { bytesWritten: 2 * pages * BLCKSZ } },
  ];
}
