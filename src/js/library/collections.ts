import { call } from '../functions';
import type { Machine } from '../machine';
import { getMember, itemsOf } from '../members';
import { Host, isUnknown, Native, unknown, unwrap, type Unknown, type Value } from '../values';

/** A Map, or a Set as a map from each item to itself. */
export class Collection extends Host {
  private readonly entries = new Map<Value, [key: Value, value: Value]>();
  /** It has entries whose keys aren't known. */
  private open = false;

  constructor(
    m: Machine,
    private readonly isSet: boolean,
    initial: Value,
  ) {
    super();
    const items = itemsOf(m, initial ?? []);
    for (const item of Array.isArray(items) ? items : [items]) {
      if (isSet) this.put(item, item);
      else this.put(getMember(m, item, '0'), getMember(m, item, '1'));
    }
  }

  private put(key: Value, value: Value): this {
    if (isUnknown(key)) this.open = true;
    else this.entries.set(unwrap(key), [key, value]);
    return this;
  }

  private list(pick: (entry: [Value, Value]) => Value): Value[] | Unknown {
    return this.open ? unknown : [...this.entries.values()].map(pick);
  }

  override items(): Value[] | Unknown {
    return this.list((entry) => (this.isSet ? entry[0] : [...entry]));
  }

  get(name: string): Value {
    if (name === 'size') return this.open ? unknown : this.entries.size;
    return new Native(([key, value], m) => {
      const entry = this.entries.get(unwrap(key));
      const uncertain = !entry && (this.open || isUnknown(key));
      switch (name) {
        case 'add':
          return this.put(key, key);
        case 'set':
          return this.put(key, value);
        case 'get':
          return uncertain ? unknown : entry?.[1];
        case 'has':
          return uncertain ? unknown : entry !== undefined;
        case 'delete':
          return this.entries.delete(unwrap(key));
      }
      m.spend(this.entries.size);
      switch (name) {
        case 'keys':
          return this.list(([each]) => each);
        case 'values':
          return this.list(([, each]) => each);
        case 'entries':
          return this.list((each) => [...each]);
        case 'clear':
          this.entries.clear();
          return undefined;
        case 'forEach':
          for (const [k, v] of [...this.entries.values()]) call(m, key, [v, k]);
          return this.open ? call(m, unknown, [key]) : undefined;
        default:
          return unknown;
      }
    });
  }
}
