const MAX_DEPTH = 3000;
/** A bracket costs the parser several stack frames, an operator about one. */
const BRACKET_DEPTH = 5;

const TOKEN =
  /\/\/.*|\/\*[^]*?(?:\*\/|$)|(['"])(?:[^'"\\\n]+|\\[^]|(?!\1)['"]){0,5000}\1?|[\w$]+|[^ \t\r]/g;
const TEMPLATE_STOP = /\\[^]|`|\$\{/g;
const REGEXP_REST = /(?:[^/\\[\n]|\\.|\[(?:[^\]\\\n]|\\.){0,200}\]){1,500}\//y;
const NESTING_WORD =
  /^(?:new|typeof|void|delete|await|yield|do|else|in|instanceof|as|satisfies|keyof|extends)$/;
const GOES_ON = /^(?:else|in|instanceof|as|satisfies)$/;
/** A statement follows the brackets after these, so a line break there ends nothing. */
const HEADER = /^(?:if|for|while|with|await)$/;
const OPERAND_END = /[\w$)\]}'"`]$/;

/**
 * Where the source nests so deeply that the native parser would overflow its stack, which kills
 * the process instead of throwing. An estimate from the tokens: open brackets, plus the operators
 * of each unfinished expression.
 */
export function tooDeepAt(text: string): number | undefined {
  if (text.length < 2000) return undefined;
  const open: { base: number; depth: number; template?: boolean; header?: boolean }[] = [];
  let base = 0;
  let depth = 0;
  let previous = ';';
  let mayEnd = false;

  const skipTemplateText = (): void => {
    TEMPLATE_STOP.lastIndex = TOKEN.lastIndex;
    let stop = TEMPLATE_STOP.exec(text);
    while (stop?.[0].startsWith('\\')) stop = TEMPLATE_STOP.exec(text);
    TOKEN.lastIndex = stop ? TEMPLATE_STOP.lastIndex : text.length;
    if (stop?.[0] !== '${') return;
    open.push({ base, depth, template: true });
    base = depth += BRACKET_DEPTH;
  };

  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(text); match; match = TOKEN.exec(text)) {
    let token = match[0];
    if (token === '\n') {
      mayEnd ||= OPERAND_END.test(previous.slice(-1)) && !NESTING_WORD.test(previous);
      continue;
    }
    if (token.length > 1 && token.startsWith('/')) continue;
    const isWord = /^[\w$'"]/.test(token);
    const startsStatement =
      previous === ';' || (previous === '}' && (isWord || token === '{')) || (mayEnd && isWord);
    if (startsStatement && !GOES_ON.test(token)) depth = base;
    if (isWord) {
      if (NESTING_WORD.test(token)) depth++;
    } else if ('([{'.includes(token)) {
      open.push({ base, depth: depth + 1, header: HEADER.test(previous) });
      base = depth += BRACKET_DEPTH;
    } else if (')]}'.includes(token)) {
      const outer = open.pop();
      if (outer) ({ base, depth } = outer);
      if (outer?.template) skipTemplateText();
      if (outer?.header && token === ')') token = ':';
    } else if (token === '`') {
      depth++;
      skipTemplateText();
    } else if (token === ',') {
      depth = base;
    } else if (token === '/' && !OPERAND_END.test(previous.slice(-1))) {
      REGEXP_REST.lastIndex = TOKEN.lastIndex;
      if (REGEXP_REST.test(text)) TOKEN.lastIndex = REGEXP_REST.lastIndex;
    } else if (token < '\x7f') {
      depth += token === '<' ? 2 : 1;
    }
    if (depth > MAX_DEPTH) return match.index;
    previous = token;
    mayEnd = false;
  }
  return undefined;
}
