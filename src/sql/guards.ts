/** What keeps a statement's failure from being certain to fail its migration. */
import type { Statement } from './operations';

/**
 * Why a statement's failure may not fail its migration. `uncertain`: it may not run, or whatever it
 * throws is caught. `duplicates`: "already exists" is caught. `incomplete`: it runs, but some value
 * in it isn't known. `unordered`: its place among its neighbours isn't.
 */
export type Guard = 'unordered' | 'uncertain' | 'duplicates' | 'incomplete';

export function guarded(statements: Statement[], guard: Guard): Statement[] {
  return statements.map((each) => ({ ...each, guard: strictest(each.guard, guard) }));
}

const GUARDS = [undefined, 'duplicates', 'unordered', 'incomplete', 'uncertain'] as const;

/** Of two guards, the one that leaves less to be reported. */
export function strictest(a: Guard | undefined, b: Guard | undefined): Guard | undefined {
  return GUARDS.indexOf(a) > GUARDS.indexOf(b) ? a : b;
}
