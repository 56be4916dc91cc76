/**
 * Some findings have moved to rules of their own, and users' disable comments still name the old
 * rules. Under such a comment the old rule makes the report, so that ESLint silences it and sees the
 * comment in use.
 */
import type { Directive, RulesConfig, SourceLocation } from '@eslint/core';
import { ConfigCommentParser } from '@eslint/plugin-kit';
import { levelNamed } from '../config/levels';
import type { Shown } from '../lint/judge';

interface Move {
  from: string;
  to: string;
  /** Where only some of the new rule's findings were the old rule's. */
  only?(problem: Shown): boolean;
}

export const MOVES: readonly Move[] = [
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
    only: ({ data }) => /^(?:syntax error|unterminated) /.test(data.problem ?? ''),
  },
];

/** What ESLint's source code has for JavaScript and ours has for SQL. */
export interface Commented {
  commentsWereRead?: boolean;
  getDisableDirectives(): { directives: Directive[] };
  applyInlineConfig(): { configs: { config: { rules?: RulesConfig } }[] };
}

/**
 * A rule isn't told of `noInlineConfig`. It shows only in that ESLint hasn't asked for the disable
 * comments, which its own source code notes in a cache.
 */
export function honoursComments(source: Commented): boolean {
  const key = Object.getOwnPropertySymbols(source).find((each) => each.description === 'caches');
  const caches: unknown = key && Reflect.get(source, key);
  return source.commentsWereRead ?? (!(caches instanceof Map) || caches.has('disableDirectives'));
}

const commentParser = new ConfigCommentParser();

/** Whether a disable comment that names the rule is in force where the problem starts. */
export function isDisabledByName(source: Commented, ruleId: string, { loc }: Shown): boolean {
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
export function inlineLevel(source: Commented, ruleId: string) {
  const entry = source
    .applyInlineConfig()
    .configs.find(({ config }) => config.rules?.[ruleId] !== undefined);
  return entry && levelNamed([entry.config.rules?.[ruleId]].flat()[0]);
}
