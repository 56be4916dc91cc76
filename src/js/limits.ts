/** Bounds on reading one file. Each is far above what a real migration needs. */
export const LIMITS = {
  steps: 3_000_000,
  callDepth: 200,
  stringLength: 30_000_000,
  arrayLength: 200_000,
  sourceLength: 10_000_000,
  /** Worst-case character comparisons of all regular expressions together. */
  regExpWork: 1_000_000_000,
};

/** Ends evaluation. The message completes "Can't read this: …". */
export class LimitError extends Error {}

export const figure = (count: number): string => count.toLocaleString('en-US');

export function checkStringLength(length: number): void {
  if (length > LIMITS.stringLength) {
    throw new LimitError(`it builds a string of over ${figure(LIMITS.stringLength)} characters`);
  }
}

export function checkArrayLength(length: number): void {
  if (length > LIMITS.arrayLength) {
    throw new LimitError(`it builds a list of over ${figure(LIMITS.arrayLength)} items`);
  }
}

/** Why evaluation stopped, for whatever was thrown. */
export function reasonFor(error: unknown): string {
  if (error instanceof LimitError) return error.message;
  if (error instanceof RangeError && error.message.includes('call stack')) {
    return 'it is nested too deeply';
  }
  return `evaluating it failed (${error instanceof Error ? error.message : 'it throws an error'})`;
}
