/** Statements about a table's rows rather than its definition. */
import type { OperationOf, Target } from '../sql/operations';
import { keysReferencing } from './knowledge';
import type { Table } from './model';
import { useIndex } from './name-uses';
import { noteComputed, noteSeeds } from './seeds';
import type { Session } from './session';
import { columnNamed, mayHoldRows } from './table-facts';

export function insert(
  session: Session,
  { table: name, literalRows, computed }: OperationOf<'insert'>,
): void {
  const table = session.findTable(name, true);
  if (table?.kind !== 'table') return;
  notePendingEvents(session, table, 'INSERT');
  noteSeeds(session, table, literalRows);
  if (computed) noteComputed(session, table, computed);
  // Rows that are written out in the migration are too few to make a table slow.
  if (literalRows !== undefined || mayHoldRows(table, session)) return;
  for (const member of session.catalog.family(table)) session.save({ ...member, filled: true });
}

/** Whether the migration added the column, null in every row, and hasn't written to it since. */
export function isStillEmpty(session: Session, table: Table, name: string | undefined): boolean {
  const column = columnNamed(table, name);
  return (
    column?.site?.step.migration === session.migration &&
    !column.default &&
    !column.generation &&
    !session.assigned.has(`${table.id} ${column.name}`)
  );
}

export function modify(session: Session, operation: OperationOf<'modify'>): void {
  const { verb, wholeTable, whereNull, targets } = operation;
  const found = session.findTable(operation.table, true);
  if (found) notePendingEvents(session, found, verb, targets);
  if (wholeTable || (found && isStillEmpty(session, found, whereNull))) {
    const table = found ?? session.table(operation.table);
    session.lock(table, 'ROW EXCLUSIVE');
    session.record({ kind: 'changeAllRows', site: session.site(), table, verb });
  }
  if (found) for (const { name } of targets) session.assigned.add(`${found.id} ${name}`);
}

export function truncate(session: Session, { tables, cascade }: OperationOf<'truncate'>): void {
  const named = tables.map((name) => session.table(name));
  for (const table of named) {
    session.pendingEvents.delete(table.id);
    session.lock(table, 'ACCESS EXCLUSIVE');
    if (!cascade) continue;
    const reached = new Map([[table.id, table]]);
    for (const each of reached.values()) {
      for (const other of session.catalog.tablesReferencing(each)) reached.set(other.id, other);
    }
    const reaches = [...reached.values()].filter(({ id }) => !named.some((each) => each.id === id));
    for (const other of reaches) session.lock(other, 'ACCESS EXCLUSIVE', false);
    session.record({ kind: 'truncateCascade', site: session.site(), table, reaches });
  }
}

export function rewriteTables(
  session: Session,
  { command, tables, index }: OperationOf<'rewrite'>,
): void {
  const cause = { kind: 'command' as const, command };
  // Without a name it goes through the whole database.
  for (const table of tables.length > 0 ? tables.map((name) => session.table(name)) : [undefined]) {
    session.lock(table, 'ACCESS EXCLUSIVE');
    session.record({ kind: 'rewrite', site: session.site(), table, cause });
    const clusteredOn = table && useIndex(session, table, index)?.id;
    if (table && clusteredOn && !table.partitionBy) session.save({ ...table, clusteredOn });
  }
}

export function analyze(session: Session, { tables }: OperationOf<'analyze'>): void {
  const { catalog } = session;
  const analyzedAt = catalog.next();
  if (tables.length === 0) catalog.learn({ analyzedAt });
  for (const table of tables.flatMap((name) => session.findTable(name, true) ?? [])) {
    session.lock(table, 'SHARE UPDATE EXCLUSIVE');
    for (const member of session.catalog.family(table)) session.save({ ...member, analyzedAt });
  }
}

/** A write on either side of a deferred foreign key queues a check until COMMIT. The server won't alter a table for which one is waiting. */
function notePendingEvents(
  session: Session,
  table: Table,
  verb: string,
  targets: Target[] = [],
): void {
  const { knows } = session;
  if (session.checksAtOnce || session.running.guard === 'uncertain' || table.kind !== 'table')
    return;
  if (verb !== 'INSERT' && !mayHoldRows(table, session)) return;
  const sets = (names: readonly string[]) => targets.some(({ name }) => names.includes(name));
  const own = table.foreignKeys.filter(
    (key) => key.deferred && knows.key(table, key) && (verb === 'INSERT' || sets(key.columns)),
  );
  const others = (verb === 'INSERT' ? [] : keysReferencing(session, table))
    .map(({ key }) => key)
    .filter(
      (key) => key.deferred && !key.acts && (verb === 'DELETE' || sets(key.referencedColumns)),
    );
  const [key] = [...own, ...others];
  if (key) session.pendingEvents.set(table.id, { step: session.step, verb, key: key.name });
}
