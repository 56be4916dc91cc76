/** Relations that are made from a query: their columns, what a view uses, and what OR REPLACE can't change. */
import { repeatedIn, type DemandOf } from '../../sql/demands/model';
import type { OperationOf } from '../../sql/operations';
import { TEMPORARY_SCHEMA } from '../catalog';
import type { Table } from '../model';
import { createdBy, namesakeOf } from './bookkeeping';
import { named, type Hearing } from './hearing';
import { keyOf } from './ledger';
import { vetQuery } from './queries';
import type { Field } from './typing/scopes';
import { isIdentical, isSame, knownType } from './typing/types';

function vetReplacement(hearing: Hearing, before: Table, fields: Field[] | undefined) {
  if (before.kind !== 'view' && hearing.knows.table(before))
    hearing.refuse(`${named(before)} isn't a view`);
  if (!fields || !hearing.knows.allColumns(before)) return;
  const refuse = (
    change: string,
    remedy = 'New columns must come last; otherwise drop the view first.',
  ) => hearing.refuse(`OR REPLACE can't ${change} of ${named(before)}`, remedy);
  if (fields.length < before.columns.length) refuse('drop columns');
  before.columns.forEach((column, at) => {
    const { name = column.name, type } = fields[at] ?? {};
    const old = knownType(hearing, column.type);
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

/** Judges the query. Call what it returns once the relation has been created or replaced. */
export function vetResult(
  hearing: Hearing,
  operation: OperationOf<'createFromQuery'>,
  demand: DemandOf<'result'>,
): () => void {
  const { session, ledger, catalog } = hearing;
  const before = demand.replace ? namesakeOf(hearing, operation) : undefined;
  const result = vetQuery(hearing, demand.query);
  const fields = result.fields();
  const names = fields?.flatMap(({ name }) => name ?? []) ?? [];
  const twice = repeatedIn(names);
  const temporary = result.uses
    .map(({ table }) => catalog.table(table))
    .find((table) => table?.schema === TEMPORARY_SCHEMA);
  if (twice !== undefined)
    hearing.refuse(`two result columns are called \`${twice}\``, 'Rename one with AS.');
  if (before) vetReplacement(hearing, before, fields);
  // A view of a temporary table is temporary itself.
  const isLasting =
    operation.relation === 'view'
      ? (operation.table.schema ?? TEMPORARY_SCHEMA) !== TEMPORARY_SCHEMA
      : operation.relation !== 'table';
  if (temporary && isLasting && hearing.knows.table(temporary))
    hearing.refuse(`a lasting view can't read the temporary table \`${temporary.name}\``);

  return () => {
    const relation = before ? catalog.table(before.id) : createdBy(hearing, operation);
    const birth = relation && ledger.births.get(relation.id);
    if (relation?.kind !== operation.relation) return;
    const isExact = fields?.length === names.length && twice === undefined;
    const site = session.site();
    if (fields && isExact) {
      const columns = fields.map(({ name = '', type, collation }, at) => {
        // For a table, the catalog also follows types that the verdict doesn't vouch for.
        const rough =
          relation.kind === 'table' && relation.columns[at]?.name === name
            ? relation.columns[at].type
            : undefined;
        return { name, type: type?.written ?? rough, collation, notNull: false, site };
      });
      session.save({ ...relation, columns, moreColumns: false });
    }
    if (birth) ledger.births.set(relation.id, { ...birth, hasExactColumns: isExact });
    if (relation.kind === 'table') return;
    const { id, name } = relation;
    const uses = result.uses.filter(({ table }) => table !== id);
    ledger.define(keyOf('view', id), {
      id,
      object: 'view',
      name,
      owner: id,
      site,
      uses,
      calls: demand.calls,
      needs: [...hearing.needs],
    });
  };
}
