/** Edits a script so that a part sends what is wanted of it, and keeps the rest of its text. */
import type { Node } from 'oxc-parser';
import { findIn, isFunctionNode, memberOf } from '../../js/syntax';
import type { Runner } from '../../runners';
import type { Script } from '../../runners/writing/script-text';
import type { Paragraph } from '../../runners/writing/writer';
import { applied, type Replacement } from '../../source/replacements';
import type { PlaceholderValues } from '../../sql/placeholders';
import { CallEditor } from './call-edits';
import { NoCure } from './cures';
import { Pruner } from './prune';
import { linesBeside, madeAsync, withRightSignature, type Lines, type Style } from './script-lines';
import { holds, type PartFunction, type PartName, type ScriptSource } from './script-source';
import type { Sent } from '../../history/clauses';
import { withoutUnused } from './unused';
import type { Addition, Wanted } from './wanted';

export class ScriptFile {
  readonly style: Style;

  constructor(
    readonly source: ScriptSource,
    readonly runner: Runner,
    readonly script: Script,
    readonly placeholders: PlaceholderValues,
    /** What a part would send if the file had this text. Undefined if that would be less readable than it is. */
    readonly sentBy: (text: string, part: PartName) => Sent[] | undefined,
  ) {
    this.style = {
      indent: script.indent,
      waiting: runner.scripts?.queues ? '' : 'await ',
      punctuated: (code) => script.punctuated(code),
    };
  }

  escape = (sql: string): string => this.runner.writer?.escape?.(sql) ?? sql;

  /** What the file has to import before it can send raw SQL. */
  imports(text = this.source.text): Replacement[] {
    return this.runner.scripts?.sendImport?.(text, this.script) ?? [];
  }

  #sendCall(literal: string, handle: string, replaced?: string): string | undefined {
    const text = applied(this.source.text, this.imports());
    return this.runner.scripts?.sendCall?.(handle, literal, text, replaced);
  }

  /** A call that sends the statements in one piece. `replaced` is the call whose place it takes. */
  send(statements: readonly string[], handle: string, replaced?: string): string | undefined {
    return this.#sendCall(this.script.sqlLiteral(statements.map(this.escape)), handle, replaced);
  }

  linesFor(paragraphs: readonly Paragraph[], { handle }: PartFunction): string[] {
    const line = (literal: string) => {
      const call = this.#sendCall(literal, handle);
      if (!call) throw new NoCure(`no statement can be added to a script of ${this.runner.title}`);
      return this.style.punctuated(`${this.style.waiting}${call};`);
    };
    return this.script.sending(paragraphs, line, this.escape);
  }

  part(name: PartName): PartFunction {
    const part = this.source.part(name);
    if (!part) throw new NoCure(`its \`${name}\` isn't a function that is written in the file`);
    return part;
  }

  callOf({ sql }: Sent): Node {
    const call = sql.span.file === this.source.file && this.source.callAt(sql.span);
    if (!call) throw new NoCure('a statement is sent from outside the file');
    return call;
  }

  /** Whether the evaluation couldn't tell, and the code shows a condition, a handler or an earlier return too. */
  mayNotRun(sent: Sent): boolean {
    if (!sent.sql.uncertain) return false;
    const [call, up] = [this.callOf(sent), this.source.part('up')];
    if (!up || !holds(up.body, call)) return true;
    const isBranch = (node: Node) =>
      /^(If|Conditional|Logical|Switch|For|While|DoWhile)/.test(node.type) ||
      (node.type === 'TryStatement' &&
        !!node.handler &&
        !/\bthrow\b/.test(this.source.textOf(node.handler))) ||
      /^(catch|forEach|map)$/.test(memberOf(node)?.name ?? '');
    const returnsEarlier = (node: Node) =>
      node.type === 'ReturnStatement' && node.end <= call.start;
    return this.source
      .pathTo(call, up.node)
      .some(
        (node) =>
          isBranch(node) ||
          (isFunctionNode(node) && !!node.body && findIn(node.body, returnsEarlier).length > 0),
      );
  }

  /** The statement of the part itself that waits for a call: the innermost that runs once, and whose block stays. */
  #anchorOf({ body }: PartFunction, call: Node, pruner: Pruner): Node {
    if (body.type !== 'BlockStatement') return body;
    if (!holds(body, call)) return body.body.at(-1) ?? body;
    const [, top = body, ...below] = this.source.pathTo(call, body);
    let [anchor, parent] = [top, top];
    for (const node of below) {
      if (!/^(If|Block)Statement$/.test(parent.type) || pruner.isGone(parent)) break;
      if (parent.type === 'BlockStatement') anchor = node;
      parent = node;
    }
    return anchor;
  }

  /** `silent` are further statements to take out, which send nothing that can be seen. */
  edits(name: PartName, wanted: Wanted, silent: readonly Node[] = []): Replacement[] {
    const { statements, kept, trim } = wanted;
    const byCall = new Map<Node, Sent[]>();
    for (const sent of statements) {
      const call = this.callOf(sent);
      if (!byCall.get(call)?.push(sent)) byCall.set(call, [sent]);
    }
    const gone = new Set(silent);
    const edits: Replacement[] = [];
    const additions: Addition[] = [];
    for (const [call, own] of byCall) {
      if (own.every((sent) => kept.has(sent) && !trim.changes(sent))) continue;
      // Where it isn't known how a tool's calls fit together, as with callbacks, only strings are edited.
      if (this.runner.scripts?.sendCall && !own.some((sent) => kept.has(sent))) {
        gone.add(call);
        continue;
      }
      const others = [...byCall.keys()].filter((other) => other !== call);
      const edit = new CallEditor(this, name, wanted, call, own, others).edit();
      edits.push(...(edit.edits ?? []));
      additions.push(...(edit.additions ?? []));
      for (const node of edit.gone ?? []) gone.add(node);
    }
    const pruner = new Pruner(
      this.source,
      gone,
      [...byCall.keys()].filter((call) => !gone.has(call)),
    );
    const pruned = pruner.editsTo(this.source.program);
    additions.push(...wanted.additions);
    if (additions.length === 0) return [...edits, ...pruned];

    const part = this.part(name);
    const beside = new Map<Node, Lines>();
    for (const { anchor, side, paragraphs } of additions) {
      const node = this.#anchorOf(part, this.callOf(anchor), pruner);
      const lines = beside.get(node) ?? { before: [], after: [] };
      beside.set(node, lines);
      lines[side].push(...this.linesFor(paragraphs, part));
    }
    const replaced = [...beside.keys()].filter((node) => pruner.isGone(node));
    return [
      ...edits,
      ...pruned.filter((edit) => !replaced.some((node) => holds(edit, node) || holds(node, edit))),
      ...madeAsync(
        part,
        [...beside.values()].flatMap(({ before, after }) => [...before, ...after]),
      ),
      ...[...beside].flatMap(([node, lines]) =>
        linesBeside(this.source, part, node, lines, pruner.isGone(node), this.style),
      ),
    ];
  }

  /** The last step: imports what new calls need, and drops what nothing uses any more. */
  finished(edited: string): string {
    const { source, runner } = this;
    const waits = runner.scripts?.sendCall !== undefined && !runner.scripts.queues;
    const partText = (text: string, name: PartName) => {
      const body = source.part(name)?.body;
      return body && text.includes(source.textOf(body))
        ? text
        : withRightSignature(source.file, text, name, waits);
    };
    const text = partText(partText(edited, 'up'), 'down');
    const sendsRaw = /\bsql\.raw\(/.test(text);
    return withoutUnused(source, applied(text, sendsRaw ? this.imports(text) : []));
  }
}
