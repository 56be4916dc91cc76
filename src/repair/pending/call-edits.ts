/**
 * Changes what one call in a script sends. Each way to do so is tried on a copy of the text, which is
 * evaluated again, so no edit rests on knowing what a builder makes of it.
 */
import type { Node } from 'oxc-parser';
import { dottedName, linksOf, memberOf } from '../../js/syntax';
import { capitalised } from '../../runners/script/capitalised';
import { constraintRemovals } from '../../runners/script/constraint-calls';
import { applied, type Replacement } from '../../source/replacements';
import { locate, type SqlText } from '../../source/sql-text';
import { isHidden } from '../../sql/placeholders';
import { NoCure } from './cures';
import { isPromiseLink, Pruner } from './prune';
import type { ScriptFile } from './script-file';
import { holds, type PartName } from './script-source';
import { removalOf } from './sql-edits';
import { headOf, oneLine, type Clause, type Sent } from '../../history/clauses';
import { keyOf, keysIn, keysOf } from './trim';
import type { Addition, Wanted } from './wanted';

export interface CallEdit {
  edits?: Replacement[];
  /** Calls to take out. */
  gone?: Node[];
  additions?: Addition[];
}

/** What is in the first list more often than in the second. */
export function surplus(keys: readonly string[], others: readonly string[]): string[] {
  const counts = new Map<string, number>();
  for (const key of others) counts.set(key, (counts.get(key) ?? 0) + 1);
  return keys.filter((key) => {
    const left = counts.get(key) ?? 0;
    counts.set(key, left - 1);
    return left <= 0;
  });
}

export class CallEditor {
  constructor(
    readonly file: ScriptFile,
    readonly part: PartName,
    readonly wanted: Wanted,
    readonly call: Node,
    /** What the call sends. */
    readonly own: readonly Sent[],
    /** The part's other calls. */
    readonly others: readonly Node[],
  ) {}

  #keysAfter({ edits = [], gone = [] }: CallEdit): string[] | undefined {
    const { source } = this.file;
    const kept = gone.includes(this.call) ? this.others : [...this.others, this.call];
    const pruned = new Pruner(source, new Set(gone), kept).editsTo(source.program);
    const statements = this.file.sentBy(applied(source.text, [...edits, ...pruned]), this.part);
    return statements && keysOf(statements);
  }

  #remainder(sent: Sent): string {
    return this.wanted.kept.has(sent) ? this.wanted.trim.textOf(sent) : '';
  }

  #isRight(edit: CallEdit): boolean {
    const expected = this.wanted.statements.flatMap((sent) =>
      this.own.includes(sent)
        ? keysIn(this.#remainder(sent), this.file.placeholders)
        : keysOf([sent]),
    );
    return this.#keysAfter(edit)?.join('\n') === expected.join('\n');
  }

  /** Where an offset into some SQL is written, preferring the call's own string to a constant that it uses. */
  #placeOf(sql: SqlText, offset: number): number | undefined {
    const [previous, next] = [offset - 1, offset].map((at) => locate(sql, at, at + 1));
    const places = [previous?.verbatim && previous.end, next?.verbatim && next.start].filter(
      (at) => typeof at === 'number',
    );
    return places.find((at) => holds(this.call, { start: at, end: at })) ?? places[0];
  }

  #inString(sql: SqlText, { start, end, text }: Replacement): Replacement | undefined {
    const { source } = this.file;
    const [from, to] = [start, end].map((offset) => this.#placeOf(sql, offset));
    if (from === undefined || to === undefined || to < from) return undefined;
    const literal = source
      .pathTo({ start: from, end: from })
      .findLast(({ type }) => type.endsWith('Literal'));
    const quote = source.text[literal?.start ?? 0] ?? '';
    const special = new RegExp(String.raw`[\\${quote}]|\$\{`, 'g');
    const escaped = this.file
      .escape(text)
      .replace(special, (found) => (found === '${' && quote !== '`' ? found : `\\${found}`));
    return { start: from, end: to, text: escaped.replaceAll('\n', '\\n') };
  }

  /** Edits the SQL where it is written. */
  #inStrings(): CallEdit | undefined {
    const { kept, trim } = this.wanted;
    const edits = this.own.flatMap((sent) =>
      (kept.has(sent) ? trim.editsTo(sent) : [removalOf(sent.sql.text, sent)]).map((edit) =>
        this.#inString(sent.sql, edit),
      ),
    );
    if (!edits.every((edit) => edit !== undefined)) return undefined;
    // A loop sends the same string several times.
    const edit = {
      edits: [...new Map(edits.map((each) => [JSON.stringify(each), each])).values()],
    };
    return this.#isRight(edit) ? edit : undefined;
  }

  /** Takes out the builder calls and options that make the clauses, and adds what is NOT VALID as raw SQL. */
  #inBuilder(): CallEdit | undefined {
    const { source, runner } = this.file;
    const { kept, trim, statements } = this.wanted;
    const clausesIn = (sents: readonly Sent[]) =>
      sents.flatMap(({ commands }) => commands.flatMap(({ clauses }) => clauses));
    const clauses = clausesIn(this.own);
    const unwanted = clauses.filter(
      (each) => !kept.has(each.command.sent) || trim.cut.has(each) || trim.notValid.has(each),
    );
    const nodeOf = ({ command, start, end }: Clause) =>
      source.callAt(locate(command.sent.sql, start, end)) ?? this.call;
    const nodes = new Set(unwanted.map(nodeOf));
    const isWhole = (node: Node) =>
      clauses.every((each) => unwanted.includes(each) || !holds(node, nodeOf(each)));
    const edit = { gone: [...nodes].filter(isWhole), edits: [] as Replacement[] };

    const needed = surplus(keysOf(statements), unwanted.map(keyOf));
    /** How many unwanted clauses are left. Infinity if anything else has changed. */
    const leftAfter = (edits: Replacement[]) => {
      const keys = this.#keysAfter({ ...edit, edits });
      const extra = surplus(keys ?? [], needed);
      const isSound =
        keys && surplus(needed, keys).length + surplus(extra, unwanted.map(keyOf)).length === 0;
      return isSound ? extra.length : Infinity;
    };
    let left = leftAfter([]);
    const partial = [...nodes].filter((node) => !isWhole(node));
    for (const candidate of partial.flatMap((node) => [
      ...(runner.scripts?.edits?.withoutConstraint?.(node) ?? []),
      ...constraintRemovals(node, source.text),
    ])) {
      const after = left > 0 ? leftAfter([...edit.edits, ...candidate]) : left;
      if (after < left) edit.edits.push(...candidate);
      left = Math.min(left, after);
    }
    const additions = clauses.flatMap((clause): Addition[] => {
      const { command } = clause;
      const added = kept.has(command.sent) && trim.notValid.get(clause)?.sql;
      const paragraphs = [{ statements: [`${capitalised(headOf(command))} ${added}`] }];
      return added ? [{ anchor: command.sent, side: 'after', paragraphs }] : [];
    });
    return left === 0 ? { ...edit, additions } : undefined;
  }

  /** Puts one call with raw SQL in the call's place. */
  #asRaw(): CallEdit | undefined {
    const { source } = this.file;
    let whole = this.call;
    for (;;) {
      const member = source.parents.get(whole);
      const next = member?.type === 'MemberExpression' ? source.parents.get(member) : undefined;
      if (next?.type !== 'CallExpression' || next.callee !== member || isPromiseLink(next)) break;
      whole = next;
    }
    const statements = this.own.flatMap((sent) => {
      const sql = oneLine(this.#remainder(sent));
      return sql === '' ? [] : sent.sql.generated ? capitalised(sql) : sql;
    });
    const [first] = linksOf(whole);
    // A plain function is the project's own, and may do more than send SQL.
    if (!memberOf(whole) || statements.some(isHidden) || first?.type !== 'CallExpression')
      return undefined;
    const [root = ''] = dottedName(first.callee).split('.');
    for (const handle of new Set([root, source.part(this.part)?.handle ?? ''])) {
      const code = this.file.send(statements, handle, source.textOf(whole));
      const text = code?.replaceAll('\n', source.newLineAt(whole.start));
      const edit = {
        edits: [...this.file.imports(), { start: whole.start, end: whole.end, text: text ?? '' }],
      };
      if (text && this.#isRight(edit)) return { edits: edit.edits.slice(-1) };
    }
    return undefined;
  }

  edit(): CallEdit {
    const { trim } = this.wanted;
    const isOnlyConstraints = this.own.every(({ commands }) =>
      commands.every(({ clauses }) => clauses.every((each) => trim.notValid.has(each))),
    );
    const edit = this.own.some(({ sql }) => sql.generated)
      ? ((isOnlyConstraints ? this.#asRaw() : undefined) ?? this.#inBuilder() ?? this.#asRaw())
      : (this.#inStrings() ?? this.#asRaw());
    if (edit) return edit;
    const line = this.file.source.text.slice(0, this.call.start).split('\n').length;
    throw new NoCure(
      `the call on line ${line} can't be edited without changing what else it sends`,
    );
  }
}
