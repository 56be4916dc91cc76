/** What the history is sure of: the catalog, less what is in doubt. A refusal may rest on nothing else. */
import type { ObjectGroup } from '../sql/effects';
import { isHidden } from '../sql/placeholders';
import type { Catalog } from './catalog';
import { groupOf, type Doubt } from './doubts';
import type {
  CatalogRecord,
  Column,
  DatabaseObject,
  Routine,
  Site,
  Table,
  UserType,
} from './model';
import { isObject, isRoutine, isTable } from './records';
import type { Session } from './session';
import { columnNamed } from './table-facts';

type Moment = Pick<Site, 'order'>;

export class Knowledge {
  /** An answer has relied on something that IF NOT EXISTS may have found already there, and different. */
  assumedEmptyStart = false;

  constructor(readonly catalog: Catalog) {}

  /** What is sure to have been created or dropped `since` is free of an older doubt. */
  #doubts(doubt: Doubt, since?: Moment): boolean {
    return this.catalog.doubts.timeOf(...doubt) > (since?.order ?? 0);
  }

  /** That nothing unread has happened to the group since then, or at all. */
  clearSince(since: Moment | undefined, group: ObjectGroup = 'everything'): boolean {
    return (
      !this.#doubts(['changed', 'everything'], since) && !this.#doubts(['changed', group], since)
    );
  }

  /** That nothing unread can have created an object of these groups since then, or at all. */
  nothingMadeSince(since: Moment | undefined, groups: readonly ObjectGroup[]): boolean {
    return !['everything' as const, ...groups].some((group) =>
      this.#doubts(['created', group], since),
    );
  }

  /** That a name which the history never created doesn't exist. */
  seesAll(...groups: ObjectGroup[]): boolean {
    return !this.#doubts(['unseen']) && this.nothingMadeSince(undefined, groups);
  }

  /** That nothing unsure has happened under the name since then, or at all. */
  name(name: string, since?: Moment): boolean {
    return !isHidden(name) && !this.#doubts(['name', name], since);
  }

  /** That there are no casts but PostgreSQL's own. */
  casts(): boolean {
    return !this.#doubts(['changed', 'casts']);
  }

  /** That the table exists, and is as the catalog has it but for columns and keys that are in doubt. */
  table({ id, kind, site, mayBeOlder }: Table): boolean {
    if (!site || !this.clearSince(site, groupOf(kind)) || this.#doubts(['table', id])) return false;
    if (mayBeOlder) this.assumedEmptyStart = true;
    return true;
  }

  #hasColumns(table: Table): boolean {
    return !table.roughColumns && (groupOf(table.kind) === undefined || this.table(table));
  }

  /** The column, if it is sure to be there. */
  column(table: Table, name: string | undefined): Column | undefined {
    const column = columnNamed(table, name);
    if (!column?.site || !this.#hasColumns(table) || this.#doubts(['table', table.id]))
      return undefined;
    if (table.mayBeOlder) this.assumedEmptyStart = true;
    const isSure =
      this.clearSince(column.site) && !this.#doubts(['column', table.id, column.name], column.site);
    return isSure ? column : undefined;
  }

  lacksColumn(table: Table, name: string): boolean {
    if (columnNamed(table, name) || !this.#hasColumns(table) || table.moreColumns) return false;
    if (this.#doubts(['unread', table.id]) || this.#doubts(['column', table.id, name]))
      return false;
    if (isHidden(name) || table.columns.some((column) => isHidden(column.name))) return false;
    return this.table(table);
  }

  /** That the table has exactly the catalog's columns. */
  allColumns(table: Table): boolean {
    return this.lacksColumn(table, '') && !this.#doubts(['columns', table.id]);
  }

  /** That the table has no index or constraint but those in the catalog. */
  allKeys(table: Table): boolean {
    return !this.#doubts(['unread', table.id]) && this.table(table) && this.key(table, table);
  }

  /** That an index or a constraint of the table is there. */
  key({ id }: Table, { site }: { site?: Site }): boolean {
    const isClear = site !== undefined && this.clearSince(site, 'keys');
    return isClear && !this.#doubts(['table', id]) && !this.#doubts(['keys', id]);
  }

  type({ id, name, mayBeOlder }: UserType): boolean {
    if (mayBeOlder) this.assumedEmptyStart = true;
    // Ids and the order of sites are drawn from one counter.
    return this.clearSince({ order: id }) && this.name(name, { order: id });
  }

  routine({ name, site }: Routine): boolean {
    return this.name(name, site) && this.clearSince(site, 'functions');
  }

  /** That the name has no overloads but the built-in ones and the catalog's. */
  allOverloads(name: string): boolean {
    return (
      this.name(name) &&
      this.seesAll('functions') &&
      this.catalog.overloads(name).every((each) => this.routine(each))
    );
  }

  object({ kind, name, owner, site }: DatabaseObject): boolean {
    if (owner !== undefined && this.#doubts(['table', owner])) return false;
    const isAttachment = /^(trigger|policy|rule|publication|statistics object)$/.test(kind);
    return this.clearSince(site, isAttachment ? 'attachments' : undefined) && this.name(name, site);
  }

  /** That a record of any kind is there. */
  record(record: CatalogRecord): boolean {
    if (isTable(record)) return this.table(record) && this.name(record.name, record.site);
    return isRoutine(record)
      ? this.routine(record)
      : isObject(record)
        ? this.object(record)
        : this.type(record);
  }
}

/** The foreign keys that are sure to refer to the table. */
export function keysReferencing(
  { catalog, knows }: Pick<Session, 'catalog' | 'knows'>,
  table: Table,
) {
  return catalog
    .tablesReferencing(table)
    .flatMap((from) => from.foreignKeys.map((key) => ({ from, key })))
    .filter(({ from, key }) => key.references === table.id && knows.key(from, key));
}
