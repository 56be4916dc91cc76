import type { Node, TaggedTemplateExpression } from 'oxc-parser';
import type { Span } from '../source/sql-text';
import type { Machine } from './machine';
import type { Scope } from './scope';
import type { Str, Text } from './text';
import type { Value } from './values';

/**
 * This folder evaluates JavaScript without running it; start at `modules.ts`. It knows only the
 * language and a few common libraries. All else that a script can reach is its world, which the
 * caller supplies.
 */
export interface World {
  /** The word in a block comment that marks the string after the comment. */
  readonly annotation: string;
  /** Why the effects of two branches of an unknown condition don't count, when they differ. */
  readonly dispute: string;
  /** The model of a package, if the world has one. */
  package(name: string): Value;
  /** Takes a report of something that can't be worked out, and the names that it may concern. */
  unreadable(span: Span, reason: string, subjects: string[]): void;
  /** The value of a string that has the annotation before it. */
  annotated(m: Machine, text: Str): Value;
  /** The value of a tagged template, if the world knows the tag by its name. */
  tagged(m: Machine, node: TaggedTemplateExpression, values: Value[], scope: Scope): Value;
  /** A member of a string that the world has marked, which strings don't otherwise have. */
  member(m: Machine, text: Text, name: string): Value;
  /** The arguments with which one of the script's own functions is to be called. */
  passed(m: Machine, callee: Node, args: Value[]): Value[];
  /** The result of a call to an unknown function, if the world knows the function by its name. */
  result(m: Machine, name: string, args: Value[]): Value;
  /** Sees the values that an unknown function can reach. True if its callbacks aren't to be run. */
  escaped(m: Machine, callee: Value, name: string, args: Value[], reachable: Value[]): boolean;
  /** Sees a value that is awaited, or that stands as a statement. True if that has an effect. */
  consume(m: Machine, value: Value): boolean;
  /** Whether a string keeps its own place in the source when it becomes part of a longer one. */
  standsAlone(text: string): boolean;
  /** Settles a comparison that the values alone leave open, or would get wrong. */
  equals(subject: Value, other: Value): boolean | undefined;
  /** Runs the top level of an imported file, of which nothing is to be remembered. */
  aside<Result>(action: () => Result): Result;
}
