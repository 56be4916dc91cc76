/** Checks CREATE and ALTER SEQUENCE. */
import { newName } from '../catalog/new-relations';
import { limitsAfter } from '../catalog/sequences';
import type { OperationOf } from '../sql/operations';
import type { Judge } from './judge';
import { checkRelation } from './lookups';
import { checkNewName } from './names';

export function checkSequence(
  judge: Judge,
  operation: OperationOf<'createSequence' | 'alterSequence'>,
): void {
  const { table: name, owner } = operation;
  if (operation.kind === 'createSequence')
    checkNewName(judge, newName(operation), { relations: true, types: false });
  else {
    checkRelation(judge, name, { expects: ['sequence'], ifExists: operation.ifExists });
    const limits = limitsAfter(judge.session, operation);
    if (typeof limits === 'string') judge.refuse(limits);
  }
  if (!owner) return;
  checkRelation(judge, owner.table, {
    columns: [owner.column],
    expects: ['table', 'foreignTable', 'view'],
  });
  if (
    owner.table.schema !== undefined &&
    name.schema !== undefined &&
    owner.table.schema !== name.schema
  )
    judge.refuse('a sequence must be in the schema of the table that owns it');
}
