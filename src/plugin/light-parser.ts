import type { AST, Linter } from 'eslint';
import { createRequire } from 'node:module';
import { parseScript } from '../js/parse';
import { positionsIn, SCRIPT_LINE_END } from '../source/lines';

/**
 * Gives ESLint a program with one opaque node and the file's comments, which it needs for directives. The rules
 * read the text themselves, and report a syntax error as something that they can't read.
 */
function parseComments(text: string, { filePath = '' }: { filePath?: string } = {}) {
  const positionOf = positionsIn(text, SCRIPT_LINE_END);
  const at = (start: number, end: number) => ({
    range: [start, end] as AST.Range,
    loc: { start: positionOf(start), end: positionOf(end) },
  });
  const comments = text.includes('eslint') ? parseScript(filePath, text).comments : [];
  const ast: AST.Program = {
    type: 'Program',
    sourceType: 'module',
    // To other plugins' rules, a program with no node would be an empty file.
    body: [{ type: 'Unparsed', ...at(0, text.length) } as never],
    tokens: [],
    comments: comments.map(({ type, value, start, end }) => ({ type, value, ...at(start, end) })),
    ...at(0, text.length),
  };
  return { ast };
}

export const lightParser = {
  meta: { name: 'pg-migrations/light-parser' },
  parseForESLint: parseComments,
} satisfies Linter.Parser;

const TYPESCRIPT_ESLINT = /[\\/]@typescript-eslint[\\/]parser[\\/]dist[\\/]index\.js$/;
let chosen: { parseForESLint: typeof parseComments } | undefined;

/**
 * ESLint can't parse TypeScript by itself, so a preset that covers .ts files must name a parser.
 * Where the config has loaded typescript-eslint's, this is that one, so that its rules keep working.
 */
export const typescriptParser = {
  meta: { name: 'pg-migrations/typescript-parser' },
  parseForESLint(text: string, options?: { filePath?: string }) {
    if (!chosen) {
      const load = createRequire(__filename);
      const loaded = Object.keys(load.cache).find((file) => TYPESCRIPT_ESLINT.test(file));
      chosen = loaded === undefined ? undefined : (load(loaded) as typeof chosen);
    }
    return (chosen ?? lightParser).parseForESLint(text, options);
  },
} satisfies Linter.Parser;
