export interface Position {
  /** From 1. */
  line: number;
  /** From 0. */
  column: number;
}

export const SQL_LINE_END = /\r\n|[\r\n]/g;
export const SCRIPT_LINE_END = /\r\n|[\r\n\u2028\u2029]/g;

/** Turns offsets into lines and columns. The lines are found at the first call. */
export function positionsIn(text: string, lineEnd: RegExp): (offset: number) => Position {
  let starts: number[] | undefined;
  return (offset) => {
    starts ??= [0, ...Array.from(text.matchAll(lineEnd), (end) => end.index + end[0].length)];
    const at = Math.max(0, Math.min(offset, text.length));
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if ((starts[middle] ?? 0) <= at) low = middle;
      else high = middle - 1;
    }
    return { line: low + 1, column: at - (starts[low] ?? 0) };
  };
}
