/** Tells a syntax error that the server is sure to meet from one that may be ours alone. */
import { tokensOf, tokenValue } from './lexer';
import { isHidden } from './placeholders';

/** What templates and drivers mark a gap with, and what may be filled before the server sees it. */
const GAP = /^[%@{}$#<&?[\\:]/;
/** Keywords since version 13, which an older server takes as names. */
const NEW_KEYWORD = /^(json_\w+|merge_action|normalize|system_user)$/;
/** A comment by which some runner may end a statement that has no semicolon. */
const SEPARATOR =
  /^[ \t]*(--[ \t]*([+;>@]|\w+:\w|changeset|split|statement)|go[ \t]*$|\/[ \t]*$)/im;

/** `at` is the offset of the token at which the parser stopped. */
export function isSureSyntaxError(text: string, at: number): boolean {
  if (isHidden(text) || SEPARATOR.test(text)) return false;
  const tokens = [...tokensOf(text)];
  const found = tokens.findIndex(({ end }) => end > at);
  const stop = found < 0 ? tokens.length : found;
  const near = tokens
    .slice(Math.max(0, stop - 2), stop + 1)
    .map((token) => tokenValue(text, token));
  if (near.some((word) => NEW_KEYWORD.test(word))) return false;
  const [before = '', word = ''] = [stop - 1, stop].map((each) => {
    const token = tokens[each];
    return token && text.slice(token.start, token.end);
  });
  return !GAP.test(word) && !/^[%@{$#]/.test(before);
}

/** Before version 15, letters straight after a number were read as the next word. */
export function firstToRefuse(error: string): number | undefined {
  return /^(trailing junk|invalid \w+ integer)/.test(error) ? 15 : undefined;
}
