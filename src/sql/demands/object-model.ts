/** The objects that the catalog has no record for, as no rule but the verdict asks about them. */
import type { Expression, Name } from '../operations';
import type { References } from '../query';

export type Attachment = 'trigger' | 'policy' | 'rule';

/** Those that lie in a schema. */
export const SCHEMA_OBJECTS = [
  'collation',
  'conversion',
  'operator class',
  'operator family',
  'statistics object',
  'text search configuration',
  'text search dictionary',
  'text search parser',
  'text search template',
] as const;

/** Each is its noun in a message. */
export type ObjectKind =
  | Attachment
  | (typeof SCHEMA_OBJECTS)[number]
  | 'access method'
  | 'cast'
  | 'event trigger'
  | 'extension'
  | 'foreign-data wrapper'
  | 'language'
  | 'publication'
  | 'schema'
  | 'server'
  | 'user mapping';

export interface ObjectName {
  object: ObjectKind;
  name: Name;
  /** The table that an attachment hangs on. */
  table?: Name;
  /** An operator class's or family's index method, or a user mapping's server. */
  within?: string;
}

/** What some kinds of object say about themselves. */
export interface Traits {
  /** A trigger FOR EACH ROW, which partitions get too. */
  forEachRow?: boolean;
  hasTransitionTables?: boolean;
  /** A policy's. */
  clauses?: ('USING' | 'WITH CHECK')[];
  /** An operator class that an index needn't name. */
  isDefault?: boolean;
}

/** A change to an object's parts, each named as in a message: "the option `host`". */
export interface MemberChange {
  verb: 'add' | 'drop' | 'keep';
  member: string;
  /** It doesn't fail where the part is, or isn't, there. */
  lenient?: boolean;
}

export interface Published {
  table: Name;
  columns?: string[];
  filter?: Expression;
}

export type ObjectDemand =
  | ({
      kind: 'create';
      onClash: 'fail' | 'skip' | 'replace';
      query?: References;
      calls?: string[];
      traits?: Traits;
      /** The parts that it starts with, where those are known. */
      members?: string[];
    } & ObjectName)
  | ({ kind: 'drop'; ifExists: boolean; cascade: boolean } & ObjectName)
  /** With no change, it only has to be there. What the statement creates then depends on it. */
  | ({
      kind: 'alter';
      renameTo?: string;
      moveTo?: string;
      changes?: MemberChange[];
      /** It is defined anew in a way that isn't followed, so what it needs, or its parts, are no longer known. */
      forgets?: 'needs' | 'members';
    } & ObjectName)
  | ({ kind: 'rewritePolicy'; query: References; calls: string[] } & ObjectName &
      Pick<Traits, 'clauses'>)
  | {
      kind: 'domainConstraints';
      domain: Name;
      changes: MemberChange[];
      isNew?: boolean;
      scans?: boolean;
    }
  | {
      kind: 'publish';
      publication: string;
      verb: 'create' | 'add' | 'drop' | 'set';
      allTables: boolean;
      tables: Published[];
      schemas: string[];
      viaRoot?: boolean;
    };
