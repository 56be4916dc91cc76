import { type KeyOrder, typicalLeafFills } from '../btree/growth';
import { leafFillPercent, leafPages, totalPages } from '../btree/layout';
import { missesPerInsert } from '../buffers';
import { type Column, columnOfType, varlenaColumn } from '../columns';
import { heapOf } from '../heap';
import { grownTupleSizes } from '../index-shape';
import { heapInserts, indexInserts, insertsAfterSwitch } from '../inserts';
import { memoise } from '../memoise';
import { BLCKSZ } from '../page';
import type { Server } from '../server';

export const KEY_TYPES = ['bigint', 'uuid', 'uuid-text'] as const;
export type KeyType = (typeof KEY_TYPES)[number];

/** A primary key that grew row by row, and then takes a batch of inserts after a checkpoint. */
export interface KeysScenario {
  readonly kind: 'keys';
  readonly server: Server;
  readonly type: KeyType;
  readonly order: KeyOrder;
  readonly rows: number;
  /** The size of the batch; 10,000 by default. */
  readonly inserts?: number;
  /** The key's columns after the first. */
  readonly furtherColumns?: readonly Column[];
  /** All the table's columns, for the heap's part of the WAL; by default, just the key. */
  readonly tableColumns?: readonly Column[];
}

export interface KeyCost {
  readonly type: KeyType;
  readonly order: KeyOrder;
  readonly indexPages: number;
  readonly indexBytes: number;
  readonly leafPages: number;
  readonly leafFillPercent: number;
  /** Levels, counting the leaves. */
  readonly height: number;
  /** Index pages that one insert visits. */
  readonly pagesPerInsert: number;
  /** Index pages that the batch changes or adds. */
  readonly pagesTouched: number;
  /** Index pages that the batch has to read from outside shared_buffers. */
  readonly pagesMissed: number;
  /** For the batch, heap included. */
  readonly fullPageImages: number;
  readonly walBytes: number;
}

/** The key as written, beside the two that could replace it. */
export interface KeysResult extends KeyCost {
  readonly inserts: number;
  readonly orderedUuid: KeyCost;
  readonly bigint: KeyCost;
  /** The same index and type, when only the batch is ordered. Missing unless the key is a random UUID. */
  readonly switched?: KeyCost;
}

export const DEFAULT_INSERTS = 10_000;

export const KEY_COLUMNS: Record<KeyType, Column> = {
  bigint: columnOfType({ name: 'int8' }),
  uuid: columnOfType({ name: 'uuid' }),
  'uuid-text': varlenaColumn(36),
};

/** From this height on, a backend remembers the rightmost leaf (BTREE_FASTPATH_MIN_LEVEL). */
const FAST_PATH_MIN_HEIGHT = 3;

export const simulateKeys = memoise((scenario: KeysScenario): KeysResult => ({
  ...keyCost(scenario, scenario.type, scenario.order),
  inserts: scenario.inserts ?? DEFAULT_INSERTS,
  orderedUuid: keyCost(scenario, 'uuid', 'sequential'),
  bigint: keyCost(scenario, 'bigint', 'sequential'),
  switched:
    scenario.order === 'random' && scenario.type !== 'bigint'
      ? keyCost(scenario, scenario.type, 'random', true)
      : undefined,
}));

/** How full `count` typical leaves of the index are, from 0 to 1. */
export function leafFills(scenario: KeysScenario, count: number): number[] {
  const { type, order, rows, furtherColumns = [] } = scenario;
  const columns = [KEY_COLUMNS[type], ...furtherColumns];
  return typicalLeafFills(grownTupleSizes({ columns }), rows, order, count);
}

function keyCost(
  scenario: KeysScenario,
  type: KeyType,
  order: KeyOrder,
  switches = false,
): KeyCost {
  const { server, rows, inserts = DEFAULT_INSERTS, furtherColumns = [] } = scenario;
  const columns = [KEY_COLUMNS[type], ...furtherColumns];
  const heap = heapOf({ rows, columns: withKey(scenario, type) ?? columns });
  const heapWritten = heapInserts(heap, inserts);
  const goingOn = indexInserts({ columns, unique: true, order }, rows, inserts, server);
  const { tree, openLeaves } = goingOn;
  const written = switches && rows > 0 ? insertsAfterSwitch(tree, inserts) : goingOn;
  const height = tree.levels.length;

  const upperLevels = tree.levels.slice(1).map((pages) => ({ share: 1 / pages, pages }));
  const missRate =
    order === 'random' && !switches
      ? missesPerInsert([...openLeaves, ...upperLevels], 1 / heap.rowsPerPage, server.sharedBuffers)
      : 0;
  const skipsDescent = order === 'sequential' && height >= FAST_PATH_MIN_HEIGHT;
  return {
    type,
    order,
    indexPages: totalPages(tree),
    indexBytes: totalPages(tree) * BLCKSZ,
    leafPages: leafPages(tree),
    leafFillPercent: Number(leafFillPercent(tree).toFixed(2)),
    height,
    pagesPerInsert: skipsDescent ? 1 : Math.max(1, height),
    pagesTouched: Math.round(written.fullPageImages + written.newPages),
    pagesMissed: Math.round(missRate * inserts),
    fullPageImages: Math.round(written.fullPageImages + heapWritten.fullPageImages),
    walBytes: Math.round(written.walBytes + heapWritten.walBytes),
  };
}

/** The table's columns, with the key's own changed to another type. */
function withKey({ tableColumns, type: written }: KeysScenario, type: KeyType) {
  const position = tableColumns?.findIndex(({ bytes }) => bytes === KEY_COLUMNS[written].bytes);
  return tableColumns?.map((column, index) => (index === position ? KEY_COLUMNS[type] : column));
}
