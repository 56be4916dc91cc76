/**
 * What the history can vouch for. A refusal is recorded only where every object that it rests on
 * is vouched for, so whatever is unread, uncertain or already reported puts objects in doubt.
 */
import type { Aspect, Obscurity } from '../../sql/demands/model';
import type { RelationKind } from '../../sql/operations';
import { isHidden } from '../../sql/placeholders';
import type { Column, Id, Site, Table, UserType } from '../model';
import type { Session } from '../session';
import { columnNamed } from '../table-facts';
import { keyOf, type Definition, type Ledger, type Overload } from './ledger';

/** The doubt that says that objects with names unknown to us may exist. */
const UNSEEN = 'unseen';

function aspectOf(kind: RelationKind): Aspect | undefined {
  return kind === 'sequence'
    ? 'sequences'
    : kind === 'view' || kind === 'materializedView'
      ? 'views'
      : undefined;
}

export class Knowledge {
  readonly #ledger: Ledger;
  /** A table was vouched for that IF NOT EXISTS may have found already there, and different. */
  assumedEmptyStart = false;

  constructor(readonly session: Session) {
    this.#ledger = session.catalog.ledger;
  }

  /** What is sure to have been made or dropped `since` is free of an older doubt. */
  #doubted(parts: (string | number)[], since = 0): boolean {
    const { doubts } = this.#ledger;
    return doubts.size > 0 && (doubts.get(keyOf(...parts)) ?? 0) > since;
  }

  #doubt(...parts: (string | number)[]): void {
    this.#ledger.doubts.set(keyOf(...parts), this.session.catalog.next());
  }

  /** Whether nothing unread has happened to the aspect since then, or at all. */
  clearSince(site: Site | undefined, aspect: Aspect = 'everything'): boolean {
    const { fog } = this.#ledger;
    const order = site?.order ?? 0;
    return order >= (fog.get('everything') ?? 0) && order >= (fog.get(aspect) ?? 0);
  }

  /** That nothing unsure has happened under the name since then, or at all. */
  name(name: string, since?: Pick<Site, 'order'>): boolean {
    return !isHidden(name) && !this.#doubted(['name', name], since?.order);
  }

  /** Whether a name that the history never made can be taken not to exist. */
  seesAll(...aspects: Aspect[]): boolean {
    return !this.#doubted([UNSEEN]) && this.nothingMadeSince(undefined, aspects);
  }

  /** Whether nothing unread can have made an object of these aspects since then, or at all. */
  nothingMadeSince(site: Site | undefined, aspects: readonly Aspect[]): boolean {
    const { growth } = this.#ledger;
    return ['everything' as const, ...aspects].every(
      (each) => (growth.get(each) ?? 0) <= (site?.order ?? 0),
    );
  }

  casts(): boolean {
    return this.#ledger.fog.get('casts') === undefined;
  }

  /** That it exists, and is as the catalog has it but for columns and keys that are in doubt. */
  table(table: Table): boolean {
    const { id, kind, site } = table;
    if (!site || !this.clearSince(site, aspectOf(kind)) || this.#doubted([id])) return false;
    if (this.#ledger.births.get(id)?.ifNotExists) this.assumedEmptyStart = true;
    return true;
  }

  #hasColumns(table: Table): boolean {
    const isExact = this.#ledger.births.get(table.id)?.hasExactColumns !== false;
    return isExact && (aspectOf(table.kind) === undefined || this.table(table));
  }

  /** The column, if it is sure to be there. */
  column(table: Table, name: string | undefined): Column | undefined {
    const column = columnNamed(table, name);
    if (!column?.site || !this.#hasColumns(table) || this.#doubted([table.id])) return undefined;
    if (this.#ledger.births.get(table.id)?.ifNotExists) this.assumedEmptyStart = true;
    const isSure =
      this.clearSince(column.site) &&
      !this.#doubted([table.id, 'column', column.name], column.site.order);
    return isSure ? column : undefined;
  }

  lacksColumn(table: Table, name: string): boolean {
    if (!this.#hasColumns(table) || table.moreColumns || table.doubtful) return false;
    if (columnNamed(table, name) || this.#doubted([table.id, 'column', name])) return false;
    if (isHidden(name) || table.columns.some((column) => isHidden(column.name))) return false;
    return this.table(table);
  }

  /** That the table has exactly the catalog's columns. */
  allColumns(table: Table): boolean {
    return this.lacksColumn(table, '') && !this.#doubted([table.id, 'columns']);
  }

  /** That the table has no index or constraint but those in the catalog. */
  allKeys(table: Table): boolean {
    return !table.doubtful && this.table(table) && this.key(table, table);
  }

  /** That an index or a constraint of the table is there. */
  key(table: Table, { site }: { site?: Site }): boolean {
    const isClear = site !== undefined && this.clearSince(site, 'keys');
    return isClear && !this.#doubted([table.id]) && !this.#doubted([table.id, 'keys']);
  }

  type(type: UserType): boolean {
    if (this.#ledger.births.get(type.id)?.ifNotExists) this.assumedEmptyStart = true;
    // Ids and the order of sites are drawn from one counter.
    return (
      type.id > (this.#ledger.fog.get('everything') ?? 0) &&
      this.name(type.name, { order: type.id })
    );
  }

  definition({ object, name, owner, site }: Definition): boolean {
    const table = this.session.catalog.table(owner);
    if (object === 'view') return table !== undefined && this.table(table) && this.name(name, site);
    if (owner !== undefined && (!table || this.#doubted([owner]))) return false;
    const aspect =
      object === 'function'
        ? 'functions'
        : table || object === 'publication'
          ? 'attachments'
          : undefined;
    return this.clearSince(site, aspect) && this.name(name, site);
  }

  routine({ name, site }: Overload): boolean {
    return this.name(name.name, site) && this.clearSince(site, 'functions');
  }

  /** That the name has no overloads but the built-in ones and the ledger's. */
  allOverloads(name: string): boolean {
    const own = this.#ledger.functions.get(name) ?? [];
    return this.name(name) && this.seesAll('functions') && own.every((each) => this.routine(each));
  }

  /** Partitions and heirs share their parents' columns and keys. */
  #doubtKin(table: Table, ...part: string[]): void {
    const { catalog } = this.session;
    const parents = part.length > 0 ? [] : [table.partitionOf, ...(table.inherits ?? [])];
    for (const { id } of this.session.family(table)) this.#doubt(id, ...part);
    for (const parent of parents.flatMap((id) => catalog.table(id) ?? [])) {
      this.#doubt(parent.id, 'keys');
    }
  }

  doubtTable(table: Table): void {
    this.#doubtKin(table);
  }

  doubtColumn(table: Table, name: string): void {
    this.#doubtKin(table, 'column', name);
    this.#doubtKin(table, 'columns');
  }

  doubtKeys(table: Table): void {
    this.#doubtKin(table, 'keys');
  }

  /** Carries a column's doubt over to its new name. */
  renameColumn(table: Table, from: string, to: string): void {
    if (this.#doubted([table.id, 'column', from])) this.doubtColumn(table, to);
  }

  /** Doubts the name, and whatever has it in any schema. */
  doubtName(name: string, aspects: readonly Aspect[] = ['everything']): void {
    const { catalog } = this.session;
    this.#doubt('name', name);
    for (const schema of catalog.schemas()) {
      const table = catalog.owner(schema, name);
      if (!table) continue;
      const isWhole = aspects.some(
        (each) => each === 'everything' || each === aspectOf(table.kind),
      );
      if (table.name === name && isWhole) this.doubtTable(table);
      else if (table.name !== name || aspects.includes('keys')) this.doubtKeys(table);
    }
  }

  /** A stored expression knows a type only by the name that it had then. */
  noteRenamed(type: Id): void {
    this.#doubt(type, 'renamed');
  }

  wasRenamed(type: Id): boolean {
    return this.#doubted([type, 'renamed']);
  }

  doubtUnseen(): void {
    this.#doubt(UNSEEN);
  }

  obscure({ aspects, names }: Obscurity): void {
    if (aspects.length === 0) return;
    if (aspects.includes('casts')) this.doubtSurvival('casts');
    if (names) for (const name of names) this.doubtName(name, aspects);
    else {
      this.doubtSurvival(...aspects);
      for (const aspect of aspects) this.#ledger.growth.set(aspect, this.session.catalog.next());
    }
  }

  /** For a CASCADE whose reach isn't followed. It makes nothing, so what is missing stays so. */
  doubtSurvival(...aspects: Aspect[]): void {
    for (const aspect of aspects) this.#ledger.fog.set(aspect, this.session.catalog.next());
  }
}
