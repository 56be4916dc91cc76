export interface Replacement {
  start: number;
  end: number;
  text: string;
}

/** Undefined stands for "no edit is known to be right". */
export type Replacements = Replacement[] | undefined;

export const insert = (at: number, text: string): Replacement => ({ start: at, end: at, text });

/** All of the parts, or nothing if one of them can't be made. */
export function together(...parts: Replacements[]): Replacements {
  return parts.every((part) => part !== undefined) ? parts.flat() : undefined;
}

/** Replaces the first match in `text`, which stands at `offset` in its file. */
export function replaceFirst(text: string, pattern: RegExp, by: string, offset = 0): Replacements {
  const match = pattern.exec(text);
  if (!match) return undefined;
  const start = offset + match.index;
  return [{ start, end: start + match[0].length, text: match[0].replace(pattern, by) }];
}

export const remove = (start: number, end: number): Replacement => ({ start, end, text: '' });

/** Those that start at one place keep their order. What one has already replaced, a later one leaves alone. */
export function applied(text: string, replacements: readonly Replacement[]): string {
  let result = '';
  let at = 0;
  for (const each of replacements.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    result += text.slice(at, Math.max(at, each.start)) + each.text;
    at = Math.max(at, each.end);
  }
  return result + text.slice(at);
}
