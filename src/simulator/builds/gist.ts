/**
 * gistbuild: where every operator class can sort its keys, pages are packed in that order. Otherwise
 * rows go in one by one, and at each inner page the penalty of every entry is worked out to pick one.
 */
import { BLCKSZ, LINE_POINTER_BYTES, maxAlign, PAGE_HEADER_BYTES } from '../page';
import type { Server } from '../server';
import type { WorkStep } from '../throughput';
import { extraction, itemsIn, sortComparisons, type Content } from './content';

interface OperatorClass {
  leafBytes: number;
  innerBytes: number;
  /** The functions that one penalty runs: its own, decompression, and those of the key's type. */
  callsPerPenalty: number;
  /** Its split looks for the two entries that are furthest apart, and so compares every pair. */
  splitsByPairs?: boolean;
  /** The first version in which it has sortsupport. */
  sortsFrom?: number;
}

/** What a page has left after its header and GISTPageOpaqueData. */
const USABLE_BYTES = BLCKSZ - PAGE_HEADER_BYTES - 16;
const TUPLE_HEADER_BYTES = 8;
/** GIST_DEFAULT_FILLFACTOR. */
const FILLFACTOR = 0.9;
/** Pages that split in half as keys arrive at random are this full on average. */
const SPLIT_FILL = Math.LN2;
/** SIGLEN_DEFAULT of pg_trgm and of tsvector: the bitmap that stands for all below an inner entry. */
const SIGNATURE_BYTES = { trigram: 12, tsvector: 124 };
const KEY_HEADER_BYTES = 8;
const BOX_BYTES = 32;

function operatorClassOf(content: Content): OperatorClass {
  const { bytes } = content.column;
  const bounds = (size: number) => ({ leafBytes: size, innerBytes: size });
  const signed = (itemBytes: number, signatureBytes: number) => ({
    leafBytes: KEY_HEADER_BYTES + itemBytes * itemsIn(content),
    innerBytes: KEY_HEADER_BYTES + signatureBytes,
    // Besides the two calls, the signatures are compared a machine word at a time.
    callsPerPenalty: 2 + signatureBytes / 8,
    splitsByPairs: true,
  });
  switch (content.kind) {
    case 'trigram':
      return signed(3, SIGNATURE_BYTES.trigram);
    case 'text-search':
    case 'tsvector':
      return signed(4, SIGNATURE_BYTES.tsvector);
    case 'range':
      // Both ranges are unpacked, both bounds compared, and their difference taken.
      return { ...bounds(bytes), callsPerPenalty: 6, sortsFrom: 18 };
    case 'point':
      return { ...bounds(BOX_BYTES), callsPerPenalty: 2, sortsFrom: 14 };
    case 'box':
      return { ...bounds(BOX_BYTES), callsPerPenalty: 2 };
    default:
      return { ...bounds(2 * bytes), callsPerPenalty: 2, sortsFrom: 18 };
  }
}

const penalising = (calls: number) => ({ supportCalls: calls, penaltyCalls: calls });

/** @param mayPack false for rows that go into an index which is there already */
export function gistBuild(
  contents: readonly Content[],
  rows: number,
  server: Server,
  mayPack: boolean,
): WorkStep[] {
  const classes = contents.map(operatorClassOf);
  const sum = (field: 'leafBytes' | 'innerBytes' | 'callsPerPenalty') =>
    classes.reduce((total, each) => total + each[field], 0);
  const capacity = (bytes: number) =>
    Math.max(
      2,
      (FILLFACTOR * USABLE_BYTES) / (maxAlign(TUPLE_HEADER_BYTES + bytes) + LINE_POINTER_BYTES),
    );
  const leafCapacity = capacity(sum('leafBytes'));
  const packs =
    mayPack && classes.every(({ sortsFrom = Infinity }) => server.postgresVersion >= sortsFrom);
  const leaves = Math.ceil(rows / (leafCapacity * (packs ? 1 : SPLIT_FILL)));
  const write = { name: 'write index pages', effort: { bytesWritten: 2 * leaves * BLCKSZ } };
  const perSplit = classes.some(({ splitsByPairs }) => splitsByPairs)
    ? leafCapacity ** 2 / 2
    : 2 * sortComparisons(leafCapacity);
  const calls = sum('callsPerPenalty');
  const split = { name: 'split pages', effort: penalising(leaves * perSplit * calls) };
  // The sorted keys are still dealt out to pages by the class's own split.
  if (packs)
    return [{ name: 'sort keys', effort: { supportCalls: sortComparisons(rows) } }, split, write];

  // The entries on the way down, in the tree as it is halfway through the build.
  const fanout = Math.max(2, capacity(sum('innerBytes')) * SPLIT_FILL);
  let penalties = 0;
  for (let pages = leaves / 2; pages > 1; pages /= fanout) penalties += Math.min(pages, fanout);

  // Past shared_buffers an insert swaps its leaf for another. Past effective_cache_size the build
  // turns to buffering, which puts an end to that.
  const size = Math.max(1, leaves * BLCKSZ);
  const unbuffered = Math.min(size, server.effectiveCacheSize);
  const cached = Math.min(unbuffered, server.sharedBuffers);
  const missedShare = (unbuffered - cached * (1 + Math.log(unbuffered / cached))) / size;
  const swappedBytes = rows * missedShare * BLCKSZ;
  return [
    extraction(contents, rows),
    {
      name: 'insert rows one by one',
      effort: {
        ...penalising(rows * penalties * calls),
        indexInserts: rows,
        bytesRead: swappedBytes,
        bytesWritten: swappedBytes,
      },
    },
    split,
    write,
  ];
}
