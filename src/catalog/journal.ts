/**
 * All that the catalog stores is in tracked maps, and the journal notes each write to one. So an edit
 * replays only the migrations from there on, saving the maps saves everything, and the cache can tell
 * what a reader has seen.
 */

type Key = string | number;

/** A map by its number, and a key in it. With no key, it is the whole map. */
export type Read = [map: number, key?: Key];

interface Write {
  map: number;
  key: Key;
  before: unknown;
  after: unknown;
  /** The map had never held the key. */
  isNew: boolean;
}

/** A map whose writes can be undone. */
export class TrackedMap<Name extends Key, Value> {
  /** A deleted key stays, with no value, so that undoing the deletion keeps the order. */
  #values = new Map<Name, Value | undefined>();
  /** When each key was last written. Undoing leaves these alone, so they can only be too late. */
  #times = new Map<Key, number>();
  #lastTime = -1;
  #size = 0;
  readonly #number: number;

  constructor(private readonly journal: Journal) {
    this.#number = journal.maps.push(this as unknown as TrackedMap<Key, unknown>) - 1;
  }

  get size(): number {
    this.journal.onRead?.([this.#number]);
    return this.#size;
  }

  get(key: Name): Value | undefined {
    this.journal.onRead?.([this.#number, key]);
    return this.#values.get(key);
  }

  has(key: Name): boolean {
    return this.get(key) !== undefined;
  }

  entries(): [Name, Value][] {
    this.journal.onRead?.([this.#number]);
    return [...this.#values].filter((entry): entry is [Name, Value] => entry[1] !== undefined);
  }

  values(): Value[] {
    return this.entries().map(([, value]) => value);
  }

  /** Undefined deletes the key. */
  set(key: Name, value: Value | undefined): void {
    const before = this.#values.get(key);
    if (before === value) return;
    const isNew = before === undefined && !this.#values.has(key);
    this.journal.note({ map: this.#number, key, before, after: value, isNew });
    this.put(key, value, false);
    this.#times.set(key, (this.#lastTime = this.journal.time));
  }

  /** For the journal alone. */
  put(key: Name, value: Value | undefined, forget: boolean): void {
    this.#size += Number(value !== undefined) - Number(this.#values.get(key) !== undefined);
    if (forget) this.#values.delete(key);
    else this.#values.set(key, value);
  }

  /** With repeats, and with those that were deleted. */
  keysWrittenSince(position: number): Name[] {
    return this.journal.keysWrittenSince(position, this.#number) as Name[];
  }

  writtenAt(key: Key | undefined): number {
    return key === undefined ? this.#lastTime : (this.#times.get(key) ?? -1);
  }

  get contents(): Map<Name, Value | undefined> {
    return this.#values;
  }

  restore(values: Map<Name, Value | undefined>): void {
    this.#values = values;
    this.#times = new Map();
    this.#lastTime = -1;
    this.#size = this.entries().length;
  }
}

export class Journal {
  readonly maps: TrackedMap<Key, unknown>[] = [];
  /** The place in the history of the migration that is being applied. */
  time = 0;
  onRead: ((read: Read) => void) | undefined;
  #isReadOnly = false;
  readonly #undo: Write[] = [];

  get position(): number {
    return this.#undo.length;
  }

  note(write: Write): void {
    if (this.#isReadOnly) throw new Error('The catalog is read-only here.');
    this.#undo.push(write);
  }

  /** Runs code that must not change the catalog. */
  readOnly<Result>(read: () => Result): Result {
    this.#isReadOnly = true;
    try {
      return read();
    } finally {
      this.#isReadOnly = false;
    }
  }

  #takeBack(writes: Write[]): void {
    for (const { map, key, before, isNew } of writes.reverse())
      this.maps[map]?.put(key, before, isNew);
  }

  rewind(position: number): void {
    this.#takeBack(this.#undo.splice(position));
  }

  /** Takes a copy of another journal's maps from one of its positions to another, noting nothing. */
  follow(other: Journal, from: number, to: number): void {
    this.#takeBack(other.#undo.slice(to, from));
    for (const { map, key, after } of other.#undo.slice(from, to))
      this.maps[map]?.put(key, after, false);
  }

  /** Makes the writes that another journal has noted between two positions. */
  repeat(other: Journal, from: number, to: number): void {
    for (const { map, key, after } of other.#undo.slice(from, to)) this.maps[map]?.set(key, after);
  }

  keysWrittenSince(position: number, map: number): Key[] {
    return this.#undo.slice(position).flatMap((write) => (write.map === map ? write.key : []));
  }

  /** No later than this, unless the write came before the last `restore`. Then it is -1. */
  writtenAt([map, key]: Read): number {
    return this.maps[map]?.writtenAt(key) ?? Infinity;
  }

  save(): Map<Key, unknown>[] {
    return this.maps.map(({ contents }) => contents);
  }

  restore(saved: Map<Key, unknown>[]): void {
    this.#undo.length = 0;
    this.maps.forEach((map, at) => map.restore(saved[at] ?? new Map()));
  }
}

export const keyOf = (...parts: (Key | undefined)[]): string => parts.join('\0');
