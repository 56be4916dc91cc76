/**
 * Most of a cache file is blobs, of which a run needs few. They are compressed in chunks, so that a
 * run unpacks only the chunks that it needs, and writes the others back as they are.
 */
import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';

const CHUNK_BYTES = 2 ** 18;
/** Smaller chunks are merged at each write, or every edit would add one. */
const SMALL_CHUNK_BYTES = 2 ** 15;
const QUICKLY = { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } };

export class Chunk {
  #bytes: Buffer | undefined;

  /** `size` is that of its contents. */
  constructor(
    readonly compressed: Buffer,
    readonly size: number,
  ) {}

  get bytes(): Buffer {
    const chunkSize = Math.max(this.size + 1, constants.Z_MIN_CHUNK);
    return (this.#bytes ??= brotliDecompressSync(this.compressed, { chunkSize }));
  }
}

interface Stretch {
  chunk: Chunk;
  start: number;
  end: number;
}

/** Bytes that lie in a chunk, or that are made when they are asked for. */
export class StoredBlob {
  constructor(public source: Stretch | (() => Buffer)) {}

  bytes(): Buffer {
    const { source } = this;
    if (typeof source === 'function') return source();
    return source.chunk.bytes.subarray(source.start, source.end);
  }

  /** Makes the bytes now, and lets go of what they are made from. */
  settle(): void {
    if (typeof this.source !== 'function') return;
    const bytes = this.source();
    this.source = () => bytes;
  }
}

const chunkOf = (contents: Buffer) =>
  new Chunk(brotliCompressSync(contents, QUICKLY), contents.length);

/** For bytes that are too many to keep as they are until the file is written. */
export function compressed(bytes: Buffer): StoredBlob {
  return new StoredBlob({ chunk: chunkOf(bytes), start: 0, end: bytes.length });
}

/** How a file's index names a blob. */
export type Extent = [chunk: number, start: number, end: number];

/** The chunks that are written again as they are, being of some size and mostly in use. */
function worthKeeping(blobs: readonly StoredBlob[]): Set<Chunk> {
  const used = new Map<Chunk, number>();
  for (const { source } of blobs) {
    if (typeof source === 'function') continue;
    used.set(source.chunk, (used.get(source.chunk) ?? 0) + source.end - source.start);
  }
  const isWorthIt = ([{ size }, bytes]: [Chunk, number]) =>
    size >= SMALL_CHUNK_BYTES && 2 * bytes > size;
  return new Set([...used].filter(isWorthIt).map(([chunk]) => chunk));
}

/** Gives every blob a place in a chunk. */
export function intoChunks(given: readonly StoredBlob[]): {
  chunks: Chunk[];
  extents: Map<StoredBlob, Extent>;
} {
  const blobs = [...new Set(given)];
  const kept = worthKeeping(blobs);
  const scratch = Buffer.allocUnsafe(CHUNK_BYTES);
  let waiting: [StoredBlob, start: number, end: number][] = [];
  let size = 0;
  const close = () => {
    if (waiting.length === 0) return;
    const chunk = chunkOf(scratch.subarray(0, size));
    for (const [blob, start, end] of waiting) blob.source = { chunk, start, end };
    [waiting, size] = [[], 0];
  };
  for (const blob of blobs) {
    if (typeof blob.source !== 'function' && kept.has(blob.source.chunk)) continue;
    const bytes = blob.bytes();
    if (size + bytes.length > CHUNK_BYTES) close();
    if (bytes.length > CHUNK_BYTES) blob.source = compressed(bytes).source;
    else waiting.push([blob, size, (size += bytes.copy(scratch, size))]);
  }
  close();

  const numbers = new Map<Chunk, number>();
  const extents = new Map<StoredBlob, Extent>();
  for (const blob of blobs) {
    const { chunk, start, end } = blob.source as Stretch;
    const number = numbers.get(chunk) ?? numbers.size;
    numbers.set(chunk, number);
    extents.set(blob, [number, start, end]);
  }
  return { chunks: [...numbers.keys()], extents };
}
