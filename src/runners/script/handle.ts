import type { Machine } from '../../js/machine';
import { Getter, Host, Native, unknown, type NativeCode, type Value } from '../../js/values';

/** The object through which a runner lets a migration reach the database. */
export class Handle extends Host {
  private readonly members: Map<string, Value | Getter | NativeCode>;

  constructor(
    private readonly description: string,
    members: Record<string, Value | Getter | NativeCode>,
    private readonly otherMethod: (name: string, args: Value[], m: Machine) => Value = () =>
      unknown,
  ) {
    super();
    this.members = new Map(Object.entries(members));
  }

  /** Makes it its own property under these names, for tools that wrap it in an object. */
  alsoAs(...names: string[]): this {
    for (const name of names) this.members.set(name, this);
    return this;
  }

  get(name: string): Value {
    const member = this.members.get(name);
    if (typeof member === 'function') return new Native(member);
    if (member instanceof Getter) return member.read(this);
    if (member !== undefined || name === 'then') return member;
    const method = new Native((args, m) => this.otherMethod(name, args, m));
    method.rest = unknown;
    return method;
  }

  override handle() {
    return { name: this.description, subjects: [] };
  }
}
