/** Which indexes to build and to drop, and what is left for a person to do. */
import {
  columnNamed,
  keyNames,
  quotedName,
  tableName,
  type Catalog,
  type ForeignKey,
  type Index,
  type Table,
} from '../../catalog';
import { chooseIndexName } from '../../catalog/names';
import { booleanValue } from '../../sql/booleans';
import { quoteIdentifier } from '../../sql/quote';
import type { Snapshot } from '../../statistics/snapshot';
import { columnList, definitionSql } from './index-sql';
import type { Standing } from './standing';
import { sharedIndexes } from './shared-indexes';

export interface PlannedIndex {
  isDropped: boolean;
  isForKey?: boolean;
  table: Table;
  name: string;
  columns: string[];
  predicate?: string;
  unique?: boolean;
  /** What follows `ON table`. */
  definition: string;
  /** A sentence. */
  why: string;
  /** On a partitioned table, the same index on each partition. */
  parts?: PlannedIndex[];
}

export interface Plan {
  /** Those to build come first, as one may take over from one to drop. */
  indexes: PlannedIndex[];
  /** Whole sentences. */
  byHand: string[];
}

export interface Wishes {
  /** The rare value of a boolean column, by `table.column`. */
  rareValues: ReadonlyMap<string, boolean>;
  snapshot?: Snapshot;
}

class Planner {
  readonly builds: PlannedIndex[] = [];
  readonly drops: PlannedIndex[] = [];
  readonly byHand: string[] = [];
  /** As `schema.name`. A retry drops an index by its name, so that name must be nobody else's. */
  readonly #taken: Set<string>;

  constructor(
    readonly catalog: Catalog,
    readonly wishes: Wishes,
  ) {
    const live = wishes.snapshot?.tables ?? [];
    this.#taken = new Set(
      live.flatMap((table) =>
        [table, ...table.indexes].map(({ name }) => `${table.schema}.${name}`),
      ),
    );
  }

  #indexOn(
    table: Table,
    columns: string[],
    why: string,
    { predicate, keys = columnList(columns) }: { predicate?: string; keys?: string } = {},
  ): PlannedIndex {
    const isTaken = (name: string) => this.#taken.has(`${table.schema}.${name}`);
    const name = chooseIndexName(this.catalog, table, columns, undefined, isTaken);
    this.#taken.add(`${table.schema}.${name}`);
    const definition = keys + (predicate ? ` WHERE ${predicate}` : '');
    const parts =
      table.partitionBy &&
      this.catalog
        .partitionsOf(table)
        .map((part) => this.#indexOn(part, columns, why, { predicate, keys }));
    return { isDropped: false, table, name, columns, predicate, definition, why, parts };
  }

  indexKeys(table: Table, all: readonly ForeignKey[]): void {
    for (const { columns, keys } of sharedIndexes(all)) {
      const parents = new Set(
        keys.flatMap(({ references }) => this.catalog.table(references) ?? []),
      );
      const why = `For the foreign key${keys.length > 1 ? 's' : ''} to ${[...parents].map(tableName).join(' and ')}.`;
      this.builds.push({ ...this.#indexOn(table, columns, why), isForKey: true });
    }
  }

  indexFilter(table: Table, column: string, keys: string): void {
    const why = `For real queries that filter on ${column}.`;
    const isServed = this.builds.some(
      (other) =>
        other.table === table && other.columns[0] === column && keys === columnList([column]),
    );
    if (!isServed) this.builds.push(this.#indexOn(table, [column], why, { keys }));
  }

  /** Whether it can be dropped with no lock that blocks, and built again by the down part. */
  drop(table: Table, index: Index, why: string): boolean {
    const { name, unique, constraint } = index;
    const definition = definitionSql(index);
    const isPlain = !constraint && !table.partitionBy && !table.dimensions;
    if (isPlain && definition !== undefined) {
      this.drops.push({
        isDropped: true,
        table,
        name,
        columns: keyNames(index),
        unique,
        definition,
        why,
      });
      return true;
    }
    const statement = constraint
      ? `ALTER TABLE ${quotedName(table)} DROP CONSTRAINT ${quoteIdentifier(name)}`
      : `DROP INDEX ${isPlain ? 'CONCURRENTLY ' : ''}${quotedName({ ...table, name })}`;
    const reason = isPlain
      ? "Its definition can't be written back for a down part"
      : `It can't be dropped concurrently${constraint ? ', and code may name it in ON CONFLICT' : ''}`;
    this.byHand.push(
      `${name} is left as it is. ${reason}. To drop it, run \`${statement}\`${isPlain ? '' : ' under a lock_timeout'}.`,
    );
    return false;
  }

  replaceBoolean(table: Table, index: Index): void {
    const columns = keyNames(index);
    const [column = ''] = columns;
    const subject = `${tableName(table)}.${column}`;
    const trueShare = this.wishes.snapshot?.tables
      .find((each) => tableName(each) === tableName(table))
      ?.columns.find(({ name }) => name === column)?.trueShare;
    const known =
      this.wishes.rareValues.get(subject) ??
      (trueShare === undefined ? undefined : trueShare <= 0.5);
    // Most rows keep their default.
    const rare = known ?? !booleanValue(columnNamed(table, column)?.default);
    if (!this.drop(table, index, 'A partial index takes its place.')) return;
    const predicate = `${rare ? '' : 'NOT '}${quoteIdentifier(column)}`;
    const why = `In place of ${index.name}, for the rows where ${column} is ${rare}.`;
    const isPlanned = this.builds.some(
      (other) =>
        other.table === table &&
        other.predicate === predicate &&
        other.columns.join() === columns.join(),
    );
    if (!isPlanned) this.builds.push(this.#indexOn(table, columns, why, { predicate }));
    if (known === undefined) {
      this.byHand.push(
        `Check that ${rare} is the rare value of ${subject}. If it isn't, give --rare ${subject}=${!rare}.`,
      );
    }
  }
}

export function planFor(findings: readonly Standing[], catalog: Catalog, wishes: Wishes): Plan {
  const planner = new Planner(catalog, wishes);
  const keysByTable = new Map<Table, ForeignKey[]>();
  for (const { table, mend } of findings) {
    if (mend?.kind === 'indexKey')
      keysByTable.set(table, [...(keysByTable.get(table) ?? []), mend.key]);
  }
  for (const [table, keys] of keysByTable) planner.indexKeys(table, keys);

  for (const { table, mend } of findings) {
    if (!mend) continue;
    if (mend.kind === 'indexFilter') planner.indexFilter(table, mend.column, mend.definition);
    if (mend.kind === 'replaceBoolean') planner.replaceBoolean(table, mend.index);
    if (mend.kind === 'dropRedundant')
      planner.drop(table, mend.index, 'Another index serves the same searches.');
    if (mend.kind === 'dropUnused')
      planner.drop(table, mend.index, 'The snapshot shows that it was never scanned.');
  }
  return { indexes: [...planner.builds, ...planner.drops], byHand: planner.byHand };
}
