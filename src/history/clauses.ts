/** A migration's statements with their text, cut into the clauses that a repair takes out or changes. */
import type { Step } from '../catalog';
import type { Range } from '../runners/runner';
import { wholeFile, locate, type SqlText } from '../source/sql-text';
import { tokensOf, tokenValue } from '../sql/lexer';
import type {
  Alteration,
  Condition,
  ConstraintDefinition,
  Operation,
  Statement,
} from '../sql/operations';
import type { PlaceholderValues } from '../sql/placeholders';
import { readSql } from '../sql/read-sql';

/** A statement that the server is sent. All ranges are offsets into `sql.text`. */
export interface Sent extends Range {
  sql: SqlText;
  isBlock: boolean;
  /** The statement itself, or those in a DO block. */
  commands: Command[];
}

export interface Command extends Range {
  sent: Sent;
  statement: Statement;
  operations: Operation[];
  /** In ALTER TABLE, its subcommands and then the constraints within them. Otherwise the whole command. */
  clauses: Clause[];
  /** It stands under a condition or an exception handler of a DO block, or isn't written out there. */
  isGuarded: boolean;
  /** `tested`: a look in the catalogs, or a handler for "already exists", decides whether it runs. */
  guard?: 'tested' | 'uncertain';
  step?: Step;
}

export interface Clause extends Range {
  command: Command;
  alteration?: Alteration;
  constraint?: ConstraintDefinition;
  /** For a constraint in a column's definition, the column. */
  column?: string;
}

export const textOf = (sent: Sent, { start, end }: Range = sent) => sent.sql.text.slice(start, end);

/** With no comments, and one space wherever there was any. */
export function oneLine(sql: string): string {
  let at = 0;
  return Array.from(tokensOf(sql), ({ start, end }) => {
    const space = at > 0 && start > at ? ' ' : '';
    at = end;
    return space + sql.slice(start, end);
  }).join('');
}

/** The words and symbols outside all brackets, each with the name that it stands for. */
export function outerTokens(sql: string, { start, end }: Range): (Range & { word: string })[] {
  const found = [];
  let depth = 0;
  for (const token of tokensOf(sql.slice(0, end), start)) {
    const char = token.kind === 'symbol' ? sql[token.start] : '';
    if (depth === 0)
      found.push({ ...token, word: token.kind === 'word' ? tokenValue(sql, token) : (char ?? '') });
    depth += Number(char === '(') - Number(char === ')');
    const last = found.at(-1);
    if (last) last.end = token.end;
  }
  return found;
}

const TABLE_CONSTRAINT = /^(check|unique|primary|references)$/;

/** The keys, foreign keys and checks in a column's definition, in their order. */
function constraintRanges(sql: string, definition: Range): Range[] {
  const tokens = outerTokens(sql, definition);
  const wordAt = (at: number) => tokens[at]?.word ?? '';
  const startsConstraint = (at: number) =>
    TABLE_CONSTRAINT.test(wordAt(at)) ||
    /^(constraint|generated|collate)$/.test(wordAt(at)) ||
    (/^(default|null)$/.test(wordAt(at)) && wordAt(at - 1) !== 'set') ||
    (wordAt(at) === 'not' && wordAt(at + 1) === 'null');
  return tokens.flatMap(({ word, start }, at) => {
    if (!TABLE_CONSTRAINT.test(word)) return [];
    const next = tokens.findIndex((_, later) => later > at && startsConstraint(later));
    return {
      start: wordAt(at - 2) === 'constraint' ? (tokens[at - 2]?.start ?? start) : start,
      end: tokens[next - 1]?.end ?? definition.end,
    };
  });
}

function clausesOf(command: Command): Clause[] {
  const [operation] = command.operations;
  if (operation?.kind !== 'alterTable')
    return [{ start: command.start, end: command.end, command }];
  const own = operation.alterations.map((alteration): Clause => {
    const { start, end } = alteration.origin;
    const constraint = alteration.kind === 'addConstraint' ? alteration.constraint : undefined;
    return { start, end, command, alteration, constraint };
  });
  const inline = operation.alterations.flatMap((alteration) =>
    alteration.kind === 'addColumn'
      ? constraintRanges(command.sent.sql.text, alteration.origin).map((range, at) => {
          const { name: column, constraints } = alteration.column;
          return { ...range, command, column, constraint: constraints[at] };
        })
      : [],
  );
  return [...own, ...inline];
}

const isUnknown = (condition: Condition): boolean =>
  condition.kind === 'unknown' || ('terms' in condition && condition.terms.some(isUnknown));

function commandsOf(
  statement: Statement,
  sent: Sent,
  isGuarded: boolean,
  outer?: Command['guard'],
): Command[] {
  const { operations, origin, guard } = statement;
  const [first] = operations;
  const isUncertain = guard === 'uncertain' || (first?.kind === 'if' && isUnknown(first.condition));
  const isTested = guard === 'duplicates' || first?.kind === 'if';
  const own = isUncertain ? 'uncertain' : (outer ?? (isTested ? 'tested' : undefined));
  if (first?.kind === 'if')
    return [...first.then, ...first.else].flatMap((each) => commandsOf(each, sent, true, own));
  if (first?.kind === 'block') {
    const commands: Command[] = [];
    for (const each of first.body) {
      // What follows a RETURN runs only if that wasn't reached.
      const exit = commands.find((command) => command.operations[0]?.kind === 'return');
      commands.push(...commandsOf(each, sent, isGuarded, own ?? exit?.guard));
    }
    return commands;
  }
  const command: Command = {
    start: origin.start,
    end: origin.end,
    sent,
    statement,
    operations,
    guard: own,
    clauses: [],
    isGuarded: sent.isBlock && (isGuarded || guard !== undefined || !origin.verbatim),
  };
  command.clauses = clausesOf(command);
  return [command];
}

export function statementsIn(sql: SqlText, placeholders: PlaceholderValues): Sent[] {
  const { text, generated } = sql;
  return readSql({ ...wholeFile('', text), generated }, placeholders).map((statement) => {
    const { start, end } = statement.origin;
    const isBlock = statement.operations[0]?.kind === 'block';
    const sent: Sent = { sql, start, end, isBlock, commands: [] };
    sent.commands = commandsOf(statement, sent, false);
    return sent;
  });
}

/** Gives each command the step as which the history ran it. A loop makes several at one place. */
export function matchSteps(statements: readonly Sent[], steps: readonly Step[]): void {
  const keyOf = ({ file, start, end }: Step['origin']) => `${start} ${end} ${file}`;
  const byPlace = new Map<string, Step[]>();
  for (const step of steps) {
    const key = keyOf(step.origin);
    if (!byPlace.get(key)?.push(step)) byPlace.set(key, [step]);
  }
  for (const command of statements.flatMap(({ commands }) => commands))
    command.step = byPlace
      .get(keyOf(locate(command.sent.sql, command.start, command.end)))
      ?.shift();
}

/** `ALTER TABLE` and the table's name, as written. */
export function headOf({ sent, start, clauses }: Command): string {
  return oneLine(textOf(sent, { start, end: clauses[0]?.start ?? start }));
}

/** The names and keywords in some SQL, with those in its strings, as a DO block's are. */
export function wordsIn(sql: string): Set<string> {
  return new Set(
    [...tokensOf(sql)].flatMap((token) => {
      const value = tokenValue(sql, token);
      return token.kind === 'string' ? [...wordsIn(value.replace(/['$]/g, ' '))] : value;
    }),
  );
}
