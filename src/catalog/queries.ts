/** Records the queries that a migration runs, with the tables that they mean as those then stand. */
import { UNKNOWN } from '../source/sql-text';
import type { Name, OperationOf } from '../sql/operations';
import { tablesIn, type Query, type QueryVerb } from '../sql/query';
import type { Table } from './model';
import type { Session } from './session';

export function defineView(session: Session, query: Query): Table['definition'] {
  const ids = tablesIn(query).flatMap((name) => {
    const table = session.findTable(name, true);
    return table ? [[name, table.id] as const] : [];
  });
  return { query, tables: new Map(ids) };
}

function record(session: Session, verb: QueryVerb, query: Query, tables: Map<Name, Table>): void {
  for (const { kind, definition } of tables.values()) {
    if (kind === 'view') addTablesOf(session, definition, tables);
  }
  session.record({ kind: 'query', site: session.site(), verb, query, tables });
}

function addTablesOf(session: Session, definition: Table['definition'], tables: Map<Name, Table>) {
  for (const [name, id] of definition?.tables ?? []) {
    const table = session.catalog.table(id);
    if (table) tables.set(name, table);
  }
}

function mayBeOlderTable({ schema, name }: Name): boolean {
  const isSystem = schema === 'information_schema' || (schema ?? name).startsWith('pg_');
  return !isSystem && !name.includes(UNKNOWN);
}

export function runQuery(session: Session, verb: QueryVerb, query: Query): void {
  const tables = new Map<Name, Table>();
  for (const name of tablesIn(query)) {
    // A table that the history never met is an older one. It isn't saved: a guard may skip the query.
    const table =
      session.findTable(name, true) ?? (mayBeOlderTable(name) && session.tableIfExists(name));
    if (table) tables.set(name, table);
  }
  record(session, verb, query, tables);
}

export function refreshView(session: Session, { view, withData }: OperationOf<'refresh'>): void {
  const definition = session.findTable(view, true)?.definition;
  if (!definition || !withData) return;
  const tables = new Map<Name, Table>();
  addTablesOf(session, definition, tables);
  record(session, 'REFRESH MATERIALIZED VIEW', definition.query, tables);
}
