import { locate, UNKNOWN, type SqlText } from '../source/sql-text';
import { readDemands } from './demands';
import { plpgsqlFaults } from './demands/body-faults';
import { fault, faultOn, guarded, type Demand } from './demands/model';
import { obscurityOfCode, obscurityOfStatement } from './demands/obscurity';
import { firstToRefuse, isSureSyntaxError } from './demands/syntax-errors';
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

const UNCLOSED = 'a quote or comment is never closed';

const INSERT_TARGET = /^insert\s+into\s+((?:"[^"]*"|[^\s("])+)/i;
const PSQL_SET = /^\\set\s+(\w+)\s+(?:'((?:[^']|'')*)'|(\S+))/;

/** A comment that some runner may take as the start of the part that undoes the migration. */
const DOWN_MARK =
  /^--\W*(\w+\W+)?(downs?|undo|rollback|revert|above \/ drop below)(\W+migrat\w+)?\W*$/i;

function obscure(text: string): Demand {
  return { kind: 'obscure', ...obscurityOfStatement(text) };
}

function partlyUnknown({ text, origin }: StatementText): Statement {
  return { operations: unknownParts(text), demands: [obscure(text)], origin };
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
    demands: [
      ...(isSure ? [faultOn({ refusedFrom: firstToRefuse(error) }, error.slice(0, 120))] : []),
      obscure(text),
    ],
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
        demands: [
          ...(isSure ? [fault(UNCLOSED)] : []),
          { kind: 'obscure', aspects: ['everything'] },
        ],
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
          return { operations: [], demands: [obscure(source.text)], origin: source.origin };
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
      const reach = obscurityOfCode(text);
      return {
        operations,
        demands: [
          ...faults,
          {
            kind: 'obscure',
            ...(faults.length > 0 && reach ? reach : { aspects: ['everything'] }),
          },
        ],
        origin,
      };
    }
    const operations = node ? readOperations(node, source) : [];
    const demands = node ? readDemands(node, source) : [];
    if (text.includes('check_function_bodies')) demands.unshift({ kind: 'trustBodies' });
    const isCompiled = node && 'CreateFunctionStmt' in node && /\bplpgsql\b/i.test(text);
    if (isCompiled && this.#isAsSent) demands.unshift(...plpgsqlFaults(text, true));
    if (!text.includes(UNKNOWN)) return { operations, demands, origin };
    if (hasUnknownName(operations)) return partlyUnknown(source);
    const isNameless = demands.some((each) => 'name' in each && hasUnknownName(each.name));
    return {
      operations,
      demands: isNameless ? [obscure(text)] : demands,
      guard: 'incomplete',
      origin,
    };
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
  if (spoilt) spoilt.demands = [fault(broken.problem, broken.remedy), ...(spoilt.demands ?? [])];
  for (const statement of sql.loop ? statements : []) statement.loop = sql.loop;
  if (redefinition) for (const statement of statements) statement.redefinition = redefinition;
  const mayNotRun = uncertain ?? (!generated && hasTemplateBranches(sql.text));
  if (mayNotRun) return guarded(statements, 'uncertain');
  return sql.unordered ? guarded(statements, 'unordered') : statements;
}
