/** A migration script's syntax tree, and where its `up` and `down` are. */
import type { Comment, Node } from 'oxc-parser';
import { nodesHolding, childrenOf } from '../../js/children';
import { parseScript } from '../../js/parse';
import { namesIn } from '../../js/patterns';
import { dottedName, isFunctionNode, memberOf, type AnyFunction } from '../../js/syntax';
import type { Range } from '../../runners/runner';

export type PartName = 'up' | 'down';

export interface PartFunction {
  node: AnyFunction;
  body: Node;
  /** Where `async` goes, which for a method is before its name. */
  start: number;
  isMethod: boolean;
  /** What it calls its connection. */
  handle: string;
}

export const holds = (outer: Range, inner: Range) =>
  outer.start <= inner.start && inner.end <= outer.end;

export function* nodesIn(node: Node, parent?: Node): Generator<[Node, Node | undefined]> {
  yield [node, parent];
  for (const child of childrenOf(node)) yield* nodesIn(child, node);
}

function nameOf(node: AnyFunction, parent: Node | undefined): string {
  if (parent?.type === 'VariableDeclarator') return dottedName(parent.id);
  if (parent?.type === 'AssignmentExpression') return memberOf(parent.left)?.name ?? '';
  if (parent && 'key' in parent) return dottedName(parent.key);
  return node.id?.name ?? '';
}

export class ScriptSource {
  readonly program: Node;
  readonly comments: Comment[];
  readonly parents = new Map<Node, Node | undefined>();

  constructor(
    readonly file: string,
    readonly text: string,
  ) {
    ({ program: this.program, comments: this.comments } = parseScript(file, text));
    for (const [node, parent] of nodesIn(this.program)) this.parents.set(node, parent);
  }

  textOf({ start, end }: Range): string {
    return this.text.slice(start, end);
  }

  part(name: PartName): PartFunction | undefined {
    for (const [node, parent] of this.parents) {
      if (!isFunctionNode(node) || !node.body || nameOf(node, parent) !== name) continue;
      const isMethod =
        parent?.type === 'MethodDefinition' || (parent?.type === 'Property' && parent.method);
      const [handle = 'this'] = node.params.flatMap(namesIn);
      return {
        node,
        body: node.body,
        start: (isMethod ? parent.key : node).start,
        isMethod,
        handle,
      };
    }
    return undefined;
  }

  /** The nodes that hold a range, outermost first. */
  pathTo(range: Range, from = this.program): Node[] {
    return nodesHolding(from, range);
  }

  /** The innermost call that holds a range. */
  callAt(range: Range): Node | undefined {
    return this.pathTo(range).findLast(({ type }) =>
      /^(Call|TaggedTemplate)Expression$/.test(type),
    );
  }

  /** The line end, and then the indentation of the line on which an offset lies. */
  newLineAt(offset: number): string {
    const line = this.text.slice(this.text.lastIndexOf('\n', offset - 1) + 1, offset);
    return (this.text.includes('\r\n') ? '\r\n' : '\n') + (/^[ \t]*/.exec(line)?.[0] ?? '');
  }
}
