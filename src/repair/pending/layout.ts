/** Lays a plan out as texts: the migration itself, a draft for each new one, and copies of a script. */
import type { Node } from 'oxc-parser';
import {
  SET_TIMEOUT,
  type NewFile,
  type Paragraph,
  type Writer,
} from '../../runners/writing/writer';
import { applied, type Replacement } from '../../source/replacements';
import { locate } from '../../source/sql-text';
import { nextToken } from '../../sql/lexer';
import type { Action } from '../actions';
import { paragraphsOf, retryAdvice, type Outside } from '../stages';
import { NoCure } from './cures';
import type { DownPlan } from './down';
import { isAboutRows } from './order';
import { curesIn, isCure, sentIn, type Part, type Plan } from './plan';
import { emptied, homesOf, silentCode } from './script-copy';
import type { ScriptFile } from './script-file';
import { surrounded, wrapped, type Lines } from './script-lines';
import { holds } from './script-source';
import type { Source } from './source';
import { removalOf, sqlFileEdits } from './sql-edits';
import type { Sent } from '../../history/clauses';
import type { Addition, Wanted } from './wanted';

const asParagraphs = (...statements: string[]): Paragraph[] => [{ statements }];

export class Layout {
  readonly #silent = new Map<Node, number>();

  constructor(
    readonly source: Source,
    readonly plan: Plan,
    readonly writer: Writer,
    readonly outside: Outside,
  ) {
    const { script, up } = source;
    const homes = new Map(
      plan.parts.flatMap((part, at) => sentIn(part).map((sent) => [sent, at] as const)),
    );
    if (script && [...homes.values()].some((at) => at > 0))
      this.#silent = homesOf(script, silentCode(script, 'up', up), homes);
  }

  /** Whether it has to end the transaction that the runner keeps open from earlier files. */
  commitsFirst(part: Part): boolean {
    const { runner, wrapped } = this.source.migration;
    const previous = this.plan.parts[this.plan.parts.indexOf(part) - 1];
    const followsLocks = previous ? !previous.isOutside : part.followsLocks === true;
    return runner.transaction === 'deploy' && wrapped && !part.isOutside && followsLocks;
  }

  #wanted(part: Part, additions: Addition[] = []): Wanted {
    return {
      statements: this.source.up,
      kept: new Set(sentIn(part)),
      trim: this.plan.trim,
      additions,
    };
  }

  /** For a new migration, or else for the file itself. */
  #wantedDown({ trim, moved }: DownPlan, part?: Part): Wanted {
    const { down: statements = [] } = this.source;
    const kept = new Set(
      statements.filter((sent) => !trim.empties(sent) && moved.get(sent) === part),
    );
    return { statements, kept, trim, additions: [] };
  }

  /** The down part of a new migration, but for the statements that a script's copy keeps. */
  draftDown(part: Part, down: DownPlan): Paragraph[] {
    const own = this.source.script ? [] : [...this.#wantedDown(down, part).kept];
    const undoing = curesIn(part).flatMap((cure) => down.undoing.get(cure) ?? []);
    return [
      ...own.map((sent) => ({ statements: [down.trim.textOf(sent)] })),
      ...this.paragraphs(undoing.reverse()),
    ];
  }

  #copiedDown(script: ScriptFile, part: Part, down: DownPlan): Replacement[] {
    const { down: statements = [] } = this.source;
    const [wanted, paragraphs] = [this.#wantedDown(down, part), this.draftDown(part, down)];
    const anchor = statements.at(-1);
    const written = script.source.part('down');
    if (!anchor || wanted.kept.size + paragraphs.length === 0)
      return written ? [emptied(script, written)] : [];
    if (silentCode(script, 'down', statements).length > 0)
      throw new NoCure("its down part can't be divided");
    const additions: Addition[] =
      paragraphs.length > 0 ? [{ anchor, side: 'after', paragraphs }] : [];
    return script.edits('down', { ...wanted, additions });
  }

  #silentOutside(part: Part): Node[] {
    return [...this.#silent].flatMap(([node, home]) =>
      this.plan.parts[home] === part ? [] : node,
    );
  }

  paragraphs(actions: readonly Action[]): Paragraph[] {
    return paragraphsOf(actions, this.outside, this.source.lockTimeout);
  }

  /** Takes a script out of the runner's transaction, or gives it one of its own. */
  #leaving(script: ScriptFile, text: string, needsOwn: boolean): string {
    const { file, runner, wrapped: isWrapped, mayBeWrapped } = this.source.migration;
    const { commit, transactionCall } = this.writer;
    if (!isWrapped && !mayBeWrapped) return text;
    const { handle } = script.part('up');
    const newLine = script.source.newLineAt(0);
    const edit = runner.wayOut?.edit?.({ text, newLine, kinds: [], statements: 0 });
    if (edit && !(needsOwn && commit)) {
      const styled = edit.map((each) => ({
        ...each,
        text: each.text.replace(/;/, script.style.punctuated(';')),
      }));
      const opening = needsOwn && transactionCall?.(handle);
      return opening
        ? wrapped(file, applied(text, styled), opening, script.style)
        : applied(text, styled);
    }
    if (!commit) throw new NoCure(`it can't be taken out of ${runner.title}'s transaction`);
    const { before, after } = commit(handle, script.script);
    const lines: Lines = needsOwn
      ? { before: [...before, ...after], after: [] }
      : { before, after };
    for (const side of ['before', 'after'] as const)
      lines[side] = lines[side].map(script.style.punctuated);
    return surrounded(file, text, lines, script.style);
  }

  #optedOut(text: string): NewFile[] {
    const { file, runner, wrapped: isWrapped } = this.source.migration;
    if (!isWrapped) return [{ file, text }];
    const newLine = text.includes('\r\n') ? '\r\n' : '\n';
    const edit = runner.wayOut?.edit?.({ text, newLine, kinds: [], statements: 0 });
    return [
      { file, text: applied(text, edit ?? []) },
      ...(this.writer.optOut?.({ file, text }) ?? []),
    ];
  }

  /** The migration itself, and its down file if it has one. */
  own(down: DownPlan): NewFile[] {
    const { script, text, migration, down: statements = [], history } = this.source;
    const { file, runner } = migration;
    const [first = { isOutside: false, items: [] }] = this.plan.parts;
    const cures = curesIn(first);
    const additions = this.paragraphs(cures).map((paragraph, at): Addition => {
      const anchor = cures[at]?.from as Sent;
      const comment = at === 0 ? retryAdvice(cures, this.outside).join('\n') : '';
      return { anchor, side: 'after', paragraphs: [{ ...paragraph, comment }] };
    });
    const wantedDown = { ...this.#wantedDown(down), additions: down.additions };
    const changesDown = down.trim.cut.size + down.additions.length + down.moved.size > 0;
    const needsOwn = this.commitsFirst(first);

    if (script) {
      const edits = [
        ...script.edits('up', this.#wanted(first, additions), this.#silentOutside(first)),
        ...(changesDown ? script.edits('down', wantedDown) : []),
      ];
      const edited = applied(text, edits);
      const left = first.isOutside || needsOwn ? this.#leaving(script, edited, needsOwn) : edited;
      return [{ file, text: script.finished(left) }];
    }

    const [top, bottom] = [this.source.up[0], this.source.up.at(-1)];
    if (top && bottom && runner.transaction === 'deploy' && (first.isOutside || needsOwn)) {
      additions.unshift({
        anchor: top,
        side: 'before',
        paragraphs: asParagraphs('COMMIT', ...(needsOwn ? ['BEGIN'] : [])),
      });
      if (!needsOwn)
        additions.push({ anchor: bottom, side: 'after', paragraphs: asParagraphs('BEGIN') });
    }
    const separator = runner.sql?.separator;
    const edits = sqlFileEdits(text, this.#wanted(first, additions), separator);
    const downFile = (changesDown && statements[0]?.sql.span.file) || file;
    const downText = history.disk.read(downFile) ?? '';
    const downEdits = changesDown ? sqlFileEdits(downText, wantedDown, separator) : [];
    const edited = applied(text, downFile === file ? [...edits, ...downEdits] : edits);
    return [
      ...(first.isOutside ? this.#optedOut(edited) : [{ file, text: edited }]),
      ...(downFile === file ? [] : [{ file: downFile, text: applied(downText, downEdits) }]),
    ];
  }

  /** For a part that holds some of a script's own statements. */
  copy(script: ScriptFile, part: Part, down: DownPlan): string {
    const { text, migration } = this.source;
    const edits = script.edits('up', this.#wanted(part), this.#silentOutside(part));
    const cures = curesIn(part);
    const locks = cures.length === 0 && migration.wrapped && !sentIn(part).every(isAboutRows);
    const first =
      locks && migration.runner.scripts?.sendCall
        ? asParagraphs(`SET LOCAL ${SET_TIMEOUT}`)
        : this.paragraphs(cures);
    const lines = { before: script.linesFor(first, script.part('up')), after: [] };
    const edited = applied(text, [...edits, ...this.#copiedDown(script, part, down)]);
    const whole = surrounded(migration.file, edited, lines, script.style);
    return script.finished(this.commitsFirst(part) ? this.#leaving(script, whole, true) : whole);
  }

  /** The comments that were written with a statement, and that none of the texts has kept. */
  #lostComments(sent: Sent, texts: readonly string[]): string[] {
    const { script, up } = this.source;
    const { text } = sent.sql;
    const { start, end } = removalOf(text, sent);
    const found = [];
    for (
      let token = nextToken(text, start);
      token && token.start < end;
      token = nextToken(text, token.end)
    )
      if (token.kind === 'comment')
        found.push(text.slice(token.start, token.end).replace(/^--|^\/\*|\*\/$/g, ''));
    const endOf = (each: Sent) =>
      Math.max(each.sql.span.end, locate(each.sql, each.start, each.end).end);
    const cured = up
      .filter((each) => this.plan.trim.changes(each))
      .sort((a, b) => endOf(a) - endOf(b));
    for (const comment of script?.source.comments ?? []) {
      // A comment at the end of a line is about that line.
      const lineStart = this.source.text.lastIndexOf('\n', comment.start);
      const owner = cured.find((each) => endOf(each) > lineStart) ?? cured.at(-1);
      const body = script?.source.part('up')?.body;
      if (owner === sent && body && holds(body, comment)) found.push(comment.value);
    }
    const isLost = (comment: string) => !texts.some((each) => each.includes(comment));
    return found
      .filter(isLost)
      .flatMap((each) => each.split(/[\r\n\u2028\u2029]+/))
      .map((line) => line.replace(/^[\s*]+|\s+$/g, ''))
      .filter(Boolean);
  }

  /** The up part of a new migration. `texts` are those that hold the file's own statements. */
  draftUp(part: Part, texts: readonly string[]): Paragraph[] {
    const { trim, parts } = this.plan;
    const cures = curesIn(part);
    const own = this.paragraphs(cures);
    const firstItemOf = (sent: Sent) =>
      parts
        .slice(1)
        .flatMap(({ items }) => items)
        .find((item) => (isCure(item) ? item.from : item) === sent);
    const paragraphs = part.items.map((item): Paragraph => {
      const sent = isCure(item) ? item.from : item;
      const paragraph = (isCure(item) && own[cures.indexOf(item)]) || {
        statements: [trim.textOf(sent)],
        underTimeout: !isAboutRows(sent),
      };
      const lost =
        firstItemOf(sent) === item
          ? this.#lostComments(sent, [...texts, ...paragraph.statements])
          : [];
      return { ...paragraph, comment: [...lost, paragraph.comment].filter(Boolean).join('\n') };
    });
    const { transactions } = this.source.migration;
    const hadBegun = sentIn(part).some(
      ({ commands: [first] }) => first?.step && transactions.get(first.step)?.cause === 'begin',
    );
    if (hadBegun) return [...asParagraphs('BEGIN'), ...paragraphs, ...asParagraphs('COMMIT')];
    return this.commitsFirst(part)
      ? [...asParagraphs('COMMIT', 'BEGIN'), ...paragraphs]
      : paragraphs;
  }
}
