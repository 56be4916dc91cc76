/**
 * This folder goes from what is wrong with a schema to the migrations that mend it. `plan.ts` chooses
 * the indexes to build and drop, `drafts.ts` puts them into migrations, and `files.ts` has the runner
 * write those out.
 */
import type { ForeignKey, Index, Table } from '../../catalog';

/** What a rule would have done about a finding, in a new migration. */
export type Mend =
  | { kind: 'indexKey'; key: ForeignKey }
  /** `definition` is what follows `ON table`. */
  | { kind: 'indexFilter'; column: string; definition: string }
  | { kind: 'dropRedundant' | 'dropUnused' | 'replaceBoolean' | 'replaceKey'; index: Index };

/** A finding about the schema as the whole history leaves it, rather than about one statement. */
export interface Standing {
  table: Table;
  mend?: Mend;
}
