/**
 * This folder reads SQL into operations, each statement once. Start here: a text is cut into statements,
 * PostgreSQL's parser parses each, and `read-statement.ts` hands the tree to the reader for its kind.
 */
import { locate, UNKNOWN, type SqlText } from '../source/sql-text';
import { effectsOfCode, effectsOfStatement } from './effects';
import { guarded } from './guards';
import { endOfLine, nextToken, splitQualifiedName } from './lexer';
import type { Operation, Statement } from './operations';
import {
  fillPsqlVariables,
  fillTemplate,
  fillUnknownSchemas,
  hasTemplateBranches,
  quoteNewKeywords,
  type Filled,
  type PlaceholderValues,
} from './placeholders';
import { parseStatement, type ParseFailure } from './postgres-parser';
import { plpgsqlFaults } from './read-bodies';
import { readDoBlock } from './read-do-block';
import { toName } from './read-nodes';
import { readStatement } from './read-statement';
import { splitSql, type Piece } from './split';
import { StatementText } from './statement-text';
import { firstToRefuse, isSureSyntaxError } from './syntax-errors';
import { hidesDefinition, hidesObject, unknownParts, unreadable } from './unreadable';

/** Well under the depth at which the parser's stack overflows. */
const MAX_NESTING = 500;
const MAX_STATEMENT_LENGTH = 4_000_000;
/** A longer INSERT is a data load: it fills its table, and parsing it would tell no more. */
const MAX_INSERT_LENGTH = 20_000;
/** So are those that follow this many in one text. */
const MAX_INSERTS = 1_000;
const MAX_BLOCK_NESTING = 8;

const UNCLOSED = 'a quote or comment is never closed';

const INSERT_TARGET = /^insert\s+into\s+((?:"[^"]*"|[^\s("])+)/i;
const PSQL_SET = /^\\set\s+(\w+)\s+(?:'((?:[^']|'')*)'|(\S+))/;

/** A comment that some runner may take as the start of the part that undoes the migration. */
const DOWN_MARK =
  /^--\W*(\w+\W+)?(downs?|undo|rollback|revert|above \/ drop below)(\W+migrat\w+)?\W*$/i;

function partlyUnknown({ text, origin }: StatementText): Statement {
  return { operations: unknownParts(text), effects: [effectsOfStatement(text)], origin };
}

/** `isAsSent` says that the server gets this very text. */
function failure(
  { error, position }: ParseFailure,
  source: StatementText,
  isAsSent = false,
): Statement {
  const { text } = source;
  if (text.includes(UNKNOWN)) return partlyUnknown(source);
  const start =
    position === undefined ? undefined : Array.from(text).slice(0, position).join('').length;
  const token = start === undefined ? undefined : nextToken(text, start);
  const reason =
    position === undefined ? error : `PostgreSQL's parser says: ${error.slice(0, 120)}`;
  const isSure = isAsSent && start !== undefined && isSureSyntaxError(text, start);
  return {
    operations: [unreadable(reason, text)],
    faults: isSure ? [{ problem: error.slice(0, 120), refusedFrom: firstToRefuse(error) }] : [],
    effects: [effectsOfStatement(text)],
    origin: token ? source.locate(token.start, token.end) : source.origin,
  };
}

class Reader {
  readonly #variables: Record<string, string>;
  #blockDepth = 0;
  #inserts = 0;

  /** A syntax error has been met, and a later one may be no more than the rest of it. */
  #isLost = false;

  constructor(
    placeholders: PlaceholderValues,
    readonly isExact: boolean,
  ) {
    this.#variables = { ...placeholders };
  }

  get #isAsSent(): boolean {
    return this.isExact && this.#blockDepth === 0 && !this.#isLost;
  }

  read(written: Filled): Statement[] {
    const sql = fillUnknownSchemas(written, this.#variables);
    const { pieces, comments } = splitSql(sql.text);
    const down = comments.find(({ start, end }) => DOWN_MARK.test(sql.text.slice(start, end)));
    const hasBranches = pieces.some(({ start }) => sql.text.startsWith('\\if', start));
    const unsureFrom = hasBranches ? 0 : (down?.start ?? Infinity);
    return pieces.flatMap((piece) => {
      const source = new StatementText(sql.text.slice(piece.start, piece.end), (start, end) =>
        sql.locate(piece.start + start, piece.start + end),
      );
      try {
        const read = this.#piece(piece, source);
        return piece.start < unsureFrom ? read : guarded([read].flat(), 'uncertain');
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
      const operations = [unreadable(UNCLOSED, text)];
      const isSure = this.#isAsSent && !text.includes(UNKNOWN) && !text.includes('\\');
      // What follows the quote has been cut into statements by guesswork.
      this.#isLost = true;
      return {
        operations,
        faults: isSure ? [{ problem: UNCLOSED }] : [],
        origin: source.locate(0, endOfLine(text, 0)),
      };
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
        if (this.#isLost)
          return {
            operations: [],
            effects: [effectsOfStatement(source.text)],
            origin: source.origin,
          };
        const isAsSent = this.#isAsSent && filled.text === source.text;
        this.#isLost = parsed.error.endsWith('end of input');
        return failure(parsed, source, isAsSent);
      }
      return this.#statement(new StatementText(filled.text, filled.locate));
    }
    this.#isLost = false;
    const { node } = parsed;
    const { text, origin } = source;
    if (node && 'DoStmt' in node) {
      const operations = this.#doBlock(source);
      if (operations[0]?.kind !== 'unreadable') return { operations, origin };
      const faults = this.#isAsSent ? plpgsqlFaults(text) : [];
      const reach = effectsOfCode(text);
      return {
        operations,
        faults,
        effects: faults.length > 0 && reach ? [reach] : undefined,
        origin,
      };
    }
    if (!node) return { operations: [], origin };
    const isCompiled = 'CreateFunctionStmt' in node && /\bplpgsql\b/i.test(text);
    if (isCompiled && this.#isAsSent) source.faults.push(...plpgsqlFaults(text, true));
    const statement = readStatement(source, node);
    if (!text.includes(UNKNOWN)) return statement;
    if (statement.operations.some(hidesDefinition)) return partlyUnknown(source);
    if (statement.operations.some(hidesObject)) source.effects.push(effectsOfStatement(text));
    return { ...statement, guard: 'incomplete' };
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
  const { generated = false, uncertain, fault: broken, redefinition } = sql;
  // What other builder calls compile to may be our own mistake, or differ with the builder's version.
  const reader = new Reader(placeholders, !generated || redefinition !== undefined);
  const statements = reader.read(generated ? written : fillTemplate(written, placeholders));
  const spoilt = broken && statements[broken.statement];
  if (spoilt)
    spoilt.faults = [{ problem: broken.problem, remedy: broken.remedy }, ...(spoilt.faults ?? [])];
  for (const statement of sql.loop ? statements : []) statement.loop = sql.loop;
  if (redefinition) for (const statement of statements) statement.redefinition = redefinition;
  const mayNotRun = uncertain ?? (!generated && hasTemplateBranches(sql.text));
  if (mayNotRun) return guarded(statements, 'uncertain');
  return sql.unordered ? guarded(statements, 'unordered') : statements;
}
