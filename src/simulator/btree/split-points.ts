import { LINE_POINTER_BYTES } from '../page';
import {
  LEAF_FILLFACTOR,
  NONLEAF_FILLFACTOR,
  PIVOT_TID_BYTES,
  type TupleSizes,
  USABLE_BYTES,
} from './layout';

/** When a page of equal-sized tuples splits, and where. */
export interface SplitRule {
  /** The tuples that fit; one more splits the page. */
  readonly capacity: number;
  /** The tuples that stay on the left. */
  readonly kept: number;
}

export interface LevelRules {
  readonly ordinary: SplitRule;
  readonly rightmost: SplitRule;
}

/** A downlink with no key, which starts every page above the leaves. */
const MINUS_INFINITY_BYTES = 8;

export function leafRules({ tupleBytes, pivotBytes }: TupleSizes): LevelRules {
  const page = { tupleBytes, savedBytes: 0, reservedBytes: PIVOT_TID_BYTES };
  return {
    ordinary: splitRule(page, pivotBytes + LINE_POINTER_BYTES, 0.5),
    rightmost: splitRule(page, 0, LEAF_FILLFACTOR),
  };
}

export function internalRules({ pivotBytes }: TupleSizes): LevelRules {
  const savedBytes = pivotBytes - MINUS_INFINITY_BYTES;
  const page = { tupleBytes: pivotBytes, savedBytes, reservedBytes: 0 };
  return {
    ordinary: splitRule(page, pivotBytes + LINE_POINTER_BYTES, 0.5),
    rightmost: splitRule(page, 0, NONLEAF_FILLFACTOR),
  };
}

/**
 * _bt_findsplitloc picks the point where the two halves' free space, weighted by the fillfactor,
 * is most nearly equal. The left half must also have room for its new high key.
 */
function splitRule(
  page: { tupleBytes: number; savedBytes: number; reservedBytes: number },
  highKeyBytes: number,
  fillfactor: number,
): SplitRule {
  const itemBytes = page.tupleBytes + LINE_POINTER_BYTES;
  const room = USABLE_BYTES + page.savedBytes;
  const capacity = Math.max(2, Math.floor((room - highKeyBytes) / itemBytes));
  const leftRoom = room - itemBytes - page.reservedBytes;
  const rightRoomIfAllMoved = room - highKeyBytes - (capacity + 1) * itemBytes;
  const balanced = (fillfactor * leftRoom - (1 - fillfactor) * rightRoomIfAllMoved) / itemBytes;
  const kept = Math.min(Math.round(balanced), Math.floor(leftRoom / itemBytes), capacity);
  return { capacity, kept: Math.max(1, kept) };
}
