/** Tapes are stored in groups, as each call of V8's serializer has a cost in time and memory. */
import { deserialize, serialize } from 'node:v8';
import type { Reading } from '../reading';
import { compressed, type StoredBlob } from './blobs';

type Tape = Reading['tape'];

const GROUP_SIZE = 32;

/** A tape's group, and its place in that. */
export interface StoredTape {
  packed: StoredBlob;
  item: number;
}

const groups = new WeakMap<StoredBlob, Tape[]>();

export function tapeIn({ packed, item }: StoredTape): Tape {
  const group = groups.get(packed) ?? (deserialize(packed.bytes()) as Tape[]);
  groups.set(packed, group);
  return group[item] ?? [];
}

/** Stores tapes as they come. All at once, the serializers would take more memory than the catalog. */
export class TapeWriter {
  #waiting: { tape(): Tape; stored?: StoredTape }[] = [];

  add(reading: { tape(): Tape; stored?: StoredTape }): void {
    if (this.#waiting.push(reading) >= GROUP_SIZE) this.flush();
  }

  /** A tape that nests too deeply for the serializer gets no place, and nor does its group. */
  flush(): void {
    const group = this.#waiting.splice(0);
    if (group.length === 0) return;
    try {
      const packed = compressed(serialize(group.map((each) => each.tape())));
      group.forEach((each, item) => (each.stored = { packed, item }));
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
  }
}
