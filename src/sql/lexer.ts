type TokenKind = 'word' | 'quoted' | 'string' | 'comment' | 'symbol' | 'unclosed';

export interface Token {
  kind: TokenKind;
  start: number;
  end: number;
}

const WORD = /[\w\u0080-\uffff][\w$\u0080-\uffff]*/y;
const DOLLAR_TAG = /\$(?:[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/y;
const LINE_END = /[\r\n]/g;
const COMMENT_MARK = /\/\*|\*\//g;

function matchEnd(pattern: RegExp, text: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.test(text) ? pattern.lastIndex : -1;
}

export function endOfLine(text: string, from: number): number {
  const end = matchEnd(LINE_END, text, from);
  return end < 0 ? text.length : end - 1;
}

function endOfBlockComment(text: string, start: number): number {
  let depth = 0;
  let at = start;
  do {
    at = matchEnd(COMMENT_MARK, text, at);
    depth += text[at - 1] === '*' ? 1 : -1;
  } while (at >= 0 && depth > 0);
  return at;
}

function endOfQuote(text: string, open: number, backslashEscapes: boolean): number {
  const quote = text[open];
  for (let at = open + 1; at < text.length; at++) {
    if (backslashEscapes && text[at] === '\\') at++;
    else if (text[at] === quote && text[++at] !== quote) return at;
  }
  return -1;
}

function closed(kind: TokenKind, text: string, start: number, end: number): Token {
  return end < 0 ? { kind: 'unclosed', start, end: text.length } : { kind, start, end };
}

/**
 * The first token at or after `from`. Only as fine as finding statements and clauses needs:
 * numbers count as words, and each operator character is a symbol of its own.
 */
export function nextToken(text: string, from: number): Token | undefined {
  let start = from;
  for (let code; (code = text.charCodeAt(start)) === 32 || (code >= 9 && code <= 13);) start++;
  const char = text[start];
  if (char === undefined) return undefined;
  const next = text[start + 1];
  if (char === '-' && next === '-') return { kind: 'comment', start, end: endOfLine(text, start) };
  if (char === '/' && next === '*') {
    return closed('comment', text, start, endOfBlockComment(text, start));
  }
  if (char === "'") return closed('string', text, start, endOfQuote(text, start, false));
  if (char === '"') return closed('quoted', text, start, endOfQuote(text, start, false));
  if (next === "'" && (char === 'E' || char === 'e')) {
    return closed('string', text, start, endOfQuote(text, start + 1, true));
  }
  if (char === '$') {
    const body = matchEnd(DOLLAR_TAG, text, start);
    if (body >= 0) {
      const close = text.indexOf(text.slice(start, body), body);
      return closed('string', text, start, close < 0 ? close : close + body - start);
    }
  }
  const end = matchEnd(WORD, text, start);
  return end < 0 ? { kind: 'symbol', start, end: start + 1 } : { kind: 'word', start, end };
}

/** The tokens from `from` on, without comments. */
export function* tokensOf(text: string, from = 0): Generator<Token> {
  for (let token = nextToken(text, from); token; token = nextToken(text, token.end)) {
    if (token.kind !== 'comment') yield token;
  }
}

/** PostgreSQL folds only ASCII letters in a UTF-8 database. */
function foldCase(word: string): string {
  return word.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

/** The name that a word or a quoted identifier stands for; any other token as it is written. */
export function tokenValue(text: string, token: Token): string {
  const written = text.slice(token.start, token.end);
  if (token.kind === 'quoted') return written.slice(1, -1).replaceAll('""', '"');
  return token.kind === 'word' ? foldCase(written) : written;
}

/** Reads `schema.name` as `regclass` input does. */
export function splitQualifiedName(text: string): string[] {
  return [...tokensOf(text)]
    .filter((token) => token.kind === 'word' || token.kind === 'quoted')
    .map((token) => tokenValue(text, token));
}

/** Where the list item that starts at `start` ends: before its comma or the closing bracket. */
export function endOfListItem(text: string, start: number): number {
  let depth = 0;
  let end = start;
  for (const token of tokensOf(text, start)) {
    const char = token.kind === 'symbol' ? text[token.start] : '';
    if (char === '(' || char === '[') depth++;
    else if ((char === ')' || char === ']') && --depth < 0) break;
    else if (char === ',' && depth === 0) break;
    end = token.end;
  }
  return end;
}
