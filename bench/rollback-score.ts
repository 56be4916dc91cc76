/** Scores the two rules about down parts, against what a server did with each. */
import path from 'node:path';
import type { ESLint } from 'eslint';
import { printable } from '../src/source/printable';

/** Each migration by its file's name, or its folder's. One that is in no list counts neither way. */
export interface RollbackTruth {
  fails: Record<string, unknown>;
  differs: Record<string, unknown>;
  restores: string[];
}

const VERDICTS = new Map([
  ['pg-migrations/no-failing-rollback', 'fails'],
  ['pg-migrations/no-incomplete-rollback', 'differs'],
]);

/** Prints the score, and returns the number of mistakes. */
export function scoreRollbacks(
  results: ESLint.LintResult[],
  folder: string,
  truth: RollbackTruth,
): number {
  const truths = new Map([
    ...Object.keys(truth.fails).map((name) => [name, 'fails'] as const),
    ...Object.keys(truth.differs).map((name) => [name, 'differs'] as const),
    ...truth.restores.map((name) => [name, 'restores'] as const),
  ]);
  const reports = new Map(
    results.map(({ filePath, messages }) => [
      path.relative(folder, filePath).split(path.sep)[0],
      messages.find(({ ruleId }) => VERDICTS.has(ruleId ?? '')),
    ]),
  );
  const lines = { right: [], false: [], missed: [] } as Record<
    'right' | 'false' | 'missed',
    string[]
  >;
  for (const [name, real] of truths) {
    const report = reports.get(name);
    if (!report && real === 'restores') continue;
    const outcome = !report
      ? 'missed'
      : VERDICTS.get(report.ruleId ?? '') === real
        ? 'right'
        : 'false';
    lines[outcome].push(printable(`${name} (${real}) ${report?.message ?? ''}`));
  }
  console.log(
    `down parts: ${truths.size}; ${lines.right.length} right, ${lines.false.length} false, ${lines.missed.length} missed`,
  );
  for (const kind of ['false', 'missed'] as const)
    for (const line of lines[kind]) console.log(`  ${kind.padEnd(7)} ${line}`);
  return lines.false.length + lines.missed.length;
}
