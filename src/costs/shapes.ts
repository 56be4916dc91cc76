/** A catalog table in the simulator's terms. */
import {
  allowedValueCount,
  baseType,
  columnNamed,
  columnsIn,
  keyColumn,
  type Catalog,
  type Index,
  type Table,
} from '../catalog';
import * as simulator from '../simulator';
import type { ColumnStatistics } from '../statistics/snapshot';
import { contentsOf } from './contents';
import type { Size } from './sizes';

/** Stands in for the columns of a table that the history doesn't define. */
const UNKNOWN_ROW_BYTES = 100;
/** What a partial index is taken to hold, as the planner guesses for a test it knows nothing of. */
const PARTIAL_INDEX_SHARE = 0.5;

export class TableShape {
  constructor(
    readonly catalog: Catalog,
    readonly table: Table | undefined,
    readonly size: Size,
  ) {}

  measured(name: string | undefined): ColumnStatistics | undefined {
    return this.size.statistics?.columns.find((column) => column.name === name);
  }

  column(name: string | undefined): simulator.Column {
    const declared = this.table && columnNamed(this.table, name)?.type;
    const type = declared ? baseType(this.catalog, declared) : undefined;
    return simulator.columnOfType(
      {
        name: type?.name ?? 'text',
        modifiers: type?.modifiers,
        isArray: type?.array,
        isEnum: this.catalog.type(type?.id)?.kind === 'enum',
      },
      this.measured(name),
    );
  }

  get heap(): simulator.Table {
    const { table, size } = this;
    const names = new Set(table?.columns.map(({ name }) => name));
    const partlyKnown = !table || table.moreColumns;
    const measured = partlyKnown ? (size.statistics?.columns ?? []) : [];
    for (const { name } of measured) names.add(name);
    const rest =
      partlyKnown && measured.length === 0 ? simulator.rowOfBytes(UNKNOWN_ROW_BYTES) : [];
    return {
      rows: size.rows,
      columns: [...[...names].map((name) => this.column(name)), ...rest],
      pages: size.statistics?.pages,
    };
  }

  /** How many different keys there are, where the definition or the snapshot says. */
  distinctKeys(columns: readonly (string | undefined)[]): number | undefined {
    let product = 1;
    for (const name of columns) {
      if (name === undefined || !this.table) return undefined;
      const count =
        this.measured(name)?.distinctValues || allowedValueCount(this.catalog, this.table, name);
      if (count === undefined) return undefined;
      product *= count;
    }
    return Math.min(product, Math.max(1, this.size.rows));
  }

  /** An expression is sized like the first column in it, and an unknown index like one on a bigint. */
  index(index: Index | undefined): simulator.IndexShape {
    if (!index) return { columns: [simulator.columnOfType({ name: 'int8' })] };
    return {
      method: index.method,
      contents: contentsOf(this, index),
      columns: index.keys.map(({ expression }) => this.column(columnsIn(expression)[0])),
      include: index.include.map((name) => this.column(name)),
      unique: index.unique,
      distinctValues: this.distinctKeys(index.keys.map(keyColumn)),
      rowShare: index.predicate && PARTIAL_INDEX_SHARE,
    };
  }

  /** A table from before the history is taken to have one more, its primary key. */
  get indexes(): simulator.IndexShape[] {
    const known = this.table?.indexes ?? [];
    return (this.table?.site ? known : [...known, undefined]).map((index) => this.index(index));
  }

  changeOfAllRows(verb: 'UPDATE' | 'DELETE'): simulator.LockWork {
    return verb === 'UPDATE' ? { kind: 'update', indexes: this.indexes } : { kind: 'delete' };
  }

  /** What the indexes take on disk, if the snapshot has them all. */
  measuredBytes(indexes: readonly Index[]): number | undefined {
    const measured = this.size.statistics?.indexes ?? [];
    const sizes = indexes.map(({ name }) => measured.find((index) => index.name === name)?.bytes);
    const total = sizes.reduce<number>((sum, bytes) => sum + (bytes ?? NaN), 0);
    return Number.isNaN(total) ? undefined : total;
  }
}
