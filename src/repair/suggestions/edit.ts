import type { ChangeOf, Column, ForeignKey, Index, Site, Step, Table } from '../../catalog';

/** What a rule would like changed. Whether and how the source allows that is decided here. */
export type Edit =
  | {
      kind: 'concurrently';
      change: ChangeOf<'createIndex' | 'dropIndex' | 'reindex' | 'detachPartition'>;
    }
  | { kind: 'leaveTransaction'; step: Step }
  | { kind: 'dropBeforeRetry'; change: ChangeOf<'createIndex'> }
  | { kind: 'notValid'; change: ChangeOf<'addForeignKey' | 'addCheck'> }
  | { kind: 'usingIndex'; change: ChangeOf<'addKey'> }
  | { kind: 'lockTimeout'; before: Step }
  | { kind: 'liftTimeout'; build: Step }
  | { kind: 'analyze'; table: Table; after: Site }
  | { kind: 'addIndex'; table: Table; key: ForeignKey }
  | { kind: 'removeIndex'; table: Table; index: Index; cover: Index }
  | { kind: 'makePartial'; table: Table; index: Index; keep: 'true' | 'false' | 'notNull' }
  | { kind: 'changeMethod'; table: Table; index: Index; method: 'btree' | 'brin' }
  | { kind: 'uuidv7'; table: Table; column: Column }
  | { kind: 'timestamptz'; table: Table; column: Column };

export type EditOf<Kind extends Edit['kind']> = Edit & { kind: Kind };
