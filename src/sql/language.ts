/** .sql files as an ESLint language. Rules read the history, so the tree is only a root and comments. */
import type {
  FileProblem,
  Language,
  RulesConfig,
  SourceLocation,
  TraversalStep,
} from '@eslint/core';
import {
  ConfigCommentParser,
  Directive,
  TextSourceCodeBase,
  VisitNodeStep,
  type DirectiveType,
} from '@eslint/plugin-kit';
import { MAX_FILE_BYTES } from '../source/decode';
import { positionsIn, SQL_LINE_END } from '../source/lines';
import { ungarbled } from '../source/read-file';
import type { Token } from './lexer';
import { splitSql } from './split';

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

  constructor(text: string, ast: SqlNode) {
    super({ text, ast, lineEndingPattern: SQL_LINE_END });
    this.#comments = configComments(text);
  }

  override getParent(): undefined {
    return undefined;
  }

  override traverse(): TraversalStep[] {
    return ([1, 2] as const).map(
      (phase) => new VisitNodeStep({ target: this.ast as object, phase, args: [this.ast] }),
    );
  }

  getInlineConfigNodes(): SqlComment[] {
    return this.#comments;
  }

  getDisableDirectives(): { directives: Directive[]; problems: FileProblem[] } {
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

  // A preset that names no files puts its JavaScript rules on .sql files too. Some ask for these
  // as they start; none gets further, because the tree has no node that they listen to.
  readonly parserServices = {};
  readonly scopeManager = { scopes: [], globalScope: null };

  getScope(): object {
    return {};
  }

  getAllComments(): never[] {
    return [];
  }
}

export const sqlLanguage: Language = {
  fileType: 'text',
  lineStart: 1,
  columnStart: 0,
  nodeTypeKey: 'type',
  visitorKeys: { [SQL_ROOT]: [] },
  defaultLanguageOptions: { parserOptions: {} },
  // Options meant for JavaScript arrive here from presets that name no files.
  validateLanguageOptions: () => undefined,
  parse({ body, physicalPath }) {
    const text = ungarbled(physicalPath, body as string);
    const start = { line: 1, column: 0 };
    const ast: SqlNode = { type: SQL_ROOT, range: [0, text.length], loc: { start, end: start } };
    return { ok: true, ast, text };
  },
  createSourceCode: (_file, { ast, text }) => new SqlSourceCode(text as string, ast as SqlNode),
};
