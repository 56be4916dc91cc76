/** Records where a migration reads, fills or discards the values of columns. */
import type { Trigger } from '../sql/objects';
import type { Name, Operation, OperationOf, Statement } from '../sql/operations';
import { tablesIn } from '../sql/query';
import type { Table } from './model';
import type { Session } from './session';
import { columnNamed } from './table-facts';
import { fillsItself } from './type-facts';

/** The NOT NULL columns to which an INSERT … SELECT gives no value, and which nothing else can fill. */
function columnsLeftNull(session: Session, table: Table, insert: OperationOf<'insert'>): string[] {
  const { catalog, knows, running } = session;
  const { targets, selectsNull, literalRows } = insert;
  const listed =
    targets?.map(({ name }) => name) ?? selectsNull?.map((_, at) => table.columns[at]?.name);
  if (!listed || literalRows !== undefined || table.kind !== 'table') return [];
  const columns = table.columns.filter((column) => {
    const at = listed.indexOf(column.name);
    return column.notNull && (at < 0 ? !fillsItself(catalog, column) : selectsNull?.[at]);
  });
  if (columns.length === 0 || running.guard === 'uncertain') return [];
  // A trigger may fill the row first, and a rule may send it elsewhere.
  const mayIntervene = [...catalog.family(table), catalog.table(table.partitionOf) ?? table].some(
    (each) =>
      catalog.attachmentsOf(each, 'rule').length > 0 ||
      catalog
        .attachmentsOf(each, 'trigger')
        .some(({ trigger }) => trigger?.timing === 'before' && mayFill(trigger)),
  );
  function mayFill(trigger: Trigger): boolean {
    const words = catalog.function(trigger.function.name)?.words;
    return !words || words.includes('null') || columns.some(({ name }) => words.includes(name));
  }
  if (mayIntervene || !knows.allColumns(table) || !knows.clearSince(table.site, 'attachments'))
    return [];
  return columns.flatMap(({ name }) => knows.column(table, name)?.name ?? []);
}

/** Records the columns that an operation reads, fills or empties. Call it before the statement is applied. */
export function noteColumnValues(
  session: Session,
  { redefinition, operations }: Statement,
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
    case 'insert': {
      const [table] = tablesOf(operation.table);
      const [query] = operations;
      const columns = table ? columnsLeftNull(session, table, operation) : [];
      if (!table || columns.length === 0 || query?.kind !== 'query') return;
      const sources = tablesOf(...tablesIn(query.query));
      return session.record({ kind: 'insertNulls', site: session.site(), table, columns, sources });
    }
    case 'truncate':
      return empty(...operation.tables);
    case 'modify': {
      const [table] = tablesOf(operation.table);
      if (operation.verb === 'DELETE') {
        const kind = operation.wholeTable ? 'emptyTable' : 'deleteRows';
        return table && session.record({ kind, site: session.site(), table });
      }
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
