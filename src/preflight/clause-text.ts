/** Finds the text of the expressions in a clause. The operations keep only their outline. */
import { oneLine, outerTokens, textOf, type Clause } from '../history/clauses';
import { endOfListItem, tokensOf } from '../sql/lexer';
import { fillTemplate, type PlaceholderValues } from '../sql/placeholders';

/** What may follow DEFAULT's expression in a column's definition. */
const AFTER_DEFAULT =
  /^(constraint|check|unique|primary|references|generated|collate|not|null|deferrable)$/;

/** A key of an index, less its operator class, order and operator. */
function keyText(element: string): string {
  const tokens = outerTokens(element, { start: 0, end: element.length });
  const endOfTerm = (from: number) => {
    let at = from;
    while (tokens[at + 1]?.word === '.') at += 2;
    return tokens[at + 1]?.word === '(' ? at + 1 : at;
  };
  const last = endOfTerm(0);
  const end = tokens[last + 1]?.word === 'collate' ? endOfTerm(last + 2) : last;
  return element.slice(0, tokens[end]?.end);
}

export class ClauseText {
  readonly #sql: string;
  readonly #tokens: ReturnType<typeof outerTokens>;

  /** SQL that a DO block builds in a string isn't written out, and so has no text. */
  constructor(clause: Clause, placeholders: PlaceholderValues) {
    const { sent, statement } = clause.command;
    const text = sent.isBlock && !statement.origin.verbatim ? '' : textOf(sent, clause);
    const locate = () => statement.origin;
    const filled = sent.sql.generated ? text : fillTemplate({ text, locate }, placeholders).text;
    this.#sql = oneLine(filled);
    this.#tokens = outerTokens(this.#sql, { start: 0, end: this.#sql.length });
  }

  #indexOf(word: string): number {
    return this.#tokens.findIndex((token) => token.word === word);
  }

  #bracketsAfter(word: string): string | undefined {
    const from = this.#indexOf(word);
    const group = this.#tokens.find((token, at) => from >= 0 && at > from && token.word === '(');
    return group && this.#sql.slice(group.start + 1, group.end - 1).trim();
  }

  /** All that follows a keyword, up to a word that matches `until`. */
  #after(word: string, until?: RegExp): string | undefined {
    const from = this.#indexOf(word);
    if (from < 0) return undefined;
    const rest = this.#tokens.slice(from + 1);
    let depth = 0;
    const stop = rest.findIndex((token, at) => {
      depth += Number(token.word === 'case') - Number(token.word === 'end');
      return at > 0 && depth === 0 && until?.test(token.word);
    });
    return this.#sql.slice(rest[0]?.start, rest[stop]?.start).trim();
  }

  get check() {
    return this.#bracketsAfter('check');
  }

  get generated() {
    return this.#bracketsAfter('as');
  }

  get default() {
    return this.#after('default', AFTER_DEFAULT);
  }

  get using() {
    return this.#after('using');
  }

  get predicate() {
    return this.#indexOf('exclude') < 0 ? this.#after('where') : this.#bracketsAfter('where');
  }

  /** Those of CREATE INDEX, or of an exclusion constraint. */
  get keys(): string[] {
    const list = this.#bracketsAfter('exclude') ?? this.#bracketsAfter('on') ?? '';
    const keys = [];
    for (let at = 0; at < list.length;) {
      const end = endOfListItem(list, at);
      keys.push(keyText(list.slice(at, end).trim()));
      const [comma] = tokensOf(list, end);
      at = comma?.end ?? list.length;
    }
    return keys;
  }

  get matchesFully(): boolean {
    return this.#tokens.some(
      ({ word }, at) => word === 'full' && this.#tokens[at - 1]?.word === 'match',
    );
  }
}
