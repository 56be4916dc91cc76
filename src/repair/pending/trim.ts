/** What a repair changes within statements, and the SQL that is left of them. */
import type { Range } from '../../runners/runner';
import { applied, insert, remove, type Replacement } from '../../source/replacements';
import { nextToken, tokensOf, tokenValue } from '../../sql/lexer';
import type { PlaceholderValues } from '../../sql/placeholders';
import {
  headOf,
  statementsIn,
  textOf,
  type Clause,
  type Command,
  type Sent,
} from '../../history/clauses';

/** A constraint that is added NOT VALID. `sql` is the whole subcommand that does so. */
export interface NotValid {
  name: string;
  sql: string;
}

export class Trim {
  /** The clauses that are taken out. */
  readonly cut = new Set<Clause>();
  readonly notValid = new Map<Clause, NotValid>();

  #isEmptied = ({ clauses }: Command) =>
    clauses.every((clause) => clause.column !== undefined || this.cut.has(clause));

  changes({ commands }: Sent): boolean {
    return commands.some(({ clauses }) =>
      clauses.some((clause) => this.cut.has(clause) || this.notValid.has(clause)),
    );
  }

  empties({ commands }: Sent): boolean {
    return commands.length > 0 && commands.every(this.#isEmptied);
  }

  #editsTo(command: Command): Replacement[] {
    const { text } = command.sent.sql;
    if (this.#isEmptied(command))
      return [remove(command.start, nextToken(text, command.end)?.end ?? command.end)];
    const list = command.clauses.filter(({ column }) => column === undefined);
    const lastKept = list.findLastIndex((clause) => !this.cut.has(clause));
    return command.clauses.flatMap((clause, at): Replacement[] => {
      const { start, end, column, constraint } = clause;
      const notValid = this.notValid.get(clause);
      if (!notValid && !this.cut.has(clause)) return [];
      if (column !== undefined) {
        const added = notValid ? [insert(command.end, `, ${notValid.sql}`)] : [];
        return [remove(text.slice(0, start).trimEnd().length, end), ...added];
      }
      if (notValid) {
        const name = constraint?.name === undefined ? ` CONSTRAINT ${notValid.name}` : '';
        return [insert(start + 'ADD'.length, name), insert(end, ' NOT VALID')];
      }
      return at < lastKept
        ? [remove(start, list[at + 1]?.start ?? end)]
        : [remove(list[at - 1]?.end ?? start, end)];
    });
  }

  /** For a statement of which something is left. They are offsets into its `sql.text`. */
  editsTo({ commands }: Sent): Replacement[] {
    return commands.flatMap((command) => this.#editsTo(command));
  }

  textOf(sent: Sent): string {
    if (this.empties(sent)) return '';
    const shifted = this.editsTo(sent).map(({ start, end, text }) => ({
      start: start - sent.start,
      end: end - sent.start,
      text,
    }));
    return applied(textOf(sent), shifted);
  }
}

function normalised(sql: string): string {
  return Array.from(tokensOf(sql), (token) => tokenValue(sql, token)).join(' ');
}

/** What a clause says, however it is spelt, so that two migrations can be compared clause by clause. */
export function keyOf(clause: Clause): string {
  const { command, alteration, column } = clause;
  const isWithin = ({ start, end }: Range) => clause.start < start && end <= clause.end;
  const inner = command.clauses.filter(isWithin).map(({ start, end }) => remove(start, end));
  const { text } = command.sent.sql;
  const own = applied(text.slice(0, clause.end), [remove(0, clause.start), ...inner]);
  const head = alteration || column !== undefined ? `${headOf(command)} ${column ?? ''} ` : '';
  return normalised(head + own);
}

export const keysOf = (statements: readonly Sent[]): string[] =>
  statements.flatMap(({ commands }) => commands.flatMap(({ clauses }) => clauses.map(keyOf)));

export function keysIn(text: string, placeholders: PlaceholderValues): string[] {
  const span = { file: '', start: 0, end: 0 };
  return keysOf(statementsIn({ text, span, segments: [] }, placeholders));
}
