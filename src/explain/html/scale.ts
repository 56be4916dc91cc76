import { formatBytes, formatCount, formatSeconds, formatShare } from '../../simulator';
import type { Axis } from '../working';

export interface Scale {
  /** Where a value lies, from 0 to 1 within the axis. */
  position(value: number): number;
  readonly ticks: readonly { readonly value: number; readonly label: string }[];
}

const MAX_TICKS = 6;

/** A small share makes a long label. */
const MAX_SHARE_TICKS = 4;

/** With the size of the unit that a value is printed in, so that ticks come out round. */
const UNITS: Record<
  Axis['unit'],
  { format(value: number): string; sizeAt(value: number): number }
> = {
  count: { format: formatCount, sizeAt: () => 1 },
  share: { format: formatShare, sizeAt: () => 1 },
  bytes: { format: formatBytes, sizeAt: (bytes) => 1024 ** Math.floor(Math.log2(bytes) / 10) },
  seconds: {
    format: formatSeconds,
    sizeAt: (seconds) => (seconds > 21_600 ? 3600 : seconds > 360 ? 60 : 1),
  },
};

/** A linear axis starts at zero. Either kind ends at the largest value. */
export function scaleFor(
  { unit, logarithmic }: Pick<Axis, 'unit' | 'logarithmic'>,
  values: readonly number[],
): Scale {
  const { format, sizeAt } = UNITS[unit];
  const positive = values.filter((value) => value > 0);
  const high = positive.length > 0 ? Math.max(...positive) : 1;
  const low = Math.min(high / 10, ...positive);
  const ticks = logarithmic
    ? powersOfTen(low, high, unit === 'share' ? MAX_SHARE_TICKS : MAX_TICKS)
    : multiples(high, sizeAt(high), unit === 'count' ? 1 : 0);
  return {
    position: (value) =>
      logarithmic ? Math.log(value / low) / Math.log(high / low) : value / high,
    ticks: ticks.map((value) => ({ value, label: value === 0 ? '0' : format(value) })),
  };
}

function powersOfTen(low: number, high: number, maxTicks: number): number[] {
  const first = Math.ceil(Math.log10(low) - 1e-9);
  const last = Math.floor(Math.log10(high) + 1e-9);
  const stride = Math.ceil((last - first + 1) / maxTicks);
  const length = Math.floor((last - first) / stride) + 1;
  return Array.from({ length }, (_, tick) => 10 ** (last - tick * stride));
}

function multiples(high: number, unitSize: number, smallestStep: number): number[] {
  const rough = high / unitSize / (MAX_TICKS - 1);
  const power = 10 ** Math.floor(Math.log10(rough));
  const factor = [1, 2, 5].find((candidate) => candidate * power >= rough) ?? 10;
  const step = Math.max(smallestStep, factor * power * unitSize);
  return Array.from({ length: Math.floor(high / step) + 1 }, (_, tick) => tick * step);
}
