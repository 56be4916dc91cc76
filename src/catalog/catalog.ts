import type { Name } from '../sql/operations';
import { Book, Journal } from './journal';
import type { Id, Table, UserType } from './model';
import { Ledger } from './refusals/ledger';
import type { Seeds } from './seeds';

export const DEFAULT_SCHEMA = 'public';
export const TEMPORARY_SCHEMA = 'pg_temp';

/** What holds for the whole database. */
interface DatabaseFacts {
  readonly searchPath: readonly string[];
  readonly lockTimeout: boolean;
  readonly publishesAllTables: boolean;
  /** The history has used a table that it never created, so it starts from some older schema. */
  readonly hasOlderSchema: boolean;
  readonly extensions: readonly string[];
  readonly hasOwnOperatorClasses: boolean;
  /** When the whole database was last analysed, on the scale of a site's `order`. */
  readonly analyzedAt: number;
  /** Columns in an index whose table isn't known. */
  readonly maybeIndexed: readonly string[];
}

export interface UserFunction {
  readonly volatile: boolean;
  /** Set when its body holds DDL: the tables that it names. */
  readonly definesTables?: readonly Name[];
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
  extensions: [],
  hasOwnOperatorClasses: false,
  analyzedAt: 0,
  maybeIndexed: [],
};

/** All that a catalog holds, as plain data that shares its records with the catalog. */
export interface SavedCatalog {
  books: ReturnType<Journal['save']>;
  dependants: Map<Id, Set<Id>>;
  counter: number;
}

const keyOf = (schema: string, name: string) => `${schema}\0${name}`;

/** The schema as it stands, with lookups by name. It stores; the other files here decide. */
export class Catalog {
  #counter = 0;
  readonly journal = new Journal();
  readonly ledger = new Ledger(this.journal);
  readonly seeds = new Book<Id, Seeds>(this.journal);
  readonly #tables = new Book<Id, Table>(this.journal);
  /** Tables and indexes share one namespace. An index's name leads to its table. */
  readonly #relations = new Book<string, Id>(this.journal);
  /** Names that a relation once had. */
  readonly #formerNames = new Book<string, true>(this.journal);
  readonly #constraintNameUses = new Book<string, number>(this.journal);
  readonly #types = new Book<Id, UserType>(this.journal);
  readonly #typeNames = new Book<string, Id>(this.journal);
  readonly #functions = new Book<string, UserFunction>(this.journal);
  /** The names with capitals that relations, types and functions have had, by their lower-case form. */
  readonly #spellings = new Book<string, readonly string[]>(this.journal);
  readonly #schemas = new Book<string, true>(this.journal);
  /** Tables that refer to a table, or once did. Never undone: readers check each one. */
  #dependants = new Map<Id, Set<Id>>();
  /** Each such pair, and each table's newest, so that the journal knows when a table gains one. */
  readonly #references = new Book<string | Id, Id>(this.journal);
  readonly #facts = new Book<'all', DatabaseFacts>(this.journal);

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

  save(): SavedCatalog {
    return { books: this.journal.save(), dependants: this.#dependants, counter: this.#counter };
  }

  /** With nothing to restore, it is empty again. No checkpoint from before holds afterwards. */
  restore(saved?: SavedCatalog): void {
    this.journal.restore(saved?.books ?? []);
    this.#dependants = saved?.dependants ?? new Map<Id, Set<Id>>();
    this.#counter = saved?.counter ?? 0;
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
    return this.table(this.#relations.get(keyOf(schema, name)));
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

  addSchema(schema: string): void {
    this.#schemas.set(schema, true);
  }

  #dependantsOf(id: Id, depends: (table: Table) => boolean | undefined): Table[] {
    const ids = this.#references.has(id) && this.#dependants.get(id);
    if (!ids) return [];
    const tables = [...ids].flatMap((dependant) => this.table(dependant) ?? []);
    return tables.filter(depends).sort((a, b) => a.id - b.id);
  }

  partitionsOf({ id, partitionBy, site }: Table): Table[] {
    if (site && !partitionBy) return [];
    return this.#dependantsOf(id, ({ partitionOf }) => partitionOf === id);
  }

  /** Partitions, tables that inherit, and the tables of a composite type. */
  childrenOf({ id }: Table): Table[] {
    return this.#dependantsOf(
      id,
      (table) => table.partitionOf === id || table.ofType === id || table.inherits?.includes(id),
    );
  }

  tablesReferencing({ id }: Table): Table[] {
    return this.#dependantsOf(id, (table) =>
      table.foreignKeys.some((key) => key.references === id),
    );
  }

  viewsReading({ id }: Table): Table[] {
    return this.#dependantsOf(id, ({ reads }) => reads?.includes(id));
  }

  put(table: Table): void {
    const before = this.table(table.id);
    this.#register(before, table);
    this.#tables.set(table.id, table);
    this.addSchema(table.schema);
    const { foreignKeys, partitionOf = [], ofType = [], inherits = [], reads = [] } = table;
    const added = foreignKeys === before?.foreignKeys ? [] : foreignKeys;
    for (const id of added
      .map((key) => key.references)
      .concat(partitionOf, ofType, inherits, reads)) {
      if (this.#references.has(`${id} ${table.id}`)) continue;
      this.#references.set(`${id} ${table.id}`, id);
      this.#references.set(id, table.id);
      this.#dependants.set(id, (this.#dependants.get(id) ?? new Set<Id>()).add(table.id));
    }
  }

  remove({ id }: Table): void {
    this.#register(this.table(id), undefined);
    this.#tables.set(id, undefined);
  }

  /** Keeps the name lookups in step with a table's change. */
  #register(before: Table | undefined, after: Table | undefined): void {
    const uses = this.#constraintNameUses;
    // A change mostly touches one item of a list, so what the two share at either end is passed over.
    const differing = <Item>(table: Table, listOf: (table: Table) => readonly Item[]) => {
      const counterpart = table === before ? after : before;
      const [own, other] = [listOf(table), counterpart && listOf(counterpart)];
      if (!other || before?.schema !== after?.schema) return own;
      if (own === other) return [];
      const most = Math.min(own.length, other.length);
      let [start, end] = [0, 0];
      while (start < most && own[start] === other[start]) start++;
      while (start + end < most && own.at(-1 - end) === other.at(-1 - end)) end++;
      return own.slice(start, own.length - end);
    };
    if (before === after) return;
    const isRenamed = before?.name !== after?.name || before?.schema !== after?.schema;
    const enter = (table: Table, id: Id | undefined) => {
      const relation = (name: string) => {
        const key = keyOf(table.schema, name);
        this.#relations.set(key, id);
        this.#noteSpelling(name);
        if (id === undefined) this.#formerNames.set(key, true);
      };
      const constraint = ({ name }: { name: string }) => {
        const key = keyOf(table.schema, name);
        uses.set(key, (uses.get(key) ?? 0) + (id === undefined ? -1 : 1) || undefined);
      };
      if (isRenamed) relation(table.name);
      for (const index of differing(table, ({ indexes }) => indexes)) {
        relation(index.name);
        if (index.constraint) constraint(index);
      }
      differing(table, ({ foreignKeys }) => foreignKeys).forEach(constraint);
      differing(table, ({ checks }) => checks).forEach(constraint);
    };
    if (before) enter(before, undefined);
    if (after) enter(after, after.id);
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

  putType(type: UserType): void {
    this.removeType(type.id);
    this.#types.set(type.id, type);
    this.#noteSpelling(type.name);
    this.#typeNames.set(keyOf(type.schema, type.name), type.id);
    this.addSchema(type.schema);
  }

  removeType(id: Id): void {
    const type = this.type(id);
    if (!type) return;
    this.#typeNames.set(keyOf(type.schema, type.name), undefined);
    this.#types.set(id, undefined);
  }

  /** Functions go by their bare name, whatever their schema and arguments. */
  function(name: string): UserFunction | undefined {
    return this.#functions.get(name);
  }

  setFunction(name: string, definition: UserFunction | undefined): void {
    this.#functions.set(name, definition);
    this.#noteSpelling(name);
  }
}
