import { Journal } from './journal';
import { Thrown, type Machine, type Site } from './machine';
import type { Effect } from './outbox';
import { runTasks } from './promises';
import type { Binding } from './scope';
import { Host, oneOf, unknown, type Value } from './values';

interface Outcome<T> {
  result: T | Thrown;
  /** The variables it assigned, with their new values. */
  writes: Map<Binding, Value>;
}

/** Runs a branch to its end, promise callbacks included, then takes back its assignments. */
function attempt<T>(m: Machine, branch: () => T): Outcome<T> {
  const { journal: outerJournal, tasks, site } = m;
  const journal = (m.journal = new Journal());
  m.tasks = [];
  let result: T | Thrown;
  try {
    result = branch();
    runTasks(m);
  } catch (error) {
    if (!(error instanceof Thrown)) throw error;
    result = error;
  } finally {
    m.journal = outerJournal;
    m.tasks = tasks;
  }
  m.site = site;
  return { result, writes: journal.undo() };
}

const isChange = (effect: Effect): boolean => effect.kind !== 'minor';

/** Applies the branch that does all that the other does; else what both do, and reports the rest. */
function reconcile(m: Machine, condition: Site, first: Effect[], second: Effect[]): void {
  const keys = [first, second].map((effects) => new Set(effects.map((effect) => effect.key())));
  const shared = (effect: Effect): boolean => keys.every((set) => set.has(effect.key()));
  const covered = [second, first].findIndex((effects) => effects.filter(isChange).every(shared));
  if (covered >= 0) return (covered === 0 ? first : second).forEach((each) => m.outbox.add(each));
  const disputed: Effect[] = [];
  for (const effect of [...first, ...second.filter((other) => !shared(other))]) {
    if (shared(effect) || effect.kind === 'minor' || effect.kind === 'report') m.outbox.add(effect);
    else disputed.push(effect);
  }
  if (disputed.length === 0) return;
  m.outbox.unreadable(
    condition ? m.spanOf(condition) : m.span,
    m.world.dispute,
    disputed.flatMap((effect) => effect.subjects()),
  );
}

/**
 * Runs both sides of a condition that isn't known. A side that throws is a guard and doesn't
 * count. If only one side changes something, or adds to the other's changes, it is taken to run;
 * if they differ, only what they agree on counts and the rest is reported.
 * Otherwise a variable on which they differ becomes unknown.
 *
 * `merge` gets the results, and which of them is taken to have happened, if any.
 */
export function fork<T>(
  m: Machine,
  condition: Site,
  branches: [() => T, () => T],
  merge: (first: T, second: T, taken?: 0 | 1) => T,
): T {
  m.forks++;
  const held: Effect[] = [];
  const first = m.outbox.holding(held, () => attempt(m, branches[0]));
  if (first.result instanceof Thrown) return branches[1]();

  let second: Outcome<T>;
  let taken: 0 | 1 | undefined;
  if (held.some(isChange)) {
    const other: Effect[] = [];
    second = m.outbox.holding(other, () => attempt(m, branches[1]));
    if (second.result instanceof Thrown) other.length = 0;
    if (other.some(isChange)) {
      reconcile(m, condition, held, other);
    } else {
      for (const effect of [...held, ...other]) m.outbox.add(effect);
      taken = 0;
    }
  } else {
    // Nothing can be disputed, so the second side runs for real and can ask its world.
    for (const effect of held) m.outbox.add(effect);
    const before = m.outbox.changes;
    second = attempt(m, branches[1]);
    if (m.outbox.changes > before) taken = 1;
  }
  if (second.result instanceof Thrown) taken = 0;

  m.spend(first.writes.size + second.writes.size);
  for (const binding of new Set([...first.writes.keys(), ...second.writes.keys()])) {
    const values = [first, second].map(({ writes }) =>
      writes.has(binding) ? writes.get(binding) : binding.value,
    );
    m.assign(binding, mergeValues(values[0], values[1], taken));
  }
  return second.result instanceof Thrown ? first.result : merge(first.result, second.result, taken);
}

export function mergeValues(first: Value, second: Value, taken?: 0 | 1): Value {
  if (taken === undefined) return oneOf(first, second);
  return taken === 0 ? first : second;
}

/**
 * Runs the lazy statements in a value that is about to be lost among unknown ones. Whoever gets
 * it is taken to await it.
 */
export function startStatements(m: Machine, value: Value): Value {
  if (Array.isArray(value)) {
    m.spend(value.length);
    for (const item of value) if (item instanceof Host) startStatements(m, item);
  } else if (value instanceof Host && value.isStatement?.()) {
    value.start?.(m);
    return unknown;
  }
  return value;
}

export function forkValue(m: Machine, condition: Site, first: () => Value, second: () => Value) {
  const branch = (compute: () => Value) => () => startStatements(m, compute());
  return fork<Value>(m, condition, [branch(first), branch(second)], mergeValues);
}

/** Runs what may run any number of times, once. */
export function maybe(m: Machine, action: () => Value): Value {
  return forkValue(m, m.site, () => unknown, action);
}
