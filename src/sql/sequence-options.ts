/** The options of a sequence, and the limits that follow from them. */
import type { Node } from 'libpg-query';
import { readOption } from './read-nodes';
import type { StatementText } from './statement-text';

/** Null stands for NO MINVALUE or NO MAXVALUE. */
export interface SequenceOptions {
  type?: string;
  increment?: bigint;
  minvalue?: bigint | null;
  maxvalue?: bigint | null;
  start?: bigint;
  restart?: bigint;
  cache?: bigint;
}

export interface SequenceLimits {
  type: string;
  increment: bigint;
  minvalue: bigint;
  maxvalue: bigint;
  start: bigint;
}

const BITS = new Map([
  ['int2', 16n],
  ['int4', 32n],
  ['int8', 64n],
]);

/** What a sequence becomes under these options, as init_params works it out, or why it can't. */
export function limitsOf(options: SequenceOptions, old?: SequenceLimits): SequenceLimits | string {
  const {
    type = old?.type ?? 'int8',
    increment = old?.increment ?? 1n,
    restart,
    cache = 1n,
  } = options;
  const spanOf = (name: string) => 1n << ((BITS.get(name) ?? 0n) - 1n);
  if (!BITS.has(type)) return 'a sequence must be smallint, integer or bigint';
  const [span, oldSpan] = [spanOf(type), spanOf(old?.type ?? type)];
  // A limit that was the old type's moves with the type.
  const least = old?.minvalue === -oldSpan ? -span : old?.minvalue;
  const most = old?.maxvalue === oldSpan - 1n ? span - 1n : old?.maxvalue;
  const minvalue =
    (options.minvalue === undefined ? least : options.minvalue) ?? (increment > 0n ? 1n : -span);
  const maxvalue =
    (options.maxvalue === undefined ? most : options.maxvalue) ??
    (increment > 0n ? span - 1n : -1n);
  const start = options.start ?? old?.start ?? (increment > 0n ? minvalue : maxvalue);
  const isOutside = (value = start) => value < minvalue || value > maxvalue;
  if (increment === 0n) return "INCREMENT can't be zero";
  if (minvalue < -span || maxvalue >= span) return "the sequence's limits don't fit its type";
  if (minvalue >= maxvalue)
    return `MINVALUE (${minvalue}) must be less than MAXVALUE (${maxvalue})`;
  if (isOutside() || isOutside(restart))
    return `${isOutside() ? 'START' : 'RESTART'} must be from ${minvalue} to ${maxvalue}`;
  return cache < 1n ? 'CACHE must be at least 1' : { type, increment, minvalue, maxvalue, start };
}

export function readSequenceOptions(list: Node[] | undefined): SequenceOptions {
  const options: SequenceOptions = { type: readOption(list, 'as') };
  for (const name of ['increment', 'minvalue', 'maxvalue', 'start', 'restart', 'cache'] as const) {
    const text = readOption(list, name) ?? '';
    if (/^[-+]?\d+$/.test(text)) options[name] = BigInt(text);
    else if (text === 'true' && (name === 'minvalue' || name === 'maxvalue')) options[name] = null;
  }
  return options;
}

export function validateNewSequence(
  source: StatementText,
  options: SequenceOptions,
  columnType?: string,
): void {
  const limits = limitsOf({ ...options, type: options.type ?? columnType });
  if (typeof limits === 'string') source.reject(limits);
}
