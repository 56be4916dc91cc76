import type { Machine } from '../../js/machine';
import type { Text } from '../../js/text';
import type { Value } from '../../js/values';

/** How a tool takes for its own what the evaluator can't trace to it. Each gives undefined to decline. */
export interface Adoption {
  /** A call of an unknown function, by the name under which it is written. */
  call?(name: string, args: Value[]): Value;
  /** A member of a string that a tag declares to be SQL. */
  member?(sql: Text, name: string): Value;
}

/** Set by a runner when it calls `up`. */
export const adoptions = new WeakMap<Machine, Adoption>();
