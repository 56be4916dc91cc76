/** Scores the lock errors file by file, against what a server did. */
import path from 'node:path';
import type { ESLint } from 'eslint';
import { printable } from '../src/source/printable';

export interface LockTruth {
  /** The files that scan, rewrite or index an existing table while writes to one are blocked. */
  hazardous: string[];
  /** Files that count neither way. */
  leftOut?: string[];
}

const LOCK_RULES = new Set(
  [
    'no-blocking-partition-change',
    'no-blocking-set-not-null',
    'no-long-lock',
    'no-table-rewrite',
    'require-concurrent-index',
    'require-concurrent-reindex',
    'require-constraint-using-index',
    'require-not-valid-constraint',
  ].map((name) => `pg-migrations/${name}`),
);

const percent = (part: number, whole: number) =>
  `${(whole ? (100 * part) / whole : 100).toFixed(1)}%`;

/** Prints the score, and returns the number of mistakes. */
export function scoreLocks(results: ESLint.LintResult[], folder: string, truth: LockTruth): number {
  const { hazardous, leftOut = [] } = truth;
  const found = results
    .filter(({ messages }) =>
      messages.some(({ ruleId, severity }) => severity === 2 && LOCK_RULES.has(ruleId ?? '')),
    )
    .map(({ filePath }) => path.relative(folder, filePath).replaceAll('\\', '/'))
    .filter((file) => !leftOut.includes(file));
  const wrong = found.filter((file) => !hazardous.includes(file));
  const missed = hazardous.filter((file) => !found.includes(file));
  const right = found.length - wrong.length;
  console.log(
    `lock errors: ${right} right, ${wrong.length} false, ${missed.length} missed; ` +
      `precision ${percent(right, found.length)}, recall ${percent(right, hazardous.length)}`,
  );
  for (const file of wrong) console.log(`  false   ${printable(file)}`);
  for (const file of missed) console.log(`  missed  ${printable(file)}`);
  return wrong.length + missed.length;
}
