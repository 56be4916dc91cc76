/**
 * How the verdict gets its say. The catalog shows each part of a statement to a `Checker` just before it
 * applies that part, and records what comes back. A refused statement is applied all the same, as its author meant it.
 */
import type { Origin } from '../source/sql-text';
import type { Fault } from '../sql/faults';
import type { Guard } from '../sql/guards';
import type {
  Alteration,
  ConstraintDefinition,
  Operation,
  OperationOf,
  Statement,
} from '../sql/operations';
import type { Step, Table } from './model';
import type { Session } from './session';

export type Part =
  /** With `mayBeSkipped`, IF NOT EXISTS may keep the server from looking at the definitions. */
  | { kind: 'statement'; statement: Statement; mayBeSkipped: boolean }
  | { kind: 'operation'; operation: Operation }
  /** `table` is as the subcommands before have left it. `unaltered` is as it was before them all. */
  | { kind: 'alteration'; table: Table; unaltered: Table; alteration: Alteration; only: boolean }
  | { kind: 'constraint'; table: Table; constraint: ConstraintDefinition; withTable: boolean }
  /** These two come afterwards, for what can be checked only once the table has all its columns. */
  | { kind: 'created'; table: Table; operation: OperationOf<'createTable'> }
  | { kind: 'altered'; table: Table; unaltered: Table; alterations: Alteration[] };

/** A reason for the server to refuse a statement. Some hold only under conditions that are settled when a rule asks. */
export interface Refusal extends Fault {
  origin?: Origin;
  /** The object is there already. */
  duplicate?: boolean;
  /** It rests on no other statement. */
  standalone?: boolean;
  /** The column that is missing, where the statement's place among its neighbours isn't known. */
  racesFor?: string;
  /** It holds only if the history starts from an empty database. */
  needsEmptyStart?: boolean;
  /** It holds only if this entry in the catalog's `unknownNames` turns out to be a mistake. */
  unknownName?: string;
  /** That name most likely exists, so the statement isn't taken to fail. */
  isUnlikely?: boolean;
  /** It holds only if this statement ran in the same transaction. */
  after?: Step;
  /** It is about what an index may hold, which has a rule of its own. */
  aboutIndex?: boolean;
  /** It is about dropping NOT NULL from a key's column, which a builder may do unasked. */
  keepsNotNull?: boolean;
  /** What the mistake may really lie in. These are put in doubt, so that it is reported only once. */
  suspects?: ({ table: Table; column?: string } | { name: string })[];
}

export type Checker = (session: Session, part: Part) => Refusal[];

/** Whether the statement's guard would let the failure through, and so fail the migration. */
function escapes(guard: Guard | undefined, { duplicate, standalone, racesFor }: Refusal): boolean {
  if (guard === 'unordered') return standalone ?? racesFor !== undefined;
  return guard === undefined || (guard === 'duplicates' && !duplicate);
}

export function submit(session: Session, part: Part): void {
  const { checker, catalog, doubts, running } = session;
  if (!checker) return;
  session.knows.assumedEmptyStart = false;
  for (const refusal of catalog.journal.readOnly(() => checker(session, part))) {
    for (const each of refusal.suspects ?? []) {
      if ('name' in each) doubts.addName(each.name, ['attachments']);
      else if (each.column === undefined) doubts.addKeys(each.table);
      else doubts.addColumn(each.table, each.column);
    }
    if (running.failed) continue;
    running.failed = !(
      refusal.acceptedFrom ??
      refusal.refusedFrom ??
      refusal.after ??
      refusal.isUnlikely
    );
    if (escapes(running.guard, refusal))
      session.record({ kind: 'refused', site: session.site(refusal.origin), refusal });
  }
}
