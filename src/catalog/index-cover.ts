/** When one index makes another unnecessary. */
import type { Catalog } from './catalog';
import { isPartlyUnread } from './doubts';
import {
  indexesStartingWith,
  keyColumn,
  keyNames,
  predicateText,
  replicaIndexOf,
} from './index-facts';
import type { Index, Table } from './model';

interface Signature {
  keys: string[];
  predicate: string;
}

/** An index is compared with many others, so each is described only once. */
const signatures = new WeakMap<Index, Signature>();

function signatureOf(index: Index): Signature {
  let signature = signatures.get(index);
  if (!signature) {
    const names = keyNames(index);
    const keys = index.keys.map(({ operatorClass, collation, descending, nullsFirst }, at) =>
      [names[at], operatorClass, collation, descending, nullsFirst].join('\0'),
    );
    signatures.set(index, (signature = { keys, predicate: predicateText(index) }));
  }
  return signature;
}

/** Whether `cover` finds and enforces all that `index` does. */
function covers(cover: Index, index: Index): boolean {
  const [wide, narrow] = [signatureOf(cover), signatureOf(index)];
  if (!narrow.keys.every((key, at) => key === wide.keys[at])) return false;
  if (cover.invalid || cover.method !== index.method || wide.predicate !== narrow.predicate)
    return false;
  const stored = [...cover.keys.map(keyColumn), ...cover.include];
  if (!index.include.every((column) => stored.includes(column))) return false;
  const sameKeys = wide.keys.length === narrow.keys.length;
  if (!index.unique) return sameKeys || index.method === 'btree';
  return (
    sameKeys &&
    cover.unique &&
    cover.nullsNotDistinct === index.nullsNotDistinct &&
    Boolean(cover.deferrable) === Boolean(index.deferrable)
  );
}

/** Something names this very index, so that no other can stand in for it. */
function isPinned(catalog: Catalog, table: Table, index: Index): boolean {
  if (index.constraint === 'primary' || index.constraint === 'exclusion' || index.implied)
    return true;
  return (
    index.unique &&
    (replicaIndexOf(table) === index ||
      catalog
        .tablesReferencing(table)
        .some(({ foreignKeys }) => foreignKeys.some((key) => key.referencedIndex === index.id)))
  );
}

/** Of two equal indexes, the one to keep: one that can't go, then a constraint, then the older. */
function outranks(catalog: Catalog, table: Table, a: Index, b: Index): boolean {
  const rank = (index: Index) => (isPinned(catalog, table, index) ? 2 : index.constraint ? 1 : 0);
  return (rank(a) - rank(b) || b.id - a.id) > 0;
}

/** The index that makes this one unnecessary, and is itself worth keeping. */
export function coveringIndex(catalog: Catalog, table: Table, index: Index): Index | undefined {
  if (isPartlyUnread(catalog, table)) return undefined;
  const [first] = index.keys;
  const cover = indexesStartingWith(table, first && keyColumn(first)).find(
    (other) =>
      other !== index &&
      covers(other, index) &&
      (!covers(index, other) || outranks(catalog, table, other, index)),
  );
  if (!cover || isPinned(catalog, table, index)) return undefined;
  return coveringIndex(catalog, table, cover) ?? cover;
}
