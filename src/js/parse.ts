import { createRequire } from 'node:module';
import type * as Oxc from 'oxc-parser';
import { figure, LIMITS } from './limits';
import { tooDeepAt } from './nesting';

export interface ScriptError {
  message: string;
  /** Set when the file passes a limit, and so wasn't parsed at all. */
  refused?: boolean;
  start: number;
  end: number;
}

/** Offsets are in UTF-16 units. After an error the program may be empty or incomplete. */
export interface ParsedScript {
  program: Oxc.Program;
  comments: Oxc.Comment[];
  errors: ScriptError[];
}

let oxc: typeof Oxc | undefined;

function languageOf(file: string): 'ts' | 'tsx' | 'jsx' {
  if (file.endsWith('.tsx')) return 'tsx';
  return /\.[cm]?ts$/.test(file) ? 'ts' : 'jsx';
}

function parse(file: string, text: string, sourceType: 'unambiguous' | 'commonjs'): ParsedScript {
  oxc ??= createRequire(__filename)('oxc-parser') as typeof Oxc;
  const result = oxc.parseSync(file, text, {
    lang: languageOf(file),
    sourceType,
    preserveParens: false,
  });
  const errors = result.errors.map(({ message, labels: [label] }) => {
    const start = Math.min(label?.start ?? 0, text.length);
    return { message, start, end: Math.max(start, Math.min(label?.end ?? 0, text.length)) };
  });
  return { program: result.program, comments: result.comments, errors };
}

function refuse(file: string, message: string, start: number): ParsedScript {
  return {
    ...parse(file, '', 'unambiguous'),
    errors: [{ message, refused: true, start, end: start + 1 }],
  };
}

/** What is wrong with a file, as a predicate: "has a syntax error (…)". */
export const faultOf = ({ message, refused }: ScriptError): string =>
  refused ? message : `has a syntax error (${message})`;

/** Parses JavaScript or TypeScript, by the file's extension, to ESTree. */
export function parseScript(file: string, text: string): ParsedScript {
  if (text.length > LIMITS.sourceLength) {
    return refuse(file, `has over ${figure(LIMITS.sourceLength)} characters`, 0);
  }
  const tooDeep = tooDeepAt(text);
  if (tooDeep !== undefined) return refuse(file, 'is nested too deeply', tooDeep);
  const parsed = parse(file, text, 'unambiguous');
  if (parsed.errors.length === 0) return parsed;
  // CommonJS also allows `return` at the top level.
  const asCommonJs = parse(file, text, 'commonjs');
  return asCommonJs.errors.length === 0 ? asCommonJs : parsed;
}
