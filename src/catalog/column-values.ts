/** Records where a migration reads, fills or discards the values of columns. */
import type { Statement } from '../sql/operations';
import type { Session } from './session';
import { columnNamed } from './table-facts';

/** Call it before the statement is applied. */
export function noteColumnValues(
  session: Session,
  { operations, demands = [], redefinition }: Statement,
): void {
  const isView = operations.some(
    (each) => each.kind === 'createFromQuery' && each.relation === 'view',
  );
  for (const demand of demands) {
    if (
      (demand.kind === 'query' || (demand.kind === 'result' && !isView)) &&
      demand.query.columns.length > 0
    ) {
      const tables = demand.query.tables.flatMap((name) => session.findTable(name, true)?.id ?? []);
      const columns = demand.query.columns.map(({ column = '*' }) => column);
      const isDelete = demands.some((each) => each.kind === 'write' && each.verb === 'DELETE');
      if (!isDelete) session.record({ kind: 'readColumns', site: session.site(), tables, columns });
    } else if (demand.kind === 'write' && demand.verb === 'UPDATE') {
      const table = session.findTable(demand.table, true);
      const columns = demand.columns?.map(({ name }) => name) ?? [];
      if (table) session.record({ kind: 'updateColumns', site: session.site(), table, columns });
    }
  }
  for (const operation of operations) {
    const isEmptied =
      operation.kind === 'modify' && operation.verb === 'DELETE' && operation.wholeTable;
    const names =
      operation.kind === 'truncate' ? operation.tables : isEmptied ? [operation.table] : [];
    for (const table of names.flatMap((name) => session.findTable(name, true) ?? [])) {
      session.record({ kind: 'emptyTable', site: session.site(), table });
    }
    const [alteration] =
      redefinition && operation.kind === 'alterTable' ? operation.alterations : [];
    if (operation.kind !== 'alterTable' || !alteration || !('column' in alteration)) continue;
    const table = session.findTable(operation.table, true);
    const column =
      table && typeof alteration.column === 'string' && columnNamed(table, alteration.column);
    if (column) session.record({ kind: 'redefineColumn', site: session.site(), table, column });
  }
}
