import type { Node } from 'libpg-query';
import { nodesOf, readOption, unwrap } from '../read-nodes';
import { fault, type Demand } from './model';

const BITS = new Map([
  ['int2', 16n],
  ['int4', 32n],
  ['int8', 64n],
]);

/** The options of a new sequence, checked as init_params does. */
export function* sequenceFaults(
  options: Node[] | undefined,
  columnType = 'int8',
): Generator<Demand> {
  const number = (name: string) => {
    const { arg } = nodesOf(options, 'DefElem').find(({ defname }) => defname === name) ?? {};
    const text =
      arg && 'Integer' in arg ? String(arg.Integer.ival ?? 0) : unwrap(arg, 'Float')?.fval;
    return text !== undefined && /^[-+]?\d+$/.test(text) ? BigInt(text) : undefined;
  };
  const bits = BITS.get(readOption(options, 'as') ?? columnType);
  if (bits === undefined) return yield fault('a sequence must be smallint, integer or bigint');
  const limit = 1n << (bits - 1n);
  const step = number('increment') ?? 1n;
  const least = number('minvalue') ?? (step > 0n ? 1n : -limit);
  const most = number('maxvalue') ?? (step > 0n ? limit - 1n : -1n);
  const start = number('start') ?? least;
  if (step === 0n) yield fault("INCREMENT can't be zero");
  if (least < -limit || most >= limit) yield fault("the sequence's limits don't fit its type");
  if (least >= most) yield fault(`MINVALUE (${least}) must be less than MAXVALUE (${most})`);
  if (start < least || start > most) yield fault(`START must be from ${least} to ${most}`);
  if ((number('cache') ?? 1n) < 1n) yield fault('CACHE must be at least 1');
}
