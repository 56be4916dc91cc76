/**
 * This folder applies operations to a model of the database, as PostgreSQL would. Start here: this file
 * follows DO blocks and their branches, `statement.ts` runs one statement, and `catalog.ts` holds the result.
 */
import { strictest, type Guard } from '../sql/guards';
import type { OperationOf, Statement } from '../sql/operations';
import { decide } from './conditions';
import { doubtStatement } from './doubt-statement';
import { removeWithDependants } from './drop';
import { TEMPORARY_SCHEMA, type Batch, type Id, type Step, type Table } from './model';
import type { Session } from './session';
import { applyStatement } from './statement';

/** The parts of a CREATE SCHEMA are all one step. */
function fillSchema(
  session: Session,
  { name, elements }: OperationOf<'createSchema'>,
  guard?: Guard,
): void {
  const outer = session.localSearchPath;
  session.localSearchPath = [name, ...(outer ?? session.searchPath)];
  for (const element of elements) applyStatement(session, element, guard);
  session.localSearchPath = outer;
}

/** Where some statements stand: in what piece of SQL, in what DO block, and behind what guard. */
interface Frame {
  batch: Batch;
  block?: Step;
  guard?: Guard;
}

/** Applies the branch of an IF that runs. Returns false when a RETURN was reached, and undefined when one may have been. */
function runBranch(session: Session, operation: OperationOf<'if'>, frame: Frame) {
  // A guard that can't be answered is taken to let its statements run, and not to end the block.
  const { value: answer, isSure } = decide(session, operation.condition) ?? {};
  const idle = operation.then.every((each) =>
    each.operations.every(({ kind }) => kind === 'return'),
  );
  const [branch, other] =
    (answer ?? !idle) ? [operation.then, operation.else] : [operation.else, operation.then];
  if (answer !== undefined) {
    // Such a test is there to avoid a duplicate, and may do so in a way that isn't followed.
    const guard = isSure ? 'duplicates' : 'incomplete';
    return run(session, branch, { ...frame, guard: strictest(frame.guard, guard) });
  }
  for (const statement of other) doubtStatement(session, statement);
  run(session, branch, { ...frame, guard: 'uncertain' });
  return mayReturn([...branch, ...other]) ? undefined : true;
}

function mayReturn(statements: Statement[]): boolean {
  return statements
    .flatMap(({ operations }) => operations)
    .some(
      (each) =>
        each.kind === 'return' || (each.kind === 'if' && mayReturn([...each.then, ...each.else])),
    );
}

/** Applies statements in order. Returns false when a RETURN was reached, and undefined when one may have been. */
function run(session: Session, statements: Statement[], frame: Frame): boolean | undefined {
  const { batch, block } = frame;
  let goesOn: true | undefined = true;
  for (const statement of statements) {
    const {
      operations: [first],
      origin,
      redefinition,
      loop = block?.loop,
    } = statement;
    const step: Step = {
      origin,
      migration: session.migration,
      batch,
      block,
      loop,
      redefinition,
      locks: [],
    };
    const guard: Guard | undefined = goesOn ? strictest(frame.guard, statement.guard) : 'uncertain';
    session.steps.push(step);
    if (first?.kind === 'return') return false;
    if (first?.kind === 'block') {
      if (statement.faults?.length)
        applyStatement(session, { ...statement, operations: [] }, guard);
      run(session, first.body, { batch, block: block ?? step, guard });
    } else if (first?.kind === 'if') {
      const outcome = runBranch(session, first, { batch, block, guard });
      if (outcome === false) return false;
      goesOn &&= outcome;
    } else {
      applyStatement(session, statement, guard);
      if (first?.kind === 'createSchema') fillSchema(session, first, guard);
    }
  }
  return goesOn;
}

/** Applies what the server would get in one piece. */
export function applyBatch(
  session: Session,
  statements: Statement[],
  batch: Omit<Batch, 'statements'>,
): void {
  run(session, statements, { batch: { statements: statements.length, ...batch } });
}

/** Drops the temporary tables, and returns the others that the session changed. */
export function endSession(session: Session): Map<Id, Table> {
  const tables = new Map<Id, Table>();
  session.running = { failed: false, used: new Set() };
  for (const id of session.touched) {
    const table = session.catalog.table(id);
    if (table?.schema === TEMPORARY_SCHEMA) removeWithDependants(session, table);
    else if (table) tables.set(id, table);
  }
  return tables;
}
