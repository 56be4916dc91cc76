/** What tells the tool that a script was written for: its imports, and how `up` uses its parameters. */
import type { Machine } from '../../js/machine';
import { namesIn } from '../../js/patterns';
import { Closure, type Value } from '../../js/values';

/** `up` and its parameters, in any of the ways to declare it. */
const UP =
  /\bup\s*(?::\s*[\w.<>]+\s*(?==))?(?:[=:]\s*)?(?:async\s*)?(?:function\b\s*\*?\s*\w*\s*)?(?:\(([^)]{0,300})\)\s*(?::|=>|\{)|([\w$]+)\s*=>)/;
/** A name, or a pattern of names, and then perhaps a type. */
const PARAMETER = /(\{[^}]*\}|[\w$]+)(?:[^,<{]|<[^>]*>|\{[^}]*\})*/g;

export class UpShape {
  constructor(
    readonly text: string,
    /** The names that each parameter binds. */
    private readonly parameters: string[][],
    /** Whether `up` is a method of a class. */
    readonly isMethod: boolean,
  ) {}

  /** By a look at the text, which needs no parser. Undefined where that shows no `up`. */
  static inText(text: string): UpShape | undefined {
    const match = UP.exec(text);
    if (!match) return undefined;
    const parameters = [...(match[1] ?? match[2] ?? '').matchAll(PARAMETER)].map(
      ([, names = '']) => names.match(/[\w$]+/g) ?? [],
    );
    return new UpShape(text, parameters, /\bclass\b/.test(text.slice(0, match.index)));
  }

  /** From the evaluated function, wherever it was written. */
  static of(m: Machine, up: Value, isMethod: boolean): UpShape {
    if (!(up instanceof Closure)) return new UpShape(m.text, [], isMethod);
    const { main, text } = up.scope.source;
    return new UpShape(main ? m.text : m.text + text, up.node.params.map(namesIn), isMethod);
  }

  get takesNothing(): boolean {
    return !this.parameters[0]?.length;
  }

  /** Whether a parameter, by default the first, has such a name. */
  names(pattern: RegExp, position = 0): boolean {
    return this.parameters[position]?.some((name) => pattern.test(name)) ?? false;
  }

  /** Whether one of these members, given as `a|b`, is read from the first parameter. */
  uses(members: string): boolean {
    const handle = this.parameters[0]?.join('|').replaceAll('$', '\\$');
    return (
      !this.takesNothing &&
      new RegExp(String.raw`(?<![\w$.])(?:${handle})\s*\.\s*(?:${members})\b`).test(this.text)
    );
  }

  imports(name: string): boolean {
    return new RegExp(String.raw`(?:from|require|import)\s*\(?['"]${name}['"/]`).test(this.text);
  }
}
