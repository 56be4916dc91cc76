/** Notes what it says about the schema that a statement uses a name: that it exists, and what the statement depends on. */
import type { Name } from '../sql/operations';
import { FOREIGN_TYPES } from './built-ins/other-types';
import type { Index, Table } from './model';
import { isAmbiguous, noteOnPath, offPath } from './search-path';
import type { Session } from './session';
import { findOwnType } from './type-facts';
import { noteMissing, noteRecurrence, searchForType } from './unknown-names';

/** Notes that the running statement names a relation. With `isNeeded`, the statement fails if there is none. */
export function useRelation(
  session: Session,
  name: Name,
  kind: 'table' | 'index' = 'table',
  isNeeded = true,
): void {
  const { doubts } = session;
  const found = session.findRelation(name, isNeeded);
  const elsewhere = offPath(session, name);
  if (isNeeded && !found?.table.site) noteRecurrence(session, kind, name.name);
  if (isAmbiguous(session, name)) doubts.addName(name.name);
  if (elsewhere && isNeeded && elsewhere.onPath !== 'impossible')
    noteOnPath(session, elsewhere.schema, elsewhere.onPath === 'unlikely');
  if (elsewhere && (isNeeded ? !found : elsewhere.onPath === 'possible')) doubts.addName(name.name);
  if (isNeeded && !found) noteMissing(session, kind, name);
}

/** The table that a part of a statement needs. One that the history never created is taken to exist. */
export function useTable(session: Session, name: Name): Table {
  useRelation(session, name);
  return session.table(name);
}

/** The index of that name among the table's own, which a part of a statement needs. */
export function useIndex(
  session: Session,
  table: Table,
  name: string | undefined,
): Index | undefined {
  if (name !== undefined) useRelation(session, { schema: table.schema, name }, 'index');
  return table.indexes.find((index) => index.name === name);
}

export function useType(session: Session, name: Name): void {
  const own = findOwnType(session, name);
  if (own) session.running.used.add(own.id);
  const result = searchForType(session, name);
  if (typeof result === 'object') noteOnPath(session, result.offPath);
  if (result !== 'missing') return;
  noteRecurrence(session, 'type', name.name);
  // Another database's type is a mistake wherever it is used, unless the statement has run.
  if (!session.checker || !FOREIGN_TYPES.has(name.name)) noteMissing(session, 'type', name);
}
