/** Why the server refuses a statement. The readers note the faults that no schema could make right. */
import type { Origin } from '../source/sql-text';

export interface Versions {
  /** The first major version that takes the statement. */
  acceptedFrom?: number;
  /** The first major version that refuses it. */
  refusedFrom?: number;
}

/** Why the server refuses a statement, in words that follow a colon, and what to do about it. */
export interface Fault extends Versions {
  problem: string;
  remedy?: string;
}

export function repeatedIn(names: readonly string[]): string | undefined {
  const seen = new Set<string>();
  return names.find((name) => seen.size === seen.add(name).size);
}

export interface StatementFault extends Fault {
  /** The part of the statement that has it. */
  origin?: Origin;
  /** It is in a function's body, which the server looks at only under check_function_bodies. */
  inBody?: boolean;
}
