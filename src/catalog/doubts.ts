/**
 * All that is uncertain about the schema. Whatever is unread, may not have run, or is refused puts objects
 * in doubt here, from that moment in the history. `knowledge.ts` tells what can still be relied on.
 */
import type { Effects, ObjectGroup } from '../sql/effects';
import type { RelationKind } from '../sql/operations';
import type { Catalog, Checkpoint } from './catalog';
import { keyOf, TrackedMap } from './journal';
import type { Id, Site, Table } from './model';

/** What a doubt is about. */
export type Doubt =
  /** Whatever has the name, or doesn't. */
  | ['name', string]
  /** The whole table, its keys and constraints, or which columns it has. */
  | ['table' | 'keys' | 'columns', Id]
  | ['column', Id, string]
  /** Code that couldn't be read names the table. */
  | ['unread', Id]
  /** A stored expression may know the type by an older name. */
  | ['renamed', Id]
  /** Any object of the group may have been changed or dropped, or one may have been created. */
  | ['changed' | 'created', ObjectGroup]
  /** An extension or a function from elsewhere may have created objects. */
  | ['unseen'];

export function groupOf(kind: RelationKind): ObjectGroup | undefined {
  if (kind === 'sequence') return 'sequences';
  return kind === 'view' || kind === 'materializedView' ? 'views' : undefined;
}

export class Doubts {
  readonly #times: TrackedMap<string, number>;

  constructor(private readonly catalog: Catalog) {
    this.#times = new TrackedMap(catalog.journal);
  }

  /** When the doubt last arose, on the scale of a site's `order`; 0 if it never did. */
  timeOf(...doubt: Doubt): number {
    return this.#times.get(keyOf(...doubt)) ?? 0;
  }

  /** Tells which doubts have arisen since a checkpoint, also after the catalog is rewound. */
  since({ position }: Checkpoint): (...doubt: Doubt) => boolean {
    const keys = new Set(this.#times.keysWrittenSince(position));
    return (...doubt) => keys.has(keyOf(...doubt));
  }

  add(...doubt: Doubt): void {
    this.#times.set(keyOf(...doubt), this.catalog.next());
  }

  addUnread({ id }: Table): void {
    if (!this.timeOf('unread', id)) this.add('unread', id);
  }

  /** Its children go with it, and its parents' keys may rest on it. */
  addTable(table: Table): void {
    for (const { id } of this.catalog.family(table)) this.add('table', id);
    for (const id of [table.partitionOf ?? [], table.inherits ?? []].flat()) this.add('keys', id);
  }

  addColumn(table: Table, name: string): void {
    for (const { id } of this.catalog.family(table)) {
      this.add('column', id, name);
      this.add('columns', id);
    }
  }

  addKeys(table: Table): void {
    for (const { id } of this.catalog.family(table)) this.add('keys', id);
  }

  /** Also doubts the relations of those groups that have the name, in any schema. */
  addName(name: string, groups: readonly ObjectGroup[] = ['everything']): void {
    this.add('name', name);
    for (const schema of this.catalog.schemas()) {
      const table = this.catalog.owner(schema, name);
      if (!table) continue;
      const isWhole = groups.some((each) => each === 'everything' || each === groupOf(table.kind));
      if (table.name === name && isWhole) this.addTable(table);
      else if (table.name !== name || groups.includes('keys')) this.addKeys(table);
    }
  }

  /** For a CASCADE whose reach isn't followed. It creates nothing, so what is missing stays so. */
  addDropped(...groups: ObjectGroup[]): void {
    for (const group of groups) this.add('changed', group);
  }

  addEffects({ groups, names }: Effects): void {
    if (groups.length === 0) return;
    if (groups.includes('casts')) this.add('changed', 'casts');
    for (const name of names ?? []) this.addName(name, groups);
    for (const group of names ? [] : groups) {
      this.add('changed', group);
      this.add('created', group);
    }
  }
}

/** Whether code that couldn't be read may have changed the table, by now or before `site`. */
export function isPartlyUnread({ doubts }: Catalog, { id }: Table, site?: Site): boolean {
  const time = doubts.timeOf('unread', id);
  return time > 0 && time < (site?.order ?? Infinity);
}
