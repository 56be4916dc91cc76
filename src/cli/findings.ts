/** From a file's result to findings with their costs, for `explain` and `audit`. */
import { type RuleEntries } from '../config/levels';
import type { Finding } from '../explain';
import { remedyOf } from '../explain/remedy';
import type { Problem } from '../lint/rule';
import { isSql } from '../runners/file-names';
import { SCRIPT_LINE_END, SQL_LINE_END } from '../source/lines';
import { levelOf } from './formats/level';
import type { Linted } from './lint';
import { problemsIn } from './lint-directly';
import { relativePath } from './paths';

/** The rules whose findings stop a deploy. */
const FAILURES = new Set([
  'no-concurrent-in-transaction',
  'no-conflicting-rows',
  'no-failing-statement',
  'no-invalid-index',
  'no-new-enum-value-in-transaction',
  'no-new-required-column',
  'require-partition-key-in-unique',
]);

/** A result in ESLint's format has no place for costs, so the rules that reported are asked again. */
export function findingsOf({
  result,
  config,
}: Pick<Linted, 'result' | 'config'>): { finding: Finding; problem?: Problem }[] {
  const { filePath, messages, source = '' } = result;
  const rules: RuleEntries = {};
  for (const { ruleId } of messages) {
    const name = ruleId?.split('/').at(-1);
    if (name) rules[name] = { ...config.rules[name], level: 'warn' };
  }
  const keyOf = ({ line, column, message }: (typeof messages)[number]) =>
    `${line}:${column} ${message}`;
  const found = source ? problemsIn(filePath, source, { ...config, rules }) : [];
  const problems = new Map(found.map(({ message, problem }) => [keyOf(message), problem]));
  const lines = source.split(isSql(filePath) ? SQL_LINE_END : SCRIPT_LINE_END);
  return messages.map((each) => {
    const { ruleId, severity, message, line, column, endLine = line } = each;
    const problem = problems.get(keyOf(each));
    const finding = {
      file: relativePath(filePath),
      line,
      column,
      endLine,
      ruleId: ruleId ?? '',
      severity: levelOf(severity),
      fails: FAILURES.has(ruleId?.split('/').at(-1) ?? ''),
      message,
      remedy: remedyOf(message),
      sourceLines: lines.slice(line - 1, endLine),
      scenario: problem?.cost?.scenario,
      basis: problem?.cost?.basis,
    };
    return { finding, problem };
  });
}
