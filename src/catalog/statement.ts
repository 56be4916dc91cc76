/** Applies one statement that holds no others: each part is checked, then applied, and then the doubts follow. */
import type { Guard } from '../sql/guards';
import { altering } from '../sql/objects';
import { altersTable, handle, type Statement } from '../sql/operations';
import { submit } from './checking';
import { noteColumnValues } from './column-values';
import { doubtCalls, doubtStatement } from './doubt-statement';
import { noteMissedDrops } from './missed-drops';
import type { Id } from './model';
import { useType } from './name-uses';
import { doubtMissingColumns, noteCallsUsed, noteNamesUsed } from './needed-names';
import { mayBeSkipped } from './new-relations';
import { alterObject, noteMissingObject } from './objects';
import { APPLIERS } from './operations';
import { noteMissingRoutine } from './routine-lookups';
import type { Session } from './session';
import { noteSkipped } from './skipped';

/** Whether the statement may do nothing at all, whatever guard it has. */
function mayNotApply(
  session: Session,
  { operations: [first], origin: { file } }: Statement,
): boolean {
  const { senders } = session.catalog;
  if (!senders.get(file)) senders.set(file, session.migration);
  // A .sql file that a script sends may already have been taken for a migration of its own.
  if (senders.get(file) !== session.migration) return true;
  return (
    first?.kind === 'alterTable' &&
    first.ifExists &&
    altersTable(first) &&
    !session.findTable(first.table)?.site
  );
}

export function applyStatement(
  session: Session,
  statement: Statement,
  givenGuard: Guard | undefined,
): void {
  const { catalog, doubts } = session;
  const { operations, mentions, effects = [] } = statement;
  const guard = mayNotApply(session, statement) ? 'uncertain' : givenGuard;
  const running = (session.running = {
    statement,
    guard,
    failed: false as boolean,
    used: new Set<Id>(),
  });

  const isSkippable = operations.some((operation) => mayBeSkipped(session, operation));
  const isUnsure = guard === 'uncertain' || operations[0]?.kind === 'unreadable';
  if (isUnsure) doubtStatement(session, statement);

  submit(session, { kind: 'statement', statement, mayBeSkipped: isSkippable });
  if (mentions && !isSkippable) {
    for (const name of mentions.types) useType(session, name);
    for (const name of mentions.collations) alterObject(session, altering('collation', name));
  }
  for (const operation of operations) noteColumnValues(session, statement, operation);
  for (const operation of operations) {
    submit(session, { kind: 'operation', operation });
    noteNamesUsed(session, operation);
    noteMissingRoutine(session, operation);
    if ('object' in operation) noteMissingObject(session, operation);
    noteSkipped(session, operation);
    if (guard !== 'uncertain') noteMissedDrops(session, operation);
    // What a failing statement drops is found by name, so that must be done while it is there.
    if (running.failed) doubtStatement(session, statement);
    handle(APPLIERS, session, operation);
    if (!session.checker) doubtMissingColumns(session, operation);
  }

  noteCallsUsed(session, statement);
  doubtCalls(session, statement);
  for (const each of effects) doubts.addEffects(each);
  if (isUnsure || running.failed) doubtStatement(session, statement);
  catalog.latest.set('migration', session.migration);
}
