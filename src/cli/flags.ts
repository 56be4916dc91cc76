import { parseArgs } from 'node:util';

/** The command was called wrongly. Its message is all that the user needs; the exit code is 2. */
export class UsageError extends Error {}

export type FlagTypes = Record<string, { type: 'string' | 'boolean'; multiple?: boolean }>;

type FlagValue<Flag extends FlagTypes[string]> = Flag['type'] extends 'boolean'
  ? boolean
  : Flag['multiple'] extends true
    ? string[]
    : string;

export type FlagValues<Flags extends FlagTypes> = {
  [Name in keyof Flags]?: FlagValue<Flags[Name]>;
};

export function parseFlags<const Flags extends FlagTypes>(
  args: string[],
  options: Flags,
): { values: FlagValues<Flags>; positionals: string[] } {
  const { tokens } = parseArgs({ args, options, strict: false, tokens: true });
  for (const token of tokens) {
    if (token.kind === 'option' && !Object.hasOwn(options, token.name)) {
      const valid = Object.keys(options).map((name) => `--${name}`);
      throw new UsageError(`Unknown flag ${token.rawName}. Valid flags: ${valid.join(', ')}.`);
    }
  }
  try {
    const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
    return { values: values as FlagValues<Flags>, positionals };
  } catch (error) {
    throw new UsageError((error as Error).message, { cause: error });
  }
}

/** The value of a flag that takes one of a few words. */
export function oneOf<const Word extends string>(
  flag: string,
  value: string,
  words: readonly Word[],
): Word {
  const word = words.find((candidate) => candidate === value);
  if (word) return word;
  throw new UsageError(`--${flag} takes ${words.join(', ')}, not ${JSON.stringify(value)}.`);
}
