import { createRequire } from 'node:module';
import path from 'node:path';
import type Picomatch from 'picomatch';

export interface Matcher {
  (file: string): boolean;
  /** Lets another process make it again. */
  madeFrom?: { patterns: readonly string[]; root: string };
}

function testOf(written: string): Matcher {
  const pattern = written.replace(/^\.?\/|\/$/g, '');
  if (pattern === '.' || pattern === '') return () => true;
  const isWithin: Matcher = (file) => `${file}/`.startsWith(`${pattern}/`);
  if (!/[*?{[(]/.test(pattern)) return isWithin;
  const picomatch = createRequire(__filename)('picomatch') as typeof Picomatch;
  const matches = picomatch([pattern, `${pattern}/**`], { dot: true });
  return (file) => isWithin(file) || matches(file);
}

/**
 * Matches absolute paths against paths or globs that start from `root`. A pattern for a folder takes
 * all that is in it, and one that starts with `!` takes files back out.
 */
export function matcherOf(patterns: readonly string[], root: string): Matcher {
  const tests = patterns.map((pattern) => ({
    includes: !pattern.startsWith('!'),
    test: testOf(pattern.replace(/^!/, '')),
  }));
  const prefix = path.join(root, path.sep);
  const matches = (file: string) => {
    if (tests.length === 0) return false;
    const below = file.startsWith(prefix) ? file.slice(prefix.length) : path.relative(root, file);
    const relative = below.replaceAll(path.sep, '/');
    return tests.findLast(({ test }) => test(relative))?.includes ?? false;
  };
  return Object.assign(matches, { madeFrom: { patterns, root } });
}
