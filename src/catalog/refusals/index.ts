/**
 * Tells which statements the server would refuse. Each statement gets a `Hearing`, in which its
 * demands and operations are held against the catalog. The statement is applied all the same, as
 * its author meant it, and what it touches is put in doubt, so that one mistake is reported once.
 * `knowledge.ts` says what can be vouched for, and `verdict.ts` what a rule may report.
 */
import type { Demand, Guard } from '../../sql/demands/model';
import type { Operation, Statement } from '../../sql/operations';
import { noteColumnValues } from '../column-values';
import { noteMissedDrops } from '../missed-drops';
import { noteSequences } from '../sequences';
import type { Session } from '../session';
import { noteSkipped } from '../skipped';
import { createdBy, noteOperation, subjectsOf } from './bookkeeping';
import { vetDemand } from './demands';
import { vetDropped } from './dependants';
import { doubtStatement } from './doubts';
import { Hearing } from './hearing';
import { sweep } from './objects/cascade';
import { maySkip, vetAlteredTable, vetNewTable, vetOperation } from './operations';
import { vetResult } from './views';

function hearOperation(
  hearing: Hearing,
  statement: Statement,
  operation: Operation,
  apply: () => void,
) {
  const { session } = hearing;
  hearing.origin = undefined;
  const subjects = subjectsOf(hearing, operation);
  const result = statement.demands?.find((each) => each.kind === 'result');
  vetOperation(hearing, operation);
  const noteResult =
    operation.kind === 'createFromQuery' && result && !maySkipChecks(hearing, operation)
      ? vetResult(hearing, operation, result)
      : undefined;
  noteSkipped(hearing, operation);
  // What a failing statement drops is found by name, so that must be done while it is there.
  if (hearing.failed) doubtStatement(hearing, statement);
  apply();
  noteOperation(hearing, operation, subjects);
  noteSequences(session, operation);
  if (operation.kind === 'createTable') {
    const table = createdBy(hearing, operation);
    if (table) vetNewTable(hearing, table, operation);
  } else if (operation.kind === 'alterTable') {
    const table = session.findTable(operation.table);
    if (table) vetAlteredTable(hearing, table, operation);
  }
  noteResult?.();
}

function mayNotApply(
  session: Session,
  { operations: [first], origin: { file }, demands }: Statement,
): boolean {
  const { senders } = session.catalog.ledger;
  if (!senders.get(file)) senders.set(file, session.migration);
  // A .sql file that a script sends may already have been taken for a migration of its own.
  if (senders.get(file) !== session.migration) return true;
  const isOptional =
    first?.kind === 'alterTable' &&
    first.ifExists &&
    !demands?.some((each) => each.kind === 'type' && each.expects === 'composite');
  return isOptional && !session.findTable(first.table)?.site;
}

/** Whether IF NOT EXISTS may find its name taken, and the server then look at no definition. */
function maySkipChecks(hearing: Hearing, operation: Operation): boolean {
  if (operation.kind === 'createTable' || operation.kind === 'createFromQuery') {
    return (
      !('relation' in operation && operation.relation === 'view') && maySkip(hearing, operation)
    );
  }
  if (operation.kind !== 'alterTable') return false;
  return operation.alterations.some((each) => {
    if (each.kind !== 'addColumn' || !each.ifNotExists) return false;
    const table = hearing.session.findTable(operation.table, true);
    const isAddedTwice = operation.alterations.some(
      (other) =>
        other !== each && other.kind === 'addColumn' && other.column.name === each.column.name,
    );
    return !table || isAddedTwice || !hearing.knows.lacksColumn(table, each.column.name);
  });
}

/** Applies a statement that holds no others, and records why the server would refuse it, if it would. */
export function hear(
  session: Session,
  statement: Statement,
  given: Guard | undefined,
  apply: (operation: Operation) => void,
): void {
  const { operations, demands = [] } = statement;
  const [first] = operations;
  const guard = mayNotApply(session, statement) ? 'uncertain' : given;
  const hearing = (session.hearing = new Hearing(session, guard));
  const isSkipped = first !== undefined && maySkipChecks(hearing, first);
  if (first?.kind === 'createTable' && first.partitionBy) hearing.mentioned.add(first.table.name);
  const isUnsure = guard === 'uncertain' || first?.kind === 'unreadable';
  if (isUnsure) doubtStatement(hearing, statement);
  noteColumnValues(session, statement);
  if (guard !== 'uncertain') noteMissedDrops(session, statement);
  const isLate = (demand: Demand) => demand.kind === 'domainConstraints' && demand.isNew === true;
  for (const demand of demands) {
    if (isSkipped ? demand.kind === 'fault' && demand.acceptedFrom : !isLate(demand))
      vetDemand(hearing, demand);
  }
  for (const operation of operations)
    hearOperation(hearing, statement, operation, () => apply(operation));
  for (const demand of demands.filter(isLate)) vetDemand(hearing, demand);
  vetDropped(hearing);
  if (
    hearing.dropped.size > 0 ||
    [...operations, ...demands].some((each) => 'cascade' in each && each.cascade)
  )
    sweep(hearing);
  for (const demand of demands) if (demand.kind === 'obscure') hearing.knows.obscure(demand);
  if (isUnsure || hearing.failed) doubtStatement(hearing, statement);
  session.catalog.ledger.latest.set('migration', session.migration);
}

/** For statements that may have run though the catalog has passed them over, or the other way round. */
export function doubt(session: Session, statements: readonly Statement[]): void {
  const hearing = new Hearing(session, 'uncertain');
  for (const statement of statements) doubtStatement(hearing, statement);
}

/** For a migration that ran, and of which nothing is known. */
export function doubtEverything(session: Session): void {
  new Hearing(session, 'uncertain').knows.obscure({ aspects: ['everything'] });
}
