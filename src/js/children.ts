import type { Node } from 'oxc-parser';

const isNode = (value: unknown): value is Node =>
  typeof value === 'object' && value !== null && 'type' in value;

/** The nodes directly below a node of a script's tree. */
export function childrenOf(node: Node): Node[] {
  const children: Node[] = [];
  for (const value of Object.values(node) as unknown[]) {
    if (isNode(value)) children.push(value);
    else if (Array.isArray(value)) for (const item of value) if (isNode(item)) children.push(item);
  }
  return children;
}

/** The nodes that hold a range, from `from` inwards. */
export function nodesHolding(from: Node, { start, end }: { start: number; end: number }): Node[] {
  const path: Node[] = [];
  for (
    let node: Node | undefined = from;
    node;
    node = childrenOf(node).find((child) => child.start <= start && end <= child.end)
  )
    path.push(node);
  return path;
}
