import type { Range } from './throughput';

/** Intl would do, but loading its locale data takes longer than any simulation. */
export function formatNumber(value: number): string {
  return String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, ',');
}

function scaled(value: number, base: number, units: readonly string[]): string {
  let unit = 0;
  for (; unit < units.length - 1 && Math.round(value) >= base; unit++) value /= base;
  const digits = unit > 0 && value < 10 ? Number(value.toFixed(1)) : Math.round(value);
  return `${digits}${units[unit] ?? ''}`;
}

/** In PostgreSQL's units, where a kB is 1,024 bytes: `21 MB`, `1.4 GB`. */
export function formatBytes(bytes: number): string {
  return scaled(bytes, 1024, [bytes === 1 ? ' byte' : ' bytes', ' kB', ' MB', ' GB', ' TB', ' PB']);
}

/** `950`, `10k`, `1M`, `2.5B`. */
export function formatCount(count: number): string {
  return scaled(count, 1000, ['', 'k', 'M', 'B', 'T']);
}

/** A share from 0 to 1: `45%`, `2.5%`, `0.01%`. */
export function formatShare(share: number): string {
  const percent = share * 100;
  if (percent >= 10 || percent <= 0) return `${Math.round(percent)}%`;
  // Two significant digits, and never an exponent.
  const decimals = Math.min(20, 1 - Math.floor(Math.log10(percent)));
  return `${percent.toFixed(decimals).replace(/\.?0+$/, '')}%`;
}

function inTimeUnit(seconds: number, leastDigits = 1): { amount: number; unit: string } {
  const rounded = (amount: number) => Number(amount.toPrecision(amount < 10 ? leastDigits : 2));
  if (seconds < 0.995) return { amount: rounded(seconds * 1000), unit: 'ms' };
  if (seconds < 100) return { amount: rounded(seconds), unit: 's' };
  if (seconds < 6000) return { amount: rounded(seconds / 60), unit: 'min' };
  if (seconds < 72 * 3600) return { amount: rounded(seconds / 3600), unit: 'h' };
  return { amount: rounded(seconds / 86_400), unit: 'days' };
}

export function formatSeconds(seconds: number): string {
  if (seconds < 0.001) return 'under 1 ms';
  const { amount, unit } = inTimeUnit(seconds);
  return `${amount} ${unit}`;
}

const NARROW = 4;

/** A range of seconds, with no more digits than an estimate deserves: `2–30 s`, `40 s–9 min`. */
export function formatDuration({ low, high }: Range): string {
  if (high < 0.001) return formatSeconds(high);
  // One digit would make a narrow range look wider than it is.
  const digits = high > low && high <= NARROW * low ? 2 : 1;
  const to = inTimeUnit(high, digits);
  if (low < 0.001) return `up to ${to.amount} ${to.unit}`;
  const from = inTimeUnit(low, digits);
  if (from.unit !== to.unit) return `${from.amount} ${from.unit}–${to.amount} ${to.unit}`;
  return `${from.amount === to.amount ? '' : `${from.amount}–`}${to.amount} ${to.unit}`;
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${formatNumber(count)} ${Math.round(count) === 1 ? noun : plural}`;
}
