import type { Attachment, ObjectKind } from '../sql/objects';
import { Dependencies, differing, type Link } from './dependencies';
import { Doubts } from './doubts';
import { Journal, keyOf, TrackedMap } from './journal';
import {
  DEFAULT_SCHEMA,
  type CatalogRecord,
  type Column,
  type DatabaseObject,
  type Id,
  type Removal,
  type Routine,
  type Sequence,
  type Table,
  type UnknownName,
  type User,
  type UserType,
} from './model';
import { isObject, isRoutine, isTable, placeOf } from './records';
import type { Seeds } from './seeds';

/** What holds for the whole database. */
interface DatabaseFacts {
  readonly searchPath: readonly string[];
  readonly lockTimeout: boolean;
  readonly publishesAllTables: boolean;
  /** The history has used a table that it never created, so it starts from some older schema. */
  readonly hasOlderSchema: boolean;
  /** The last migration that set a search path of its own. */
  readonly pathSetIn?: string;
  /** check_function_bodies may be off. */
  readonly skipsBodyChecks: boolean;
  /** When the whole database was last analysed, on the scale of a site's `order`. */
  readonly analyzedAt: number;
  /** Columns in an index whose table isn't known. */
  readonly maybeIndexed: readonly string[];
}

export interface Checkpoint {
  readonly position: number;
  readonly counter: number;
}

const FIRST_FACTS: DatabaseFacts = {
  searchPath: [DEFAULT_SCHEMA],
  lockTimeout: false,
  publishesAllTables: false,
  hasOlderSchema: false,
  skipsBodyChecks: false,
  analyzedAt: 0,
  maybeIndexed: [],
};

/** All that a catalog holds, as plain data that shares its records with the catalog. */
export interface SavedCatalog {
  maps: ReturnType<Journal['save']>;
  counter: number;
}

/** Indexes share the names of tables. A constraint's name is its table's own. */
export type Namespace = 'table' | 'type' | 'function' | 'sequence' | 'constraint' | ObjectKind;

/**
 * The schema as it stands: one record for each object, with lookups by name and by dependency. It only
 * stores; the other files here decide. Keep all state in tracked maps, so that it is undone and saved.
 */
export class Catalog {
  #counter = 0;
  readonly journal = new Journal();
  readonly doubts = new Doubts(this);
  readonly #dependencies = new Dependencies(this.journal);

  readonly #tables = new TrackedMap<Id, Table>(this.journal);
  readonly #types = new TrackedMap<Id, UserType>(this.journal);
  readonly #routines = new TrackedMap<Id, Routine>(this.journal);
  readonly #objects = new TrackedMap<Id, DatabaseObject>(this.journal);
  /** By bare name. */
  readonly #sequences = new TrackedMap<string, Sequence>(this.journal);
  readonly seeds = new TrackedMap<Id, Seeds>(this.journal);
  readonly #facts = new TrackedMap<'all', DatabaseFacts>(this.journal);

  /** Tables and indexes share one namespace. An index's name leads to its table. */
  readonly #relationNames = new TrackedMap<string, Id>(this.journal);
  readonly #constraintNameUses = new TrackedMap<string, number>(this.journal);
  readonly #typeNames = new TrackedMap<string, Id>(this.journal);
  readonly #routineNames = new TrackedMap<string, readonly Id[]>(this.journal);
  readonly #objectNames = new TrackedMap<string, Id>(this.journal);
  /** By the order of its column's site. */
  readonly #serialNames = new TrackedMap<number, string>(this.journal);
  /** The names with capitals that relations, types and functions have had, by their lower-case form. */
  readonly #spellings = new TrackedMap<string, readonly string[]>(this.journal);
  readonly #schemas = new TrackedMap<string, true>(this.journal);

  /** The names that a relation once had in each schema, however it lost them. */
  readonly #formerNames = new TrackedMap<string, true>(this.journal);
  /** The names that a statement dropped or renamed, in whichever schema. */
  readonly #removals = new TrackedMap<string, Removal>(this.journal);
  /** By kind and name. */
  readonly unknownNames = new TrackedMap<string, UnknownName>(this.journal);
  /** The files whose statements have run, each with the migration that first sent them. */
  readonly senders = new TrackedMap<string, string>(this.journal);
  /** Apart from the facts, as every migration changes it. */
  readonly latest = new TrackedMap<'migration', string>(this.journal);

  get facts(): DatabaseFacts {
    return this.#facts.get('all') ?? FIRST_FACTS;
  }

  /** Rises through the history, for identifiers and for order. */
  next(): number {
    return ++this.#counter;
  }

  learn(facts: Partial<DatabaseFacts>): void {
    this.#facts.set('all', { ...this.facts, ...facts });
  }

  checkpoint(): Checkpoint {
    return { position: this.journal.position, counter: this.#counter };
  }

  rewind({ position, counter }: Checkpoint): void {
    this.journal.rewind(position);
    this.#counter = counter;
  }

  /** The relations and types that have been made, changed or dropped. */
  changedSince({ position }: Checkpoint): Id[] {
    return [
      ...new Set([this.#tables, this.#types].flatMap((map) => map.keysWrittenSince(position))),
    ];
  }

  save(): SavedCatalog {
    return { maps: this.journal.save(), counter: this.#counter };
  }

  /** With nothing to restore, it is empty again. No checkpoint from before holds afterwards. */
  restore(saved?: SavedCatalog): void {
    this.journal.restore(saved?.maps ?? []);
    this.#counter = saved?.counter ?? 0;
  }

  record(id: Id): CatalogRecord | undefined {
    return (
      this.#tables.get(id) ?? this.#types.get(id) ?? this.#routines.get(id) ?? this.#objects.get(id)
    );
  }

  /** Adds a record, or replaces the one with its id. */
  put(record: CatalogRecord): void {
    this.#replace(record, record);
  }

  /** Removes only the record itself. `drop.ts` also removes what depends on it. */
  remove(record: CatalogRecord): void {
    this.#replace(record, undefined);
  }

  #replace(record: CatalogRecord, after: CatalogRecord | undefined): void {
    const { id } = record;
    const records: TrackedMap<Id, CatalogRecord> = isTable(record)
      ? this.#tables
      : isRoutine(record)
        ? this.#routines
        : isObject(record)
          ? this.#objects
          : this.#types;
    const before = records.get(id);
    if (before === after) return;
    if (before) this.#register(before, after, undefined);
    if (after) this.#register(after, before, id);
    this.#dependencies.update(id, before, after);
    records.set(id, after);
  }

  /** Enters a record's names under `id`, or without one takes them out. `other` is its other version. */
  #register(record: CatalogRecord, other: CatalogRecord | undefined, id: Id | undefined): void {
    const { name } = record;
    if (isObject(record))
      return this.#objectNames.set(keyOf(record.kind, placeOf(record), name), id);
    this.#noteSpelling(name);
    if (isRoutine(record)) {
      const ids = (this.#routineNames.get(name) ?? [])
        .filter((each) => each !== record.id)
        .concat(id ?? []);
      return this.#routineNames.set(name, ids.length > 0 ? ids : undefined);
    }
    this.#schemas.set(record.schema, true);
    if (!isTable(record)) return this.#typeNames.set(keyOf(record.schema, name), id);
    this.#registerTable(
      record,
      other && isTable(other) && other.schema === record.schema ? other : undefined,
      id,
    );
  }

  #registerTable(table: Table, other: Table | undefined, id: Id | undefined): void {
    const uses = this.#constraintNameUses;
    const relation = ({ name }: { name: string }) => {
      this.#relationNames.set(keyOf(table.schema, name), id);
      this.#noteSpelling(name);
      if (id === undefined) this.#formerNames.set(keyOf(table.schema, name), true);
    };
    const constraint = ({ name }: { name: string }) => {
      const key = keyOf(table.schema, name);
      uses.set(key, (uses.get(key) ?? 0) + (id === undefined ? -1 : 1) || undefined);
    };
    if (table.name !== other?.name) relation(table);
    for (const index of differing(table.indexes, other?.indexes)) {
      relation(index);
      if (index.constraint) constraint(index);
    }
    differing(table.foreignKeys, other?.foreignKeys).forEach(constraint);
    differing(table.checks, other?.checks).forEach(constraint);
  }

  table(id: Id | undefined): Table | undefined {
    return id === undefined ? undefined : this.#tables.get(id);
  }

  /** In the order in which the history met them. */
  tables(): Table[] {
    return this.#tables.values().sort((a, b) => a.id - b.id);
  }

  /** The table of that name, or the one with an index of that name. */
  owner(schema: string, name: string): Table | undefined {
    return this.table(this.#relationNames.get(keyOf(schema, name)));
  }

  wasRemoved(schema: string, name: string): boolean {
    return this.#formerNames.has(keyOf(schema, name)) && !this.owner(schema, name);
  }

  /** The names that may differ from this one only in case, itself among them. */
  spellings(name: string): string[] {
    const folded = name.toLowerCase();
    return [folded, ...(this.#spellings.get(folded) ?? [])];
  }

  #noteSpelling(name: string): void {
    const [folded = '', ...others] = this.spellings(name);
    if (name !== folded && !others.includes(name)) this.#spellings.set(folded, [...others, name]);
  }

  hasConstraintNamed(schema: string, name: string): boolean {
    return this.#constraintNameUses.has(keyOf(schema, name));
  }

  /** The schemas that hold, or have held, a relation or a type. */
  schemas(): string[] {
    return this.#schemas.entries().map(([schema]) => schema);
  }

  removal(namespace: Namespace, name: string, place?: Id | string): Removal | undefined {
    return this.#removals.get(keyOf(namespace, place, name));
  }

  /** Undefined says that the name is in use again. */
  setRemoval(
    namespace: Namespace,
    name: string,
    removal: Removal | undefined,
    place?: Id | string,
  ): void {
    this.#removals.set(keyOf(namespace, place, name), removal);
  }

  type(id: Id | undefined): UserType | undefined {
    return id === undefined ? undefined : this.#types.get(id);
  }

  typeNamed(schema: string, name: string): UserType | undefined {
    return this.type(this.#typeNames.get(keyOf(schema, name)));
  }

  types(): UserType[] {
    return this.#types.values();
  }

  /** The routines of that name in any schema, the one that was defined last at the end. */
  overloads(name: string): Routine[] {
    return this.#routineNames.get(name)?.flatMap((id) => this.#routines.get(id) ?? []) ?? [];
  }

  /** The routine of that name that was defined last, whatever its schema and arguments. */
  function(name: string): Routine | undefined {
    return this.overloads(name).at(-1);
  }

  routines(): Routine[] {
    return this.#routines.values();
  }

  /** `place` is as `placeOf` gives it. */
  object(kind: ObjectKind, name: string, place?: Id | string): DatabaseObject | undefined {
    const id = this.#objectNames.get(keyOf(kind, place, name));
    return id === undefined ? undefined : this.#objects.get(id);
  }

  objects(kind?: ObjectKind): DatabaseObject[] {
    return this.#objects.values().filter((each) => each.kind === (kind ?? each.kind));
  }

  sequence(name: string): Sequence | undefined {
    return this.#sequences.get(name);
  }

  /** The name that the sequence of a serial column has by now. */
  serialSequence({ generation, site }: Column): string | undefined {
    const name = generation === 'serial' && site ? this.#serialNames.get(site.order) : undefined;
    return name !== undefined && this.sequence(name)?.column === site ? name : undefined;
  }

  setSequence(name: string, sequence: Sequence | undefined): void {
    this.#sequences.set(name, sequence);
    if (sequence?.column) this.#serialNames.set(sequence.column.order, name);
  }

  dependantsOf(...link: Link): CatalogRecord[] {
    return this.#dependencies.dependantsOf(link).flatMap((id) => this.record(id) ?? []);
  }

  tablesDependingOn(...link: Link): Table[] {
    return this.dependantsOf(...link).filter(isTable);
  }

  /** The views, functions, triggers and other objects that use a record, or that column of a table. */
  usersOf({ id }: { id: Id }, column?: string): User[] {
    const users = this.dependantsOf('use', id).filter((each) => 'dependencies' in each);
    const usesColumn = (user: User) =>
      user.dependencies.some((each) => each.on === id && each.column === column);
    return column === undefined ? users : users.filter(usesColumn);
  }

  /** The triggers, policies or rules that hang on a table. */
  attachmentsOf(table: Table, kind: Attachment): DatabaseObject[] {
    return this.usersOf(table)
      .filter(isObject)
      .filter((each) => each.kind === kind && each.owner === table.id);
  }

  /** Partitions, tables that inherit, and the tables of a composite type. */
  childrenOf({ id }: Table): Table[] {
    return this.tablesDependingOn('parent', id);
  }

  partitionsOf(table: Table): Table[] {
    if (table.site && !table.partitionBy) return [];
    return this.childrenOf(table).filter(({ partitionOf }) => partitionOf === table.id);
  }

  defaultPartitionOf({ id }: Table): Table | undefined {
    return this.tablesDependingOn('defaultPartitionOf', id)[0];
  }

  /** The table as it stands, with its partitions and children at any depth, parents first. */
  family(table: Table): Table[] {
    const family = new Map([[table.id, this.table(table.id) ?? table]]);
    for (const member of family.values())
      for (const child of this.childrenOf(member)) family.set(child.id, child);
    return [...family.values()];
  }

  tablesReferencing({ id }: Table): Table[] {
    return this.tablesDependingOn('foreignKey', id);
  }
}
