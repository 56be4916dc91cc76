import { LINE_POINTER_BYTES } from '../page';
import { type Btree, stackLevels, type TupleSizes } from './layout';
import { countPages, type PageClass, randomPageClasses } from './random-splits';
import { internalRules, leafRules, type LevelRules } from './split-points';

export const KEY_ORDERS = ['sequential', 'random'] as const;
export type KeyOrder = (typeof KEY_ORDERS)[number];

export interface GrownBtree extends Btree {
  /** The leaves that the next key can land on. */
  readonly openLeaves: readonly PageClass[];
}

/** A B-tree that received `entries` distinct keys one at a time. */
export function growBtree(sizes: TupleSizes, entries: number, order: KeyOrder): GrownBtree {
  const leaf = leafRules(sizes);
  const internal = internalRules(sizes);
  const { tupleBytes, pivotBytes } = sizes;
  const leafDataBytes = entries * (tupleBytes + LINE_POINTER_BYTES);
  const tree = { tupleBytes, pivotBytes, entries, leafDataBytes };
  if (entries === 0) return { ...tree, levels: [], openLeaves: [] };

  if (order === 'sequential') {
    const levels = stackLevels(appendedPages(entries, leaf), (children) =>
      appendedPages(children, internal),
    );
    return { ...tree, levels, openLeaves: [{ share: 1, pages: 1 }] };
  }
  const openLeaves = randomPageClasses(entries, leaf);
  const levels = stackLevels(Math.round(countPages(openLeaves)), (children) =>
    Math.round(countPages(randomPageClasses(children, internal))),
  );
  return { ...tree, levels, openLeaves };
}

/** The fill, from 0 to 1, of up to `count` leaves at even steps from the emptiest to the fullest. */
export function typicalLeafFills(
  sizes: TupleSizes,
  entries: number,
  order: KeyOrder,
  count: number,
): number[] {
  const {
    levels: [leaves = 0],
    openLeaves,
  } = growBtree(sizes, entries, order);
  const { ordinary, rightmost } = leafRules(sizes);
  const length = Math.min(count, leaves);
  const fillOf = (keys: number) => Math.min(1, keys / ordinary.capacity);
  if (order === 'sequential' || leaves === 1) {
    const onLastLeaf = entries - (leaves - 1) * rightmost.kept;
    return Array.from({ length }, (_, leaf) =>
      fillOf(leaf < leaves - 1 ? rightmost.kept : onLastLeaf),
    );
  }
  const emptiestFirst = openLeaves.toReversed();
  const allPages = countPages(openLeaves);
  return Array.from({ length }, (_, leaf) => {
    let emptier = ((leaf + 0.5) / length) * allPages;
    const found = emptiestFirst.find(({ pages }) => (emptier -= pages) <= 0);
    return fillOf(Math.max(ordinary.kept, entries * (found?.share ?? 1)));
  });
}

/** Rising keys only ever split the rightmost page, and never return to what it leaves behind. */
function appendedPages(tuples: number, { rightmost }: LevelRules): number {
  return 1 + Math.max(0, Math.ceil((tuples - rightmost.capacity) / rightmost.kept));
}
