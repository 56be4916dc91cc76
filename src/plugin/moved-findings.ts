/**
 * Some findings have moved to rules of their own, and users' disable comments still name the old
 * rules. Under such a comment the old rule makes the report, so that ESLint silences it and sees the
 * comment in use.
 */
import type { Directive, RulesConfig, SourceLocation } from '@eslint/core';
import { ConfigCommentParser } from '@eslint/plugin-kit';
import { isDeepStrictEqual } from 'node:util';
import { levelNamed, ruleNamed } from '../config/levels';
import { messageOf, type Judge, type Shown } from '../lint/judge';
import type { Context } from './eslint-context';

interface Move {
  from: string;
  to: string;
  /** Where only some of the new rule's findings were the old rule's. */
  only?(problem: Shown, ofOldRule: () => Shown[]): boolean;
}

const MOVES: readonly Move[] = [
  { from: 'no-blocking-partition-change', to: 'require-concurrent-detach' },
  { from: 'no-breaking-change', to: 'no-new-required-column' },
  {
    from: 'no-breaking-change',
    to: 'no-data-loss',
    only: ({ messageId }) => messageId === 'replaced',
  },
  { from: 'no-long-lock', to: 'prefer-batched-changes' },
  { from: 'no-table-rewrite', to: 'require-utc-for-timestamptz' },
  {
    from: 'no-unreadable-ddl',
    to: 'no-failing-statement',
    // The old rule still finds a syntax error, and leaves the report to the new one.
    only: ({ loc }, ofOldRule) => ofOldRule().some((old) => isDeepStrictEqual(old.loc, loc)),
  },
];

/** What ESLint's source code has for JavaScript and ours has for SQL. */
interface Commented {
  commentsWereRead?: boolean;
  getDisableDirectives(): { directives: Directive[] };
  applyInlineConfig(): { configs: { config: { rules?: RulesConfig } }[] };
}

/**
 * A rule isn't told of `noInlineConfig`. It shows only in that ESLint hasn't asked for the disable
 * comments, which its own source code notes in a cache.
 */
function honoursComments(source: Commented): boolean {
  const key = Object.getOwnPropertySymbols(source).find((each) => each.description === 'caches');
  const caches: unknown = key && Reflect.get(source, key);
  return source.commentsWereRead ?? (!(caches instanceof Map) || caches.has('disableDirectives'));
}

const commentParser = new ConfigCommentParser();

/** Whether a disable comment that names the rule is in force where the problem starts. */
function isDisabledByName(source: Commented, ruleId: string, { loc }: Shown): boolean {
  const { line, column } = loc.start;
  let isInBlock = false;
  for (const { type, value, node } of source.getDisableDirectives().directives) {
    const { start, end } = (node as { loc: SourceLocation }).loc;
    const names = Object.keys(commentParser.parseListConfig(value));
    if (!names.includes(ruleId) && !(type === 'enable' && names.length === 0)) continue;
    if (type === 'disable-line' || type === 'disable-next-line') {
      if (line === (type === 'disable-line' ? start.line : end.line + 1)) return true;
    } else if (start.line < line || (start.line === line && start.column <= column)) {
      isInBlock = type === 'disable';
    }
  }
  return isInBlock;
}

/** The level that a comment such as `eslint rule: off` gives the rule in this file. */
function inlineLevel(source: Commented, ruleId: string) {
  const entry = source
    .applyInlineConfig()
    .configs.find(({ config }) => config.rules?.[ruleId] !== undefined);
  return entry && levelNamed([entry.config.rules?.[ruleId]].flat()[0]);
}

/**
 * Reports the findings that have left this rule, where a comment names it. Gives a test for the
 * rule's own findings: whether a comment that names their old rule covers them.
 */
export function followMoves(
  context: Context,
  name: string,
  judge: Judge,
): (problem: Shown) => boolean {
  const moves = MOVES.filter(({ from, to }) => name === from || name === to);
  const source = context.sourceCode as unknown as Commented;
  const { text } = context.sourceCode;
  const idOf = (rule: string) => context.id.slice(0, -name.length) + rule;
  if (!moves.some(({ from }) => text.includes(idOf(from))) || !honoursComments(source))
    return () => false;
  const problemsOf = (other: string) => {
    const rule = ruleNamed(other)?.rule;
    return rule ? judge(other, rule, undefined) : [];
  };
  const isNamed = (rule: string, problem: Shown) => isDisabledByName(source, idOf(rule), problem);
  const hasMoved = ({ from, only }: Move, problem: Shown) =>
    only?.(problem, () => problemsOf(from)) ?? true;

  for (const move of moves.filter(({ from }) => from === name)) {
    const rule = ruleNamed(move.to)?.rule;
    for (const problem of problemsOf(move.to)) {
      if (rule && isNamed(name, problem) && hasMoved(move, problem))
        context.report({ loc: problem.loc, message: messageOf(rule, problem) } as never);
    }
  }
  const isOff = (from: string) =>
    inlineLevel(source, idOf(from)) === 'off' && !inlineLevel(source, context.id);
  // A comment that names the new rule too needs its report.
  return (problem) =>
    !isNamed(name, problem) &&
    moves.some(
      (move) =>
        move.to === name &&
        (isNamed(move.from, problem) || isOff(move.from)) &&
        hasMoved(move, problem),
    );
}
