import type { Obj, Value } from './values';

/** A file being evaluated. */
export interface Source {
  file: string;
  text: string;
  /** The migration itself, as opposed to something it imports. */
  main: boolean;
  /** Where the expressions start that follow the world's annotation. */
  commented: ReadonlySet<number>;
}

export interface Binding {
  value: Value;
  /** Computes the value at first use, so that an import which doesn't matter is never read. */
  compute?: () => Value;
}

/** One call of a function. */
export interface Frame {
  self: Value;
  home?: Obj;
  /** What `super(…)` does. */
  callSuper?: (args: Value[]) => void;
  /** What it may have returned already, under conditions that aren't known. */
  earlyReturns: Value[];
  /** What a generator has yielded. */
  yielded?: Value[];
}

export function valueOf(binding: Binding): Value {
  const { compute } = binding;
  if (compute) {
    binding.compute = undefined;
    binding.value = compute();
  }
  return binding.value;
}

export class Scope {
  private readonly bindings = new Map<string, Binding>();

  constructor(
    readonly source: Source,
    readonly frame: Frame,
    private readonly parent?: Scope,
    /** Whether `var` declares here. */
    private readonly isFunction = true,
  ) {}

  block(): Scope {
    return new Scope(this.source, this.frame, this, false);
  }

  get functionScope(): Scope {
    return this.isFunction || !this.parent ? this : this.parent.functionScope;
  }

  declare(name: string, value: Value, compute?: () => Value): void {
    this.bindings.set(name, { value, compute });
  }

  names(): Iterable<string> {
    return this.bindings.keys();
  }

  own(name: string): Binding | undefined {
    return this.bindings.get(name);
  }

  find(name: string): Binding | undefined {
    return this.bindings.get(name) ?? this.parent?.find(name);
  }

  /** A sibling with the same values, for the next turn of a loop. */
  copy(): Scope {
    const copy = new Scope(this.source, this.frame, this.parent, this.isFunction);
    for (const [name, binding] of this.bindings) copy.bindings.set(name, { ...binding });
    return copy;
  }
}
