/** Maps whose writes can be undone, so that an edit replays only the migrations from there on. */
export class Journal {
  readonly #undo: { map: Map<unknown, unknown>; key: unknown; value: unknown }[] = [];

  get position(): number {
    return this.#undo.length;
  }

  /** Undefined deletes the key. */
  write<Key, Value>(map: Map<Key, Value>, key: Key, value: Value | undefined): void {
    const before = map.get(key);
    if (before === value) return;
    this.#undo.push({ map, key, value: before });
    if (value === undefined) map.delete(key);
    else map.set(key, value);
  }

  rewind(position: number): void {
    for (const { map, key, value } of this.#undo.splice(position).reverse()) {
      if (value === undefined) map.delete(key);
      else map.set(key, value);
    }
  }
}
