/** Relations that are made from a query: their columns, and what OR REPLACE can't change. */
import { TEMPORARY_SCHEMA, type Table } from '../catalog/model';
import { existingRelation, newName } from '../catalog/new-relations';
import { named } from '../catalog/records';
import type { Field } from '../catalog/typing/scopes';
import { isIdentical, isSame, knownType } from '../catalog/typing/types';
import { repeatedIn } from '../sql/faults';
import type { OperationOf } from '../sql/operations';
import type { Judge } from './judge';
import { checkNewName } from './names';
import { checkQuery } from './queries';

function checkViewReplacement(judge: Judge, before: Table, fields: Field[] | undefined) {
  if (before.kind !== 'view' && judge.knows.table(before))
    judge.refuse(`${named(before)} isn't a view`);
  if (!fields || !judge.knows.allColumns(before)) return;
  const refuse = (
    change: string,
    remedy = 'New columns must come last; otherwise drop the view first.',
  ) => judge.refuse(`OR REPLACE can't ${change} of ${named(before)}`, remedy);
  if (fields.length < before.columns.length) refuse('drop columns');
  before.columns.forEach((column, at) => {
    const { name = column.name, type } = fields[at] ?? {};
    const old = knownType(judge.session, column.type);
    if (name !== column.name) refuse(`put \`${name}\` in place of the column \`${column.name}\``);
    if (!old || !type) return;
    // A size is followed only for a plain column or a cast.
    const isSized = [old, type].every(({ written }) => written.modifiers.length > 0);
    if (isSized ? !isIdentical(old, type) : !isSame(old, type))
      refuse(
        `make ${type.text} of ${old.text} in the column \`${name}\``,
        'Cast it to the old type, or drop the view first.',
      );
  });
}

export function checkCreateFromQuery(
  judge: Judge,
  operation: OperationOf<'createFromQuery'>,
): void {
  const { relation, references, replace } = operation;
  const replaced = replace ? existingRelation(judge.session, operation) : undefined;
  if (!replaced) checkNewName(judge, newName(operation), { relations: true, types: true });
  const scope = checkQuery(judge, references);
  const fields = scope.fieldsOf(references.outputs);
  const twice = repeatedIn(fields?.flatMap(({ name }) => name ?? []) ?? []);
  if (twice !== undefined)
    judge.refuse(`two result columns are called \`${twice}\``, 'Rename one with AS.');
  if (replaced) checkViewReplacement(judge, replaced, fields);
  // A view of a temporary table is temporary itself.
  const temporary = scope.tables.find(({ schema }) => schema === TEMPORARY_SCHEMA);
  const isLasting =
    relation === 'view'
      ? (operation.table.schema ?? TEMPORARY_SCHEMA) !== TEMPORARY_SCHEMA
      : relation !== 'table';
  if (temporary && isLasting && judge.knows.table(temporary))
    judge.refuse(`a lasting view can't read the temporary table \`${temporary.name}\``);
}
