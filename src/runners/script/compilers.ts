import { createRequire } from 'node:module';
import { LimitError } from '../../js/limits';
import { Thrown } from '../../js/machine';
import { buildDigest, loadBuilt } from '../../source/built-code';

/** Loads a tool's own code, at first use, so that the users of other tools don't wait for it. */
export function loadCompiler(specifier: string): unknown {
  return buildDigest === undefined ? createRequire(__filename)(specifier) : loadBuilt(specifier);
}

/** What a compiler objects to. What the evaluator threw while the compiler called it back is passed on. */
export function refusalBy(tool: string, error: unknown): string {
  if (error instanceof LimitError || error instanceof Thrown || error instanceof RangeError)
    throw error;
  const message = error instanceof Error ? error.message : String(error);
  return `${tool} refuses it (${message.split('\n', 1).join('').slice(0, 160).replace(/\.$/, '')})`;
}

/** The compilers print warnings and notes on what is deprecated, which would end up in our output. */
export function quietly<Result>(action: () => Result): Result {
  const { log, warn } = console;
  console.log = console.warn = () => undefined;
  try {
    return action();
  } finally {
    Object.assign(console, { log, warn });
  }
}
