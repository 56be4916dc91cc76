/**
 * The statistics file. Users commit it, so version 1 is frozen: a later release may add fields,
 * which this reader skips, but changing or removing one needs a new version. An added field is
 * optional, because older files lack it.
 */
import type { Server } from '../simulator/server';
import { between, flag, list, nullable, object, optional, text, time, type Reader } from './shape';
import { readStored } from './stored-file';

export { SnapshotError } from './stored-file';

export const SNAPSHOT_FORMAT = 'pg-migrations-statistics';
export const SNAPSHOT_VERSION = 1;
export const SNAPSHOT_FILE = 'pg-statistics.json';

export interface Snapshot {
  readonly format: typeof SNAPSHOT_FORMAT;
  readonly version: typeof SNAPSHOT_VERSION;
  /** ISO 8601, by the server's clock. */
  readonly takenAt: string;
  /** When the scan counters last started from zero; null if the server records no reset. */
  readonly statisticsResetAt: string | null;
  readonly server: ServerStatistics;
  readonly lockTimeout?: LockTimeouts;
  readonly tables: readonly TableStatistics[];
  /** Missing unless they were asked for, and could be read. */
  readonly queries?: readonly QueryStatistics[];
}

/** In milliseconds; null where none is set. The role's overrides the database's, and 0 turns it off. */
export interface LockTimeouts {
  /** Of the role that took the snapshot, which may not be the one that runs migrations. */
  readonly role: number | null;
  readonly database: number | null;
}

/** What some statements ask of one table, and what they have spent since the server began to count. */
export interface QueryStatistics {
  readonly schema: string;
  readonly table: string;
  readonly predicates: readonly Predicate[];
  readonly calls: number;
  /** From the buffers or the disk, by the whole statements. */
  readonly blocksRead: number;
}

const PREDICATE_KINDS = ['equal', 'equal-lower', 'range', 'join', 'other'] as const;

export interface Predicate {
  readonly column: string;
  readonly kind: (typeof PREDICATE_KINDS)[number];
}

export type ServerStatistics = Server;

/** A parent's figures include those of all its partitions or child tables. */
export interface TableStatistics {
  readonly schema: string;
  readonly name: string;
  /** Estimated from the size on disk where ANALYZE hasn't counted them. */
  readonly rows: number;
  readonly pages: number;
  /** Partitions or child tables with storage, at any depth; 0 for a plain table. */
  readonly partitions: number;
  /** The table that this is a partition or child of, and whose figures include it. */
  readonly parent: { readonly schema: string; readonly name: string } | null;
  readonly seqScans: number;
  readonly seqTuplesRead: number;
  readonly indexScans: number;
  /** Only those that have been analysed, and that the role may read. */
  readonly columns: readonly ColumnStatistics[];
  readonly indexes: readonly IndexStatistics[];
  readonly integerKeys?: readonly IntegerKey[];
}

/** A smallint or integer column that a sequence fills, or that is the whole primary key. */
export interface IntegerKey {
  readonly column: string;
  readonly bytes: number;
  /** Of the type's positive values, rounded down to a hundredth so that it gives no key away. */
  readonly usedShare: number;
}

export interface ColumnStatistics {
  readonly name: string;
  /** Of the values that aren't null, as stored. */
  readonly averageBytes: number;
  readonly nullShare: number;
  /** A count, never pg_stats's negative ratio; null if unknown. */
  readonly distinctValues: number | null;
  /** Between value order and heap order, from -1 to 1; null if unknown. */
  readonly correlation: number | null;
  /** For a boolean: how many of the values that aren't null are true. */
  readonly trueShare?: number;
  /** For UUIDs that lead a primary key, also as text. Version 0 stands for those with no valid version. */
  readonly uuidVersions?: readonly { readonly version: number; readonly share: number }[];
}

export interface IndexStatistics {
  readonly name: string;
  /** Null if unknown, as on a hypertable, whose chunks' indexes aren't tied to the parent's. */
  readonly scans: number | null;
  readonly bytes: number;
  readonly definition?: IndexOutline;
}

/** An index without its expressions, which may hold values. */
export interface IndexOutline {
  readonly method: string;
  /** The key columns in order, without those of INCLUDE; null for an expression. */
  readonly columns: readonly (string | null)[];
  readonly unique: boolean;
  readonly valid: boolean;
  readonly partial: boolean;
  /** Where the predicate says only that these columns aren't null. */
  readonly whereNotNull?: readonly string[];
}

const share = between(0, 1);
const amount = between(0, Number.MAX_SAFE_INTEGER);
const memory = between(1, Number.MAX_SAFE_INTEGER);
const counter = between(0, Number.MAX_VALUE);

/** A later release may know more kinds. */
const predicateKind: Reader<Predicate['kind']> = (value, path) =>
  PREDICATE_KINDS.find((kind) => kind === text(value, path)) ?? 'other';

const indexOutline: Reader<IndexOutline> = object({
  method: text,
  columns: list(nullable(text)),
  unique: flag,
  valid: flag,
  partial: flag,
  whereNotNull: optional(list(text)),
});

const readContents: Reader<Omit<Snapshot, 'format' | 'version'>> = object({
  takenAt: time,
  statisticsResetAt: nullable(time),
  server: object({
    postgresVersion: between(1, 1000),
    sharedBuffers: memory,
    effectiveCacheSize: memory,
    workMem: memory,
    maintenanceWorkMem: memory,
    randomPageCost: amount,
    seqPageCost: amount,
    cpuTupleCost: amount,
    cpuIndexTupleCost: amount,
    cpuOperatorCost: amount,
  }),
  lockTimeout: optional(object({ role: nullable(amount), database: nullable(amount) })),
  tables: list(
    object({
      schema: text,
      name: text,
      rows: amount,
      pages: amount,
      partitions: amount,
      parent: nullable(object({ schema: text, name: text })),
      seqScans: counter,
      seqTuplesRead: counter,
      indexScans: counter,
      columns: list(
        object({
          name: text,
          averageBytes: amount,
          nullShare: share,
          distinctValues: nullable(amount),
          correlation: nullable(between(-1, 1)),
          trueShare: optional(share),
          uuidVersions: optional(list(object({ version: amount, share }))),
        }),
      ),
      indexes: list(
        object({
          name: text,
          scans: nullable(counter),
          bytes: amount,
          definition: optional(indexOutline),
        }),
      ),
      integerKeys: optional(list(object({ column: text, bytes: amount, usedShare: share }))),
    }),
  ),
  queries: optional(
    list(
      object({
        schema: text,
        table: text,
        predicates: list(object({ column: text, kind: predicateKind })),
        calls: counter,
        blocksRead: counter,
      }),
    ),
  ),
});

/** @throws SnapshotError if the file is missing, damaged or of a newer format. */
export function readSnapshot(path: string): Snapshot {
  const kind = { format: SNAPSHOT_FORMAT, version: SNAPSHOT_VERSION } as const;
  const names = { title: 'Statistics file', noun: 'a statistics snapshot', command: 'snapshot' };
  return { ...kind, ...readStored(path, { ...kind, ...names }, readContents) };
}
