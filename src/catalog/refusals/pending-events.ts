/**
 * A write to a table on either side of a deferred foreign key queues a check until COMMIT, and the
 * server won't alter a table for which one is waiting.
 */
import type { DemandOf } from '../../sql/demands/model';
import type { Table } from '../model';
import { mayHoldRows } from '../table-facts';
import { keysReferencing } from './dependants';
import { named, type Hearing } from './hearing';

export function noteWrite(
  hearing: Hearing,
  table: Table,
  { verb, columns }: DemandOf<'write'>,
): void {
  const { session, knows, guard } = hearing;
  if (session.checksAtOnce) return;
  if (guard === 'uncertain' || (verb !== 'INSERT' && !mayHoldRows(table, session))) return;
  const sets = (names: readonly string[]) => columns?.some(({ name }) => names.includes(name));
  const own = table.foreignKeys.filter(
    (key) => key.deferred && knows.key(table, key) && (verb === 'INSERT' || sets(key.columns)),
  );
  const others = (verb === 'INSERT' ? [] : keysReferencing(hearing, table))
    .map(({ key }) => key)
    .filter(
      (key) => key.deferred && !key.acts && (verb === 'DELETE' || sets(key.referencedColumns)),
    );
  const [key] = [...own, ...others];
  if (key) session.pendingEvents.set(table.id, { step: session.step, verb, key: key.name });
}

export function vetPendingEvents(hearing: Hearing, table: Table): void {
  const pending = hearing.session.pendingEvents.get(table.id);
  if (!pending) return;
  hearing.session.pendingEvents.delete(table.id);
  hearing.refuse(
    `${named(table)} has pending trigger events if the ${pending.verb} before it wrote a row, ` +
      `because the foreign key \`${pending.key}\` is checked only at COMMIT`,
    'Run SET CONSTRAINTS ALL IMMEDIATE in between.',
    { after: pending.step },
  );
}
