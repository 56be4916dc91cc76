import { endOfLine, nextToken, type Token } from './lexer';

export interface Piece {
  /** A statement without its semicolon, a psql backslash line, or the rest after an open quote. */
  kind: 'statement' | 'psql' | 'unclosed';
  start: number;
  end: number;
  /** How deep its brackets nest. */
  depth: number;
}

const COPY_FROM_STDIN = /^\\?copy\s[^;]*\sfrom\s+stdin\b/i;
const END_OF_COPY = /^\\\.[ \t]*\r?$/gm;
const STATEMENT_END_LINE = /;[ \t]*\r?$/gm;
/** psql commands that send the statement before them, as a semicolon does. */
const SENDS_STATEMENT = /^\\(g|gx|gset|gexec)\b/;

function after(pattern: RegExp, text: string, from: number): number {
  pattern.lastIndex = from;
  return pattern.test(text) ? pattern.lastIndex : text.length;
}

/**
 * Cuts SQL into statements without parsing it, so that a broken one costs only itself. Unlike in
 * psql, a semicolon ends a statement inside an open bracket too, except in CREATE RULE.
 */
export function splitSql(text: string): { pieces: Piece[]; comments: Token[] } {
  const pieces: Piece[] = [];
  const comments: Token[] = [];
  let open: Piece | undefined;
  let brackets = 0;
  // Open BEGIN ATOMIC and CASE keywords in a function body, whose semicolons end nothing.
  let blocks = 0;
  let at = 0;

  const is = (token: Token, word: string) =>
    token.end - token.start === word.length &&
    text.slice(token.start, token.end).toLowerCase() === word;
  const skipCopyData = ({ start, end }: Piece) => {
    if (COPY_FROM_STDIN.test(text.slice(start, end))) at = after(END_OF_COPY, text, at);
  };
  const close = () => {
    if (open) {
      pieces.push(open);
      skipCopyData(open);
    }
    open = undefined;
    brackets = blocks = 0;
  };
  const inRuleActions = () =>
    open && brackets > 0 && /^create\s+(or\s+replace\s+)?rule\b/i.test(text.slice(open.start, at));

  let previous: Token | undefined;
  for (let token = nextToken(text, at); token; token = nextToken(text, at)) {
    at = token.end;
    const symbol = token.kind === 'symbol' ? text[token.start] : '';
    if (token.kind === 'comment') {
      comments.push(token);
    } else if (token.kind === 'unclosed') {
      at = after(STATEMENT_END_LINE, text, token.start);
      open = { kind: 'unclosed', start: open?.start ?? token.start, end: at, depth: 0 };
      close();
    } else if (
      symbol === '\\' &&
      (!open || SENDS_STATEMENT.test(text.slice(token.start, at + 6)))
    ) {
      close();
      at = endOfLine(text, at);
      open = { kind: 'psql', start: token.start, end: at, depth: 0 };
      close();
    } else if (symbol === ';' && blocks === 0 && !inRuleActions()) {
      close();
    } else {
      open ??= { kind: 'statement', start: token.start, end: at, depth: 0 };
      open.end = at;
      if (symbol === '(' || symbol === '[') open.depth = Math.max(open.depth, ++brackets);
      else if (symbol === ')' || symbol === ']') brackets--;
      else if (previous && is(token, 'atomic') && is(previous, 'begin')) blocks++;
      else if (blocks > 0 && is(token, 'case')) blocks++;
      else if (blocks > 0 && is(token, 'end')) blocks--;
      previous = token;
    }
  }
  close();
  return { pieces, comments };
}
