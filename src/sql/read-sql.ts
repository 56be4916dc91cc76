import { locate, UNKNOWN, type SqlText } from '../source/sql-text';
import { endOfLine, nextToken, splitQualifiedName } from './lexer';
import type { Operation, Statement } from './operations';
import {
  fillPsqlVariables,
  fillTemplate,
  fillUnknownSchemas,
  quoteNewKeywords,
  type Filled,
  type PlaceholderValues,
} from './placeholders';
import { parseStatement, type ParseFailure } from './postgres-parser';
import { readDoBlock } from './read-do-block';
import { toName } from './read-nodes';
import { readOperations } from './read-statement';
import { splitSql, type Piece } from './split';
import { StatementText } from './statement-text';
import { hasUnknownName, unknownParts, unreadable } from './unreadable';

/** Well under the depth at which the parser's stack overflows. */
const MAX_NESTING = 500;
const MAX_STATEMENT_LENGTH = 4_000_000;
/** A longer INSERT is a data load: it fills its table, and parsing it would tell no more. */
const MAX_INSERT_LENGTH = 20_000;
/** So are those that follow this many in one text. */
const MAX_INSERTS = 1_000;
const MAX_BLOCK_NESTING = 8;

const INSERT_TARGET = /^insert\s+into\s+((?:"[^"]*"|[^\s("])+)/i;
const PSQL_SET = /^\\set\s+(\w+)\s+(?:'((?:[^']|'')*)'|(\S+))/;

function failure({ error, position }: ParseFailure, source: StatementText): Statement {
  const { text } = source;
  if (text.includes(UNKNOWN)) return { operations: unknownParts(text), origin: source.origin };
  const start =
    position === undefined ? undefined : Array.from(text).slice(0, position).join('').length;
  const token = start === undefined ? undefined : nextToken(text, start);
  const reason =
    position === undefined ? error : `PostgreSQL's parser says: ${error.slice(0, 120)}`;
  return {
    operations: [unreadable(reason, text)],
    origin: token ? source.locate(token.start, token.end) : source.origin,
  };
}

class Reader {
  readonly #variables: Record<string, string>;
  #blockDepth = 0;
  #inserts = 0;

  constructor(placeholders: PlaceholderValues) {
    this.#variables = { ...placeholders };
  }

  read(written: Filled): Statement[] {
    const sql = fillUnknownSchemas(written, this.#variables);
    return splitSql(sql.text).pieces.flatMap((piece) => {
      const source = new StatementText(sql.text.slice(piece.start, piece.end), (start, end) =>
        sql.locate(piece.start + start, piece.start + end),
      );
      try {
        return this.#piece(piece, source);
      } catch (error) {
        if (!(error instanceof RangeError)) throw error;
        return failure({ error: 'it is too deeply nested' }, source);
      }
    });
  }

  #piece({ kind, depth }: Piece, source: StatementText): Statement | [] {
    const { text, origin } = source;
    if (kind === 'psql') return this.#psql(source);
    if (kind === 'unclosed') {
      const operations = [unreadable('a quote or comment is never closed', text)];
      return { operations, origin: source.locate(0, endOfLine(text, 0)) };
    }
    const loaded = INSERT_TARGET.exec(text)?.[1];
    if (loaded && (++this.#inserts > MAX_INSERTS || text.length > MAX_INSERT_LENGTH)) {
      return {
        operations: [{ kind: 'insert', table: toName(splitQualifiedName(loaded)) }],
        origin,
      };
    }
    if (depth > MAX_NESTING) {
      return failure({ error: `its brackets nest more than ${MAX_NESTING} deep` }, source);
    }
    if (text.length > MAX_STATEMENT_LENGTH) {
      return failure({ error: 'the statement is longer than 4 million characters' }, source);
    }
    return this.#statement(source);
  }

  #statement(source: StatementText): Statement {
    const parsed = parseStatement(source.text);
    if ('error' in parsed) {
      const filled = quoteNewKeywords(fillPsqlVariables(source, this.#variables));
      if (filled.text === source.text || 'error' in parseStatement(filled.text)) {
        return failure(parsed, source);
      }
      return this.#statement(new StatementText(filled.text, filled.locate));
    }
    const { node } = parsed;
    const { text, origin } = source;
    if (node && 'DoStmt' in node) return { operations: this.#doBlock(source), origin };
    const operations = node ? readOperations(node, source) : [];
    const unknown = text.includes(UNKNOWN) && hasUnknownName(operations);
    return { operations: unknown ? unknownParts(text) : operations, origin };
  }

  #doBlock(source: StatementText): Operation[] {
    if (this.#blockDepth >= MAX_BLOCK_NESTING) {
      return [unreadable(`DO blocks nest more than ${MAX_BLOCK_NESTING} deep`)];
    }
    this.#blockDepth++;
    try {
      return readDoBlock(source, (sql) => this.read(sql));
    } finally {
      this.#blockDepth--;
    }
  }

  #psql({ text, origin }: StatementText): Statement | [] {
    const [, name, quoted, bare] = PSQL_SET.exec(text) ?? [];
    if (name) this.#variables[name] = quoted?.replaceAll("''", "'") ?? bare ?? '';
    const command = /^\\(i|ir|include|include_relative|gexec)\b/.exec(text)?.[0];
    if (!command) return [];
    return {
      operations: [unreadable(`psql's ${command} runs SQL that isn't in this file`)],
      origin,
    };
  }
}

/** Turns SQL into statements. What can't be read becomes an `unreadable` operation. */
export function readSql(sql: SqlText, placeholders: PlaceholderValues = {}): Statement[] {
  const written: Filled = { text: sql.text, locate: (start, end) => locate(sql, start, end) };
  return new Reader(placeholders).read(
    sql.generated ? written : fillTemplate(written, placeholders),
  );
}
