/**
 * What the history can vouch for. A refusal is recorded only where every object that it rests on
 * is vouched for, so whatever is unread, uncertain or already reported puts objects in doubt.
 */
import type { Aspect, Obscurity } from '../../sql/demands/model';
import { isHidden } from '../../sql/placeholders';
import type { Column, Site, Table, UserType } from '../model';
import type { Session } from '../session';
import { columnNamed } from '../table-facts';
import { keyOf, type Definition, type Ledger } from './ledger';

/** The doubt that says that objects with names unknown to us may exist. */
const UNSEEN = keyOf('unseen');

export class Knowledge {
  readonly #ledger: Ledger;
  /** A table was vouched for that IF NOT EXISTS may have found already there, and different. */
  assumedEmptyStart = false;

  constructor(readonly session: Session) {
    this.#ledger = session.catalog.ledger;
  }

  #doubted(...parts: (string | number)[]): boolean {
    const { doubts } = this.#ledger;
    return doubts.size > 0 && doubts.get(keyOf(...parts)) === true;
  }

  /** Whether nothing unread has happened to the aspect since then, or at all. */
  clearSince(site: Site | undefined, aspect: Aspect = 'everything'): boolean {
    const { fog } = this.#ledger;
    const order = site?.order ?? 0;
    return order >= (fog.get('everything') ?? 0) && order >= (fog.get(aspect) ?? 0);
  }

  name(name: string): boolean {
    return !isHidden(name) && !this.#doubted('name', name);
  }

  /** Whether a name that the history never made can be taken not to exist. */
  seesAll(...aspects: Aspect[]): boolean {
    return !this.#doubted(UNSEEN) && this.nothingMadeSince(undefined, aspects);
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
    const aspect = kind === 'table' ? undefined : kind === 'sequence' ? 'sequences' : 'views';
    if (!site || !this.clearSince(site, aspect) || this.#doubted(id)) return false;
    if (this.#ledger.births.get(id)?.ifNotExists) this.assumedEmptyStart = true;
    return true;
  }

  /** The column, if it is sure to be there. */
  column(table: Table, name: string | undefined): Column | undefined {
    const column = columnNamed(table, name);
    if (!column?.site || table.kind !== 'table' || this.#doubted(table.id)) return undefined;
    if (this.#ledger.births.get(table.id)?.ifNotExists) this.assumedEmptyStart = true;
    const isSure = this.clearSince(column.site) && !this.#doubted(table.id, 'column', column.name);
    return isSure ? column : undefined;
  }

  lacksColumn(table: Table, name: string): boolean {
    if (table.kind !== 'table' || table.moreColumns || table.doubtful) return false;
    if (columnNamed(table, name) || this.#doubted(table.id, 'column', name)) return false;
    // The names that a query gives its result columns are only worked out roughly.
    if (table.columns.some((column) => column.name === '?column?')) return false;
    if (isHidden(name) || table.columns.some((column) => isHidden(column.name))) return false;
    return this.table(table);
  }

  /** That the table has exactly the catalog's columns. */
  allColumns(table: Table): boolean {
    return this.lacksColumn(table, '') && !this.#doubted(table.id, 'columns');
  }

  /** That the table has no index or constraint but those in the catalog. */
  allKeys(table: Table): boolean {
    return !table.doubtful && this.table(table) && this.key(table, table);
  }

  /** That an index or a constraint of the table is there. */
  key(table: Table, { site }: { site?: Site }): boolean {
    const isClear = site !== undefined && this.clearSince(site, 'keys');
    return isClear && !this.#doubted(table.id) && !this.#doubted(table.id, 'keys');
  }

  type(type: UserType): boolean {
    if (this.#ledger.births.get(type.id)?.ifNotExists) this.assumedEmptyStart = true;
    // Ids and the order of sites are drawn from one counter.
    return type.id > (this.#ledger.fog.get('everything') ?? 0) && this.name(type.name);
  }

  definition({ object, name, owner, site }: Definition): boolean {
    const table = this.session.catalog.table(owner);
    if (object === 'view') return table !== undefined && this.table(table) && this.name(name);
    if (owner !== undefined && (!table || this.#doubted(owner))) return false;
    return this.clearSince(site, table && 'attachments') && this.name(name);
  }

  /** Partitions and heirs share their parents' columns and keys. */
  #doubtKin(table: Table, ...part: string[]): void {
    const { catalog } = this.session;
    const parents = part.length > 0 ? [] : [table.partitionOf, ...(table.inherits ?? [])];
    for (const { id } of this.session.family(table))
      this.#ledger.doubts.set(keyOf(id, ...part), true);
    for (const parent of parents.flatMap((id) => catalog.table(id) ?? [])) {
      this.#ledger.doubts.set(keyOf(parent.id, 'keys'), true);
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
    if (this.#doubted(table.id, 'column', from)) this.doubtColumn(table, to);
  }

  /** Doubts the name, and whatever has it in any schema. */
  doubtName(name: string, aspects: readonly Aspect[] = ['everything']): void {
    const { catalog } = this.session;
    this.#ledger.doubts.set(keyOf('name', name), true);
    for (const schema of catalog.schemas()) {
      const table = catalog.owner(schema, name);
      if (!table) continue;
      const aspect = table.kind === 'sequence' ? 'sequences' : table.kind !== 'table' && 'views';
      const isWhole = aspects.some((each) => each === 'everything' || each === aspect);
      if (table.name === name && isWhole) this.doubtTable(table);
      else if (table.name !== name || aspects.includes('keys')) this.doubtKeys(table);
    }
  }

  /** A column knows a row type only by the name that it had when the column got it. */
  noteRenamed(...names: string[]): void {
    for (const name of names) this.#ledger.doubts.set(keyOf('renamed', name), true);
  }

  keptName(name: string): boolean {
    return this.name(name) && !this.#doubted('renamed', name);
  }

  doubtUnseen(): void {
    this.#ledger.doubts.set(UNSEEN, true);
  }

  obscure({ aspects, names }: Obscurity): void {
    if (aspects.length === 0) return;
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
