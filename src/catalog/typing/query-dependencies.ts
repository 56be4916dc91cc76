/** What a stored query depends on: the tables, columns, keys and functions that it is sure to use. */
import type { ColumnUse, References } from '../../sql/query';
import type { Dependency, User } from '../model';
import type { Session } from '../session';
import { QueryScope, type ParameterTypes } from './scopes';

export function scopeOf(
  session: Session,
  references: References,
  parameters?: ParameterTypes,
): QueryScope {
  return new QueryScope(session, references, (name) => session.findTable(name, true), {
    parameters,
  });
}

function columnsUsed(scope: QueryScope, { column, scopes }: ColumnUse): Dependency[] {
  if (column !== undefined) {
    const [found, other] = scope.find(column, scopes) ?? [];
    return found?.table && !other ? [{ on: found.table.id, column }] : [];
  }
  return scope
    .tablesIn(scopes)
    .flatMap((table) =>
      table.columns.flatMap(({ name }) =>
        scope.session.knows.column(table, name) ? { on: table.id, column: name } : [],
      ),
    );
}

export function queryDependencies(
  scope: QueryScope,
  { columns, groupings, expressions }: References,
): Dependency[] {
  const routines = expressions.flatMap(({ expression, scopes }) => {
    const analysis = scope.analysisOf(scopes);
    analysis.typeOf(expression);
    return analysis.routines;
  });
  return [
    ...[...scope.tables.map(({ id }) => id), ...routines].map((on) => ({ on })),
    ...columns.flatMap((use) => columnsUsed(scope, use)),
    ...groupings
      .flatMap((grouping) => scope.ungrouped(grouping))
      .flatMap(({ table, key }) => (table && key ? { on: table.id, key: key.id } : [])),
  ];
}

/** The dependencies of the record that the running statement creates: `own`, and the types and objects that the statement names. */
export function dependingOn(
  { running }: Session,
  own: readonly Dependency[] = [],
): Pick<User, 'dependencies' | 'calls'> {
  return {
    dependencies: [...own, ...[...running.used].map((on) => ({ on }))],
    calls: [...new Set(running.statement?.mentions?.calls.map(({ name }) => name))],
  };
}
