import type { LockTimeout, Name, ReindexScope } from '../sql/operations';
import type { Query, QueryVerb } from '../sql/query';
import type { Refusal } from './checking';
import type { Check, Column, ForeignKey, Id, Index, Site, Table } from './model';

/** Why a table is written anew. */
export type RewriteCause =
  | {
      kind: 'type';
      column: string;
      from?: string;
      to: string;
      unlessUtc: boolean;
      /** Its USING only says that the values are in UTC, which the session's time zone can say for free. */
      readsAsUtc: boolean;
      /** From one enum to another that has all of its labels, and these besides. */
      addedLabels?: readonly string[];
    }
  | { kind: 'column'; column: string; because: string }
  | { kind: 'command'; command: string };

/** What a statement did that a rule may judge. Each `table` is as it stood just before. */
export type Change = { site: Site } & (
  | {
      kind: 'createIndex';
      table: Table;
      index: Index;
      concurrently: boolean;
      ifNotExists: boolean;
      /** It reads the whole table under one lock. ON ONLY doesn't, nor an index that is there. */
      builds: boolean;
    }
  | {
      kind: 'dropIndex';
      name: string;
      /** Both are missing for an index that the history doesn't have. */
      table?: Table;
      index?: Index;
      concurrently: boolean;
      ifExists: boolean;
      /** The history has dropped it before. */
      gone: boolean;
    }
  | {
      kind: 'reindex';
      scope: ReindexScope;
      /** It is about a partitioned table or index, whose parts are each rebuilt in a transaction of their own. */
      partitioned: boolean;
      name?: string;
      /** The tables concerned, as far as they are known. */
      tables: Table[];
      index?: Index;
      concurrently: boolean;
    }
  | { kind: 'dropKey'; table: Table; index: Index }
  | { kind: 'addKey'; table: Table; index: Index; builds: boolean }
  | {
      kind: 'addForeignKey';
      table: Table;
      key: ForeignKey;
      referenced: Table;
      scans: boolean;
      /** The migration has added one of its columns and left it null, so no row has a parent. */
      onEmptyColumn: boolean;
    }
  | { kind: 'enforceForeignKey'; table: Table; key: ForeignKey; referenced?: Table }
  | { kind: 'checkVirtualColumn'; table: Table; column: string }
  | {
      /** A type change that spares the heap, but builds or checks these again. */
      kind: 'redoDependants';
      table: Table;
      column: string;
      /** It only restates the type, as builders do to alter anything about a column. */
      sameType: boolean;
      indexes: Index[];
      checks: Check[];
      foreignKeys: ForeignKey[];
    }
  | { kind: 'addCheck'; table: Table; check: Check }
  | { kind: 'validate'; table: Table; name: string; added?: Site; referenced?: Table }
  | {
      kind: 'setNotNull';
      table: Table;
      column: string;
      byPrimaryKey: boolean;
      /** The statements just before dropped the same constraint, as builders do to alter a column. */
      restated: boolean;
    }
  | { kind: 'rewrite'; table?: Table; cause: RewriteCause }
  | { kind: 'checkDomain'; domain: string; tables: Table[] }
  | { kind: 'attachUnproven'; table: Table; partition: Table }
  /** The parent's indexes and foreign keys that the partition has no match for. */
  | { kind: 'attachUnprepared'; partition: Table; indexes: Index[]; foreignKeys: ForeignKey[] }
  /** A new partition makes the server look for its rows in the default one. */
  | { kind: 'scanDefaultPartition'; partition: Table }
  | {
      kind: 'detachPartition';
      table: Table;
      partition: Table;
      concurrently: boolean;
      hasDefault: boolean;
    }
  | { kind: 'changeAllRows'; table: Table; verb: 'UPDATE' | 'DELETE' }
  | {
      kind: 'query';
      verb: QueryVerb;
      query: Query;
      /** What each name in the query stood for. */
      tables: ReadonlyMap<Name, Table>;
    }
  | { kind: 'addColumn'; table: Table; column: Column; required: boolean }
  | { kind: 'dropColumn'; table: Table; column: string; ifExists: boolean }
  | { kind: 'renameColumn'; table: Table; column: string; to: string }
  | { kind: 'dropTable'; table: Table; ifExists: boolean }
  | { kind: 'renameTable'; table: Table; to: string }
  | { kind: 'truncateCascade'; table: Table; reaches: Table[] }
  | { kind: 'dropReplicaIdentity'; table: Table; key: string; published: boolean }
  | { kind: 'disableTriggers'; table: Table }
  | { kind: 'useNewEnumValue'; type: Name; value: string; added: Site; created?: Site }
  | { kind: 'begin' }
  | { kind: 'commit' }
  | ({ kind: 'setLockTimeout' } & LockTimeout)
  | { kind: 'refused'; refusal: Refusal }
  | { kind: 'unsent' }
  /** IF NOT EXISTS found `what`, which `differs` from the definition given. */
  | { kind: 'skipped'; what: string; differs: string; made?: Site }
  /** IF EXISTS found nothing under the name `written`, which differs only in case from `meant`. */
  | { kind: 'missedDrop'; noun: string; written: string; meant: string; owner?: Id }
  /** CREATE TYPE found the enum there already, and its failure was caught. It would have had these labels. */
  | { kind: 'skippedEnum'; type: Id; labels: readonly string[] }
  /** A builder call has begun to define the column anew. */
  | { kind: 'redefineColumn'; table: Table; column: Column }
  /** A statement that may save values elsewhere reads these columns of these tables; `*` is all. */
  | { kind: 'readColumns'; tables: Id[]; columns: string[] }
  | { kind: 'updateColumns'; table: Table; columns: string[] }
  | { kind: 'deleteRows'; table: Table }
  /** An INSERT … SELECT from `sources` leaves these NOT NULL columns null. */
  | { kind: 'insertNulls'; table: Table; columns: string[]; sources: Table[] }
  /** A function or procedure that isn't built in is called, and may write to any table. */
  | { kind: 'callRoutine' }
  | { kind: 'emptyTable'; table: Table }
  | { kind: 'unreadable'; reason: string }
);

export type ChangeOf<Kind extends Change['kind']> = Change & { kind: Kind };
