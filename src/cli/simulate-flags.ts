import { cost, count } from '../settings/values';
import { oneOf, UsageError } from './flags';

export interface ModelFlag {
  /** Stands for the value in the help. */
  readonly value: string;
  readonly help: string;
  /** The value when the flag is left out; without one, the flag is required. */
  readonly preset?: string;
}

export type ModelFlags = Readonly<Record<string, ModelFlag>>;

const HELP_COLUMN = 28;

export function flagHelp(flags: ModelFlags): string {
  const lines = Object.entries(flags).map(([name, { value, help, preset }]) => {
    const start = `  --${name} ${value}`;
    const padded =
      start.length < HELP_COLUMN
        ? start.padEnd(HELP_COLUMN)
        : `${start}\n${' '.repeat(HELP_COLUMN)}`;
    return `${padded}${help} (${preset === undefined ? 'required' : `default: ${preset}`})`;
  });
  return lines.join('\n');
}

/** Checks each of a model's flags as the model asks for it. */
export class FlagReader {
  constructor(
    private readonly flags: ModelFlags,
    private readonly values: Readonly<Record<string, unknown>>,
  ) {}

  word<const Word extends string>(name: string, words: readonly Word[]): Word {
    return oneOf(name, this.text(name), words);
  }

  count(name: string, least = 0, most = Infinity): number {
    return this.within(name, 'a whole number', count.read(this.text(name)), least, most);
  }

  number(name: string, most = Infinity): number {
    return this.within(name, 'a number', cost.read(this.text(name)), 0, most);
  }

  private text(name: string): string {
    const flag = this.flags[name];
    const text = this.values[name] ?? flag?.preset;
    if (typeof text !== 'string') throw new UsageError(`--${name} ${flag?.value} is required.`);
    return text;
  }

  private within(
    name: string,
    kind: string,
    value: number | undefined,
    least: number,
    most: number,
  ) {
    if (value !== undefined && value >= least && value <= most) return value;
    const range = most === Infinity ? `, ${least} or more` : ` from ${least} to ${most}`;
    throw new UsageError(
      `--${name} takes ${kind}${range}, not ${JSON.stringify(this.text(name))}.`,
    );
  }
}
