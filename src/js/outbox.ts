import type { Span } from '../source/sql-text';
import type { World } from './world';

/** Something a script does to its world, which can be held back until it is known to count. */
export interface Effect {
  /**
   * Branches may differ in their `minor` effects without a report. A `part` is a call on a builder,
   * which later becomes part of a `change`.
   */
  kind: 'minor' | 'change' | 'part' | 'report';
  /** Equal for effects that do the same. */
  key(): string;
  /** The names of what it concerns. */
  subjects(): string[];
  apply(): void;
}

/** The only way from a script to its world. */
export class Outbox {
  /** How many effects there have been, and how many of them weren't minor. */
  effects = 0;
  changes = 0;
  private readonly held: Effect[][] = [];
  private readonly reported = new Set<string>();

  constructor(private readonly world: World) {}

  /** Whether something couldn't be worked out. */
  get hasReported(): boolean {
    return this.reported.size > 0;
  }

  add(effect: Effect): void {
    this.effects++;
    if (effect.kind !== 'minor') this.changes++;
    const holder = this.held.at(-1);
    if (holder) holder.push(effect);
    else effect.apply();
  }

  /** Runs `action`, with its effects put in `effects` instead of being applied. */
  holding<T>(effects: Effect[], action: () => T): T {
    const { changes } = this;
    const depth = this.held.length;
    this.held.push(effects);
    try {
      return action();
    } finally {
      this.held.length = depth;
      this.changes = changes;
    }
  }

  holds(matches: (effect: Effect) => boolean): boolean {
    return this.held.some((effects) => effects.some(matches));
  }

  unreadable(span: Span, reason: string, subjects: string[] = []): void {
    const key = `${span.start} ${reason} ${subjects.join()}`;
    this.add({
      kind: 'report',
      key: () => key,
      subjects: () => subjects,
      apply: () => {
        if (this.reported.has(key)) return;
        this.reported.add(key);
        this.world.unreadable(span, reason, [...new Set(subjects)]);
      },
    });
  }
}
