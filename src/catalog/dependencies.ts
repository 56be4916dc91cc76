/**
 * What depends on what, as in pg_depend. A record says what it depends on, and `Dependencies` finds the
 * records that depend on something. The catalog keeps the two in step whenever a record is put or removed.
 */
import { walk } from '../sql/expression';
import type { Expression } from '../sql/operations';
import { expressionsOf } from './index-facts';
import { keyOf, TrackedMap, type Journal } from './journal';
import type { CatalogRecord, Id, Table } from './model';
import { isTable } from './records';

/** How a record depends on another, or for the last two on a name in a stored expression. */
export type Link =
  | [kind: 'parent' | 'defaultPartitionOf' | 'foreignKey' | 'type' | 'use', target: Id]
  | [kind: 'call' | 'cast', name: string];

function linksIn(expressions: readonly (Expression | undefined)[]): Link[] {
  const links: Link[] = [];
  for (const expression of expressions) {
    for (const part of expression ? walk(expression) : []) {
      if (part.kind === 'call') links.push(['call', part.name]);
      else if (part.kind === 'cast') links.push(['cast', part.type.name]);
    }
  }
  return links;
}

const linksTo = (
  kind: Exclude<Link[0], 'call' | 'cast'>,
  ids: readonly (Id | undefined)[],
): Link[] => ids.filter((id) => id !== undefined).map((id) => [kind, id]);

/** The items of a list that another lacks. A change mostly touches one, so what both have at either end is passed over. */
export function differing<Item>(
  own: readonly Item[],
  other: readonly Item[] = [],
): readonly Item[] {
  if (own === other) return [];
  const most = Math.min(own.length, other.length);
  let [start, end] = [0, 0];
  while (start < most && own[start] === other[start]) start++;
  while (start + end < most && own.at(-1 - end) === other.at(-1 - end)) end++;
  return own.slice(start, own.length - end);
}

function linksOfTable(table: Table, other: Table | undefined): Link[] {
  const columns = differing(table.columns, other?.columns);
  return [
    ...linksTo('parent', [table.partitionOf, table.ofType, ...(table.inherits ?? [])]),
    ...linksTo('defaultPartitionOf', table.defaultPartition ? [table.partitionOf] : []),
    ...linksTo(
      'foreignKey',
      differing(table.foreignKeys, other?.foreignKeys).map((key) => key.references),
    ),
    ...linksTo(
      'type',
      columns.map(({ type }) => type?.id),
    ),
    ...linksIn([
      ...columns.map((column) => column.default ?? column.generatedFrom),
      ...differing(table.checks, other?.checks).map(({ expression }) => expression),
      ...differing(table.indexes, other?.indexes).flatMap(expressionsOf),
      ...(table.partitionBy ?? []),
    ]),
  ];
}

/** A record's links, less those of the parts that it shares with its `other` version. */
function linksOf(record: CatalogRecord | undefined, other: CatalogRecord | undefined): Link[] {
  if (!record) return [];
  if (!('dependencies' in record)) return 'base' in record ? linksTo('type', [record.base.id]) : [];
  return [
    ...linksTo('use', [
      ...new Set(record.dependencies.map(({ on }) => on)),
      'owner' in record ? record.owner : undefined,
    ]),
    ...record.calls.map((name): Link => ['call', name]),
    ...(isTable(record) ? linksOfTable(record, other && isTable(other) ? other : undefined) : []),
  ];
}

/** For each link, a list of records that takes constant time to add to and to remove from. */
export class Dependencies {
  readonly #lengths: TrackedMap<string, number>;
  /** By link and place in its list. */
  readonly #items: TrackedMap<string, Id>;
  /** By link and record. Several of a table's parts may have the same link. */
  readonly #places: TrackedMap<string, { place: number; count: number }>;

  constructor(journal: Journal) {
    this.#lengths = new TrackedMap(journal);
    this.#items = new TrackedMap(journal);
    this.#places = new TrackedMap(journal);
  }

  /** In the order in which the history met them. */
  dependantsOf(link: Link): Id[] {
    const key = keyOf(...link);
    const length = this.#lengths.get(key);
    if (!length) return [];
    return Array.from({ length }, (_, place) => this.#items.get(keyOf(key, place)) ?? 0).sort(
      (a, b) => a - b,
    );
  }

  update(id: Id, before: CatalogRecord | undefined, after: CatalogRecord | undefined): void {
    const [old, next] = [linksOf(before, after), linksOf(after, before)].map((links) =>
      links.map((link) => keyOf(...link)),
    );
    for (const key of differing(next ?? [], old)) this.#add(key, id);
    for (const key of differing(old ?? [], next)) this.#remove(key, id);
  }

  #add(key: string, id: Id): void {
    const { place = this.#lengths.get(key) ?? 0, count = 0 } =
      this.#places.get(keyOf(key, id)) ?? {};
    this.#places.set(keyOf(key, id), { place, count: count + 1 });
    if (count > 0) return;
    this.#items.set(keyOf(key, place), id);
    this.#lengths.set(key, place + 1);
  }

  #remove(key: string, id: Id): void {
    const { place = 0, count = 0 } = this.#places.get(keyOf(key, id)) ?? {};
    if (count === 1) {
      // The last record in the list takes its place.
      const last = (this.#lengths.get(key) ?? 0) - 1;
      const moved = this.#items.get(keyOf(key, last)) ?? id;
      this.#places.set(keyOf(key, moved), {
        count: this.#places.get(keyOf(key, moved))?.count ?? 1,
        place,
      });
      this.#items.set(keyOf(key, place), moved);
      this.#items.set(keyOf(key, last), undefined);
      this.#lengths.set(key, last || undefined);
    }
    this.#places.set(keyOf(key, id), count > 1 ? { place, count: count - 1 } : undefined);
  }
}
