/** Records where a migration reads, fills or discards the values of columns. */
import type { Name, Operation, Statement } from '../sql/operations';
import type { Session } from './session';
import { columnNamed } from './table-facts';

/** Records the columns that an operation reads, fills or empties. Call it before the statement is applied. */
export function noteColumnValues(
  session: Session,
  { redefinition }: Statement,
  operation: Operation,
): void {
  const tablesOf = (...names: Name[]) =>
    names.flatMap((name) => session.findTable(name, true) ?? []);
  const empty = (...names: Name[]) => {
    for (const table of tablesOf(...names))
      session.record({ kind: 'emptyTable', site: session.site(), table });
  };
  switch (operation.kind) {
    case 'query':
    case 'createFromQuery': {
      const { tables, columns } = operation.references;
      const maySave =
        operation.kind === 'query' ? operation.verb !== 'DELETE' : operation.relation !== 'view';
      if (!maySave || columns.length === 0) return;
      const ids = tablesOf(...tables).map(({ id }) => id);
      return session.record({
        kind: 'readColumns',
        site: session.site(),
        tables: ids,
        columns: columns.map(({ column = '*' }) => column),
      });
    }
    case 'truncate':
      return empty(...operation.tables);
    case 'modify': {
      if (operation.verb === 'DELETE')
        return operation.wholeTable ? empty(operation.table) : undefined;
      const [table] = tablesOf(operation.table);
      const columns = operation.targets.map(({ name }) => name);
      return (
        table && session.record({ kind: 'updateColumns', site: session.site(), table, columns })
      );
    }
    case 'alterTable': {
      const [first] = operation.alterations;
      if (!redefinition || !first || !('column' in first) || first.kind === 'addColumn') return;
      const [table] = tablesOf(operation.table);
      const column = table && columnNamed(table, first.column);
      return (
        column && session.record({ kind: 'redefineColumn', site: session.site(), table, column })
      );
    }
  }
}
