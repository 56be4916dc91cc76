/** Takes calls out of a script, along with the statements, callbacks and lists that they leave empty. */
import type { Node } from 'oxc-parser';
import { childrenOf } from '../../js/children';
import { isFunctionNode, linksOf, memberOf } from '../../js/syntax';
import { remove, type Replacement } from '../../source/replacements';
import { holds, type ScriptSource } from './script-source';

const PROMISE_METHOD = /^(then|catch|finally)$/;
const WRAPPER =
  /^(ExpressionStatement|ReturnStatement|AwaitExpression|SpreadElement|ChainExpression)$/;

export const isPromiseLink = (link: Node) => PROMISE_METHOD.test(memberOf(link)?.name ?? '');
const argumentsOf = (link: Node): Node[] => (link.type === 'CallExpression' ? link.arguments : []);

/** With the comment lines above it and the comment beside it, where it has its lines to itself. */
export function lineRemoval({ text, comments }: ScriptSource, node: Node): Replacement {
  const after = /^[ \t]*,?[ \t]*(\/\/.*)?(?=(\r?\n)?)/.exec(text.slice(node.end)) ?? [''];
  const end = node.end + after[0].length;
  const startsLine = (at: number) => /(^|\n)[ \t]*$/.test(text.slice(Math.max(0, at - 200), at));
  if (after[2] === undefined || !startsLine(node.start)) return remove(node.start, end);
  let { start } = node;
  for (const comment of comments.filter((each) => each.end <= node.start).reverse()) {
    const isAttached = /^[ \t]*\r?\n[ \t]*$/.test(text.slice(comment.end, start));
    if (!isAttached || !startsLine(comment.start) || comment.start === 0) break;
    ({ start } = comment);
  }
  const before = text.slice(0, start).trimEnd();
  // At the top of a block or a file, the blank lines that follow go instead of those that precede.
  const next = /(^|[{[])$/.test(before) ? text.slice(end).search(/\S/) : -1;
  const isLast = /[}\]]/.test(text[end + next] ?? '');
  if (next < 0 || isLast) return remove(before.length, end);
  const lastBreak = text.slice(end, end + next).search(/\r?\n[ \t]*$/);
  return before === '' ? remove(start, end + next) : remove(before.length, end + lastBreak);
}

export class Pruner {
  readonly #known = new Map<Node, boolean>();

  /** `kept` are the calls that send something which stays. */
  constructor(
    readonly source: ScriptSource,
    readonly marked: ReadonlySet<Node>,
    readonly kept: readonly Node[],
  ) {}

  isGone(node: Node | null | undefined): boolean {
    if (!node) return false;
    if (!this.#known.has(node)) this.#known.set(node, this.#decide(node));
    return this.#known.get(node) === true;
  }

  #isLinkGone(link: Node): boolean {
    const inner = argumentsOf(link);
    const isEmptied =
      inner.some((each) => this.isGone(each)) &&
      inner.every(
        (each) => this.isGone(each) || !(isFunctionNode(each) || each.type === 'ArrayExpression'),
      );
    return this.marked.has(link) || (isEmptied && !this.#sends(link));
  }

  #sends(link: Node): boolean {
    return this.kept.some(
      (call) => call === link || argumentsOf(link).some((each) => holds(each, call)),
    );
  }

  #survives(link: Node): boolean {
    return this.#sends(link) || (memberOf(link)?.name === 'then' && !this.#isLinkGone(link));
  }

  #decide(node: Node): boolean {
    if (node.type === 'CallExpression') {
      const links = linksOf(node);
      const root = memberOf(links[0])?.object;
      const isHit =
        links.some((link) => this.#isLinkGone(link)) || (!!root && this.marked.has(root));
      return isHit && !links.some((link) => this.#survives(link));
    }
    if (this.marked.has(node)) return true;
    if (WRAPPER.test(node.type)) return this.isGone(childrenOf(node)[0]);
    if ('body' in node && !Array.isArray(node.body) && !/^Class/.test(node.type))
      return this.isGone(node.body);
    switch (node.type) {
      case 'BlockStatement':
        return (
          node.body.some((each) => this.isGone(each)) &&
          node.body.every((each) => this.isGone(each) || each.type === 'VariableDeclaration')
        );
      case 'VariableDeclaration':
        return node.declarations.every(
          ({ init }) => init && !isFunctionNode(init) && this.isGone(init),
        );
      case 'IfStatement':
        return this.isGone(node.consequent) && (!node.alternate || this.isGone(node.alternate));
      case 'TryStatement':
        return this.isGone(node.block);
      case 'ArrayExpression':
        return node.elements.length > 0 && node.elements.every((each) => this.isGone(each));
      default:
        return false;
    }
  }

  #editsToChain(call: Node): Replacement[] {
    const links = linksOf(call);
    const at = links.findIndex((link) => this.#survives(link));
    const [first, head] = [links[at], links[0] && childrenOf(links[0])[0]];
    const lost = links.slice(0, Math.max(0, at)).some((link) => this.#isLinkGone(link));
    const startsAnew = first !== undefined && lost && isPromiseLink(first);
    const edits = links.slice(startsAnew ? at : 0).flatMap((link) => {
      const object = memberOf(link)?.object;
      if (object && this.#isLinkGone(link)) return remove(object.end, link.end);
      return argumentsOf(link).flatMap((each) => this.editsTo(each, link));
    });
    if (!startsAnew) return [...(head ? this.editsTo(head, call) : []), ...edits];
    const [callback, rejected] = argumentsOf(first);
    const body =
      callback?.type === 'ArrowFunctionExpression' && callback.params.length === 0 && callback.body;
    if (body && body.type === 'CallExpression' && !rejected)
      return [remove(call.start, body.start), remove(body.end, first.end), ...edits];
    const end = memberOf(first)?.object.end ?? call.start;
    return [{ start: call.start, end, text: 'Promise.resolve()' }, ...edits];
  }

  /** The edits within a node, or the one that takes it out of its parent. */
  editsTo(node: Node, parent?: Node): Replacement[] {
    const inList = parent?.type === 'BlockStatement' || parent?.type === 'ArrayExpression';
    const staysAsShell =
      !inList && (isFunctionNode(node) || /^(BlockStatement|ArrayExpression)$/.test(node.type));
    if (staysAsShell || node.type === 'FunctionDeclaration' || !this.isGone(node)) {
      return node.type === 'CallExpression'
        ? this.#editsToChain(node)
        : childrenOf(node).flatMap((child) => this.editsTo(child, node));
    }
    const { start, end } = node;
    const outer = parent && this.source.parents.get(parent);
    const isEarlyReturn = node.type === 'ReturnStatement' && !(outer && isFunctionNode(outer));
    if (isEarlyReturn) return [{ start, end, text: 'return;' }];
    if (inList) return [lineRemoval(this.source, node)];
    const isBody = (parent && isFunctionNode(parent)) || node.type.endsWith('Statement');
    return [{ start, end, text: isBody ? '{}' : 'Promise.resolve()' }];
  }
}
