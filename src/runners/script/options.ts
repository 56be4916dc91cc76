import type { Machine } from '../../js/machine';
import { getMember } from '../../js/members';
import { standingFor, type Str } from '../../js/text';
import { Obj, toPlain, truthOf, Unknown, type Value } from '../../js/values';
import { serverOf } from './server';
import { quoteIdentifier } from './sql-shape';

/** Turns the arguments of a builder's method into the statements that the tool would send, if it can. */
export type Translate = (m: Machine, args: Value[]) => Str[] | undefined;

export const option = (m: Machine, options: Value, key: string): Value =>
  options instanceof Obj || options instanceof Unknown ? getMember(m, options, key) : undefined;

export const flag = (m: Machine, options: Value, key: string): boolean =>
  truthOf(option(m, options, key)) === true;

/** The name of something that is given as a string, or as an object with a name. */
export const nameOf = (m: Machine, value: Value): string =>
  toPlain(value instanceof Obj ? getMember(m, value, 'name') : value, m);

export const quoted = (m: Machine, value: Value): string => quoteIdentifier(nameOf(m, value));

export const quotedList = (m: Machine, value: Value): string =>
  [value]
    .flat()
    .map((each) => quoted(m, each))
    .join(', ');

/** Joins the parts that are strings, and ties them to the object literal that they come from. */
export function clause(m: Machine, options: Value, ...parts: unknown[]): Str {
  const text = parts.filter((part) => typeof part === 'string' && part !== '').join(' ');
  const literal = options instanceof Obj ? options.literal : undefined;
  return literal ? standingFor(text, m.spanOf(literal)) : text;
}

/** Sends what a builder's method stands for; false if there is no translation for it. */
export function sendTranslated(
  m: Machine,
  translate: Translate | undefined,
  args: Value[],
): boolean {
  const statements = translate?.(m, args);
  for (const statement of statements ?? []) serverOf(m).sendGenerated(statement, m.headSpan);
  return statements !== undefined;
}
