/** .sql files as an ESLint language. Rules read the history, so the tree is only a root and comments. */
import type {
  FileProblem,
  Language,
  RulesConfig,
  SourceLocation,
  TraversalStep,
} from '@eslint/core';
import {
  CallMethodStep,
  ConfigCommentParser,
  Directive,
  TextSourceCodeBase,
  type DirectiveType,
} from '@eslint/plugin-kit';
import { MAX_FILE_BYTES } from '../source/decode';
import { positionsIn, SQL_LINE_END } from '../source/lines';
import { ungarbled } from '../source/read-file';
import type { Token } from '../sql/lexer';
import { splitSql } from '../sql/split';
import { JAVASCRIPT_MEMBERS, PROGRAM_MEMBERS, RULES_READY } from './empty-program';

const SQL_ROOT = 'SqlFile';
interface SqlNode {
  type: string;
  range: [number, number];
  loc: SourceLocation;
}

interface SqlComment extends SqlNode {
  label: string;
  value: string;
  justification: string;
}

const CONFIG_COMMENT = /^\s*eslint(?:-enable|-disable(?:-next-line|-line)?)?(?:\s|$)/;
const commentParser = new ConfigCommentParser();

/** Those in the body of a DO block too, since statements there get reports. */
function commentsIn(text: string): Token[] {
  const { pieces, comments } = splitSql(text);
  const inner = pieces.flatMap(({ start, end }) => {
    const open = /^do\b[^$']*\$\w*\$/i.exec(text.slice(start, end))?.[0].length;
    if (open === undefined) return [];
    const from = start + open;
    return splitSql(text.slice(from, end)).comments.map((comment) => ({
      ...comment,
      start: from + comment.start,
      end: from + comment.end,
    }));
  });
  return [...comments, ...inner].sort((a, b) => a.start - b.start);
}

function configComments(text: string): SqlComment[] {
  if (!text.includes('eslint') || text.length > MAX_FILE_BYTES) return [];
  const positionOf = positionsIn(text, SQL_LINE_END);
  return commentsIn(text).flatMap(({ start, end }) => {
    const isBlock = text[start] === '/';
    const body = text.slice(start + 2, isBlock ? end - 2 : end);
    const directive = CONFIG_COMMENT.test(body) && commentParser.parseDirective(body);
    if (!directive) return [];
    const { label, value, justification } = directive;
    const loc = { start: positionOf(start), end: positionOf(end) };
    return {
      type: isBlock ? 'Block' : 'Line',
      range: [start, end],
      loc,
      label,
      value,
      justification,
    };
  });
}

class SqlSourceCode extends TextSourceCodeBase {
  readonly #comments: SqlComment[];
  commentsWereRead = false;

  constructor(text: string, ast: SqlNode) {
    super({ text, ast, lineEndingPattern: SQL_LINE_END });
    this.#comments = configComments(text);
    Object.assign(this, JAVASCRIPT_MEMBERS);
  }

  override getParent(): undefined {
    return undefined;
  }

  /** This plugin's rules listen to no node, and other plugins' rules must not run. */
  override traverse(): TraversalStep[] {
    return [new CallMethodStep({ target: RULES_READY, args: [] })];
  }

  getInlineConfigNodes(): SqlComment[] {
    return this.#comments;
  }

  getDisableDirectives(): { directives: Directive[]; problems: FileProblem[] } {
    this.commentsWereRead = true;
    const directives = this.#comments
      .filter(({ label }) => label !== 'eslint')
      .map(
        (node) =>
          new Directive({
            ...node,
            node,
            type: node.label.slice('eslint-'.length) as DirectiveType,
          }),
      );
    return { directives, problems: [] };
  }

  applyInlineConfig() {
    const configs: { config: { rules: RulesConfig }; loc: SourceLocation }[] = [];
    const problems: FileProblem[] = [];
    for (const { label, value, loc } of this.#comments) {
      if (label !== 'eslint') continue;
      const parsed = commentParser.parseJSONLikeConfig(value);
      if (parsed.ok) configs.push({ config: { rules: parsed.config }, loc });
      else problems.push({ ruleId: null, message: parsed.error.message, loc });
    }
    return { configs, problems };
  }
}

export const sqlLanguage: Language = {
  fileType: 'text',
  lineStart: 1,
  columnStart: 0,
  nodeTypeKey: 'type',
  visitorKeys: { [SQL_ROOT]: [] },
  defaultLanguageOptions: { parserOptions: {}, parser: {} },
  // Options meant for JavaScript arrive here from presets that name no files.
  validateLanguageOptions: () => undefined,
  parse({ body, physicalPath }) {
    const text = ungarbled(physicalPath, body as string);
    const start = { line: 1, column: 0 };
    const root: SqlNode = { type: SQL_ROOT, range: [0, text.length], loc: { start, end: start } };
    return { ok: true, ast: { ...root, ...PROGRAM_MEMBERS }, text };
  },
  createSourceCode: (_file, { ast, text }) => new SqlSourceCode(text as string, ast as SqlNode),
};

/**
 * ESLint 10 refuses a config in which a rule that declares `js/js` is on for another language, even
 * by an entry that names no files. It knows a language by its plugin's namespace and its own name,
 * so the presets take the SQL language from this second plugin.
 */
export const sqlAsJavaScript = { meta: { namespace: 'js' }, languages: { js: sqlLanguage } };
