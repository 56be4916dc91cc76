import fc from 'fast-check';
import { expect, test } from 'vitest';
import { intoChunks, StoredBlob } from '../../src/history/cache/blobs';

const SIZES = fc.array(fc.constantFrom(1, 500, 20_000, 100_000, 300_000), { maxLength: 8 });

test('blobs keep their bytes through writes that add some and drop others, with little waste', () => {
  const round = fc.record({ added: SIZES, dropEvery: fc.integer({ min: 2, max: 9 }) });
  const property = fc.property(fc.array(round, { maxLength: 6 }), (rounds) => {
    let held = [];
    let count = 0;
    for (const { added, dropEvery } of rounds) {
      held = held.filter((_, at) => at % dropEvery !== 0);
      for (const size of added) {
        const bytes = Buffer.alloc(size, String(count++));
        held.push({ bytes, blob: new StoredBlob(() => bytes) });
      }
      const { chunks, extents } = intoChunks(held.map(({ blob }) => blob));
      for (const { bytes, blob } of held) {
        const [number, start, end] = extents.get(blob);
        expect(chunks[number].bytes.subarray(start, end).equals(bytes)).toBe(true);
      }
      const live = held.reduce((sum, { bytes }) => sum + bytes.length, 0);
      expect(chunks.reduce((sum, { size }) => sum + size, 0)).toBeLessThanOrEqual(2 * live);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test('a chunk that is still in use is not compressed again', () => {
  const old = new StoredBlob(() => Buffer.alloc(100_000));
  const [first] = intoChunks([old]).chunks;
  expect(intoChunks([old, new StoredBlob(() => Buffer.from('new'))]).chunks[0]).toBe(first);
});
