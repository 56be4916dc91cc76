import type { Binding } from './scope';
import { Getter, objectsSoFar, type Obj, type Value } from './values';

const properties = new WeakMap<Obj, Map<string, Binding>>();

/** A property as a variable: the same one each time, so that two branches' writes can be merged. */
function bindingFor(object: Obj, name: string): Binding {
  const known = properties.get(object) ?? new Map<string, Binding>();
  const binding = known.get(name) ?? {
    get value(): Value {
      const value = object.props.get(name);
      return value instanceof Getter ? value.read(object) : value;
    },
    set value(value: Value) {
      object.props.set(name, value);
    },
  };
  properties.set(object, known.set(name, binding));
  return binding;
}

/** The earlier values of what is assigned inside a branch that may not run. */
export class Journal {
  private readonly before = new Map<Binding, Value>();
  private readonly firstSerial = objectsSoFar();

  note(binding: Binding): void {
    if (!this.before.has(binding)) this.before.set(binding, binding.value);
  }

  noteProperty(object: Obj, name: string): void {
    if (object.serial < this.firstSerial) this.note(bindingFor(object, name));
  }

  /** Takes the assignments back, and gives the values that they had left. */
  undo(): Map<Binding, Value> {
    const writes = new Map<Binding, Value>();
    for (const [binding, value] of this.before) {
      writes.set(binding, binding.value);
      binding.value = value;
    }
    return writes;
  }
}
