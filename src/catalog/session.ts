import type { LockMode } from '../simulator';
import type { Origin } from '../source/sql-text';
import type { Guard } from '../sql/guards';
import type { Name, RelationKind, Statement } from '../sql/operations';
import { isPlaceholder } from '../sql/placeholders';
import type { Catalog, Namespace } from './catalog';
import type { Change } from './changes';
import type { Checker } from './checking';
import type { Doubts } from './doubts';
import { Knowledge } from './knowledge';
import {
  DEFAULT_SCHEMA,
  TEMPORARY_SCHEMA,
  type Id,
  type Index,
  type Site,
  type Step,
  type Table,
  type UserType,
} from './model';

export interface Relation {
  table: Table;
  /** Set when the name is that of one of the table's indexes. */
  index?: Index;
}

export interface NewEnumValue {
  type: Name;
  id?: Id;
  value: string;
  site: Site;
}

/** The statement that is being applied. */
interface Running {
  readonly statement?: Statement;
  readonly guard?: Guard;
  /** Something in it fails on every version, whether or not that is reported. */
  failed: boolean;
  /** The types, routines and objects that it has named so far. What it creates depends on them. */
  readonly used: Set<Id>;
}

/** One migration's connection: it resolves names, writes to the catalog, and records what was done. */
export class Session {
  readonly steps: Step[] = [];
  readonly changes: Change[] = [];
  readonly touched = new Set<Id>();
  readonly newEnumValues: NewEnumValue[] = [];
  /** The columns that an UPDATE has written, each after its table's id. */
  readonly assigned = new Set<string>();
  /** Likewise those that have lost NOT NULL. */
  readonly madeNullable = new Set<string>();
  /** By table: the last write that left a deferred foreign key to be checked. */
  readonly pendingEvents = new Map<Id, { step: Step; verb: string; key: string }>();
  /** SET CONSTRAINTS has been run, so a deferred key may no longer be. */
  checksAtOnce = false;
  running: Running = { failed: false, used: new Set() };
  knows: Knowledge;
  searchPath: readonly string[];
  /** Set by SET LOCAL, until the transaction ends. */
  localSearchPath: readonly string[] | undefined;
  /** Undefined until the migration sets a time zone. */
  utc: boolean | undefined;

  constructor(
    readonly catalog: Catalog,
    readonly migration: string,
    /** Whether what another migration made is as new as what this one makes. */
    readonly shipsWith = (file: string) => file === migration,
    /** Missing for a migration that has run already, and so can't be refused. */
    readonly checker?: Checker,
  ) {
    this.knows = new Knowledge(catalog);
    this.searchPath = catalog.facts.searchPath;
  }

  /** The statement that is running. */
  get step(): Step {
    const step = this.steps.at(-1);
    if (!step) throw new Error('No statement is running.');
    return step;
  }

  get doubts(): Doubts {
    return this.catalog.doubts;
  }

  /** Whether the statement is sure to run, and isn't refused so far. */
  get takesEffect(): boolean {
    return !this.running.failed && this.running.guard !== 'uncertain';
  }

  /** Notes that the statement has dropped a name, or changed it to another. */
  noteRemoval(
    namespace: Namespace,
    name: string,
    { place, renamedTo }: { place?: Id | string; renamedTo?: string } = {},
  ): void {
    this.catalog.setRemoval(namespace, name, { site: this.site(), renamedTo }, place);
    if (renamedTo !== undefined) this.catalog.setRemoval(namespace, renamedTo, undefined, place);
  }

  site(origin: Origin = this.step.origin): Site {
    return { origin, step: this.step, order: this.catalog.next() };
  }

  record(change: Change): void {
    this.changes.push(change);
  }

  lock(table: Table | undefined, mode: LockMode, direct = true): void {
    if (table) this.step.locks.push({ table, mode, direct });
  }

  /** The table as it stands now. */
  current(table: Table): Table {
    return this.catalog.table(table.id) ?? table;
  }

  save(table: Table): Table {
    this.catalog.put(table);
    this.touched.add(table.id);
    return table;
  }

  update(table: Table, change: (current: Table) => Partial<Table>): Table {
    const current = this.catalog.table(table.id);
    return current ? this.save({ ...current, ...change(current) }) : table;
  }

  /** Whether a name means the same whatever search path the runner sets. */
  knowsSchemaOf({ schema }: Name): boolean {
    return (
      schema !== undefined ||
      (this.#hasOwnPath && this.#path.length > 0 && !this.#path.some(isPlaceholder))
    );
  }

  /** Whether the search path is the runner's own, which no migration can have changed. */
  get hasRunnersPath(): boolean {
    const { searchPath, pathSetIn = this.migration } = this.catalog.facts;
    return (
      !this.#hasOwnPath && pathSetIn === this.migration && searchPath.join() === DEFAULT_SCHEMA
    );
  }

  get #hasOwnPath(): boolean {
    return (this.localSearchPath ?? this.searchPath) !== this.catalog.facts.searchPath;
  }

  get #path(): string[] {
    const path = this.localSearchPath ?? this.searchPath;
    return path.filter((schema) => !['', '$user', 'pg_catalog'].includes(schema));
  }

  /** Where something of this name would be created. */
  schemaFor({ schema }: Name): string {
    return schema ?? this.#path[0] ?? DEFAULT_SCHEMA;
  }

  /**
   * Looks along the search path. A statement that must have worked (`certain`) and still finds
   * nothing ran under a path that the runner set, so the only match in another schema is taken.
   * A placeholder may likewise stand for any schema.
   */
  find<Found>(name: Name, certain: boolean, inSchema: (schema: string) => Found | undefined) {
    for (const schema of name.schema ? [name.schema] : [TEMPORARY_SCHEMA, ...this.#path]) {
      const found = inSchema(schema);
      if (found) return found;
    }
    const anywhere = name.schema ? isPlaceholder(name.schema) : certain;
    const matches = this.catalog
      .schemas()
      .flatMap((schema) => ((anywhere || isPlaceholder(schema)) && inSchema(schema)) || []);
    return matches.length === 1 ? matches[0] : undefined;
  }

  findTable(name: Name, certain = false): Table | undefined {
    return this.find(name, certain, (schema) => {
      const table = this.catalog.owner(schema, name.name);
      const elsewhere = schema !== this.schemaFor(name) && !this.#path.includes(schema);
      return table?.name === name.name && (table.site || !elsewhere) ? table : undefined;
    });
  }

  findIndex(name: Name, certain = false): { table: Table; index: Index } | undefined {
    return this.find(name, certain, (schema) => {
      const table = this.catalog.owner(schema, name.name);
      const index = table?.indexes.find((candidate) => candidate.name === name.name);
      return table && index && { table, index };
    });
  }

  /** A table or an index. */
  findRelation(name: Name, certain = false): Relation | undefined {
    const table = this.findTable(name, certain);
    return table ? { table } : this.findIndex(name, certain);
  }

  findType(name: Name, certain = false): UserType | undefined {
    return this.find(name, certain, (schema) => this.catalog.typeNamed(schema, name.name));
  }

  findComposite(name: Name, certain = false): Table | undefined {
    const table = this.findTable(name, certain);
    return table?.kind === 'compositeType' ? table : undefined;
  }

  wasRemoved(name: Name): boolean {
    return this.catalog.wasRemoved(this.schemaFor(name), name.name);
  }

  /** A new record, not yet saved. It has every field, as copying is slow where that adds one. */
  blankTable(name: Name, kind: RelationKind, site?: Site): Table {
    return {
      id: this.catalog.next(),
      kind,
      schema: this.schemaFor(name),
      name: name.name,
      site,
      schemaIsKnown: site && this.knowsSchemaOf(name),
      mayBeOlder: false,
      dependencies: [],
      calls: [],
      columns: [],
      indexes: [],
      foreignKeys: [],
      checks: [],
      moreColumns: false,
      roughColumns: false,
      filled: false,
      unlogged: false,
      rowSecurity: false,
      partitionBy: undefined,
      strategy: undefined,
      partitionOf: undefined,
      bound: undefined,
      defaultPartition: false,
      inherits: undefined,
      ofType: undefined,
      clusteredOn: undefined,

      definition: undefined,

      dimensions: undefined,
      replicaIdentity: undefined,

      keyDroppedAt: undefined,
      analyzedAt: undefined,
    };
  }

  /** The table that a statement needs. One that the history never created is taken to exist. */
  table(name: Name): Table {
    const found = this.findTable(name, true);
    if (found) return found;
    // ALTER TABLE also takes the sequence of a serial column, which isn't tracked.
    const kind = /_seq\d*$/.test(name.name) ? 'sequence' : 'table';
    if (kind === 'table') this.catalog.learn({ hasOlderSchema: true });
    return this.save({ ...this.blankTable(name, kind), moreColumns: true });
  }

  /** For IF EXISTS. The caller saves a table that the history has never met, if it wants it kept. */
  tableIfExists(name: Name): Table | undefined {
    const found = this.findTable(name);
    if (found || this.wasRemoved(name)) return found;
    return { ...this.blankTable(name, 'table'), moreColumns: true };
  }
}
