/** Triggers, policies and rules. They are tracked because DROP … IF EXISTS locks only for one that does. */
import type { OperationOf } from '../sql/operations';
import type { Session } from './session';

export function attach(session: Session, { table: name, object }: OperationOf<'attach'>): void {
  session.update(session.table(name), ({ attachments = [] }) => ({
    attachments: [...attachments, object],
  }));
}

export function detach(session: Session, operation: OperationOf<'detach'>): void {
  const { table: name, object, ifExists } = operation;
  const table = ifExists ? session.findTable(name) : session.table(name);
  if (!table || (ifExists && table.site && !table.attachments?.includes(object))) return;
  session.lock(table, 'ACCESS EXCLUSIVE');
  session.save({ ...table, attachments: table.attachments?.filter((each) => each !== object) });
}
