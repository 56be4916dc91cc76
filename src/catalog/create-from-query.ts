/** Applies CREATE VIEW, CREATE MATERIALIZED VIEW and CREATE TABLE AS, whose columns come from a query. */
import { repeatedIn } from '../sql/faults';
import type { OperationOf } from '../sql/operations';
import { isStar, type Output, type Query, type Source } from '../sql/query';
import type { Column, Site } from './model';
import { existingRelation, newRelation, noteNewRelation } from './new-relations';
import { defineView, runQuery } from './queries';
import type { Session } from './session';
import { columnNamed } from './table-facts';
import { resolveType } from './type-facts';
import { dependingOn, queryDependencies, scopeOf } from './typing/query-dependencies';
import type { Field } from './typing/scopes';

type Result = Pick<Column, 'name' | 'type' | 'collation'>;

/** The result columns as far as the catalog suggests them, doubts aside. Undefined stands for any number more. */
function roughResults(session: Session, query: Query, output: Output): (Result | undefined)[] {
  let inner = output;
  while (inner.first) inner = inner.first;
  const { expression, scopes = [], allOf = query.sources } = inner;
  const tableOf = ({ table }: Source) => table && session.findTable(table, true);
  if (isStar(output)) {
    const tables = allOf.length > 0 ? allOf.map(tableOf) : [undefined];
    return tables.flatMap((table) => [
      ...(table?.columns ?? []),
      ...(table?.moreColumns === false ? [] : [undefined]),
    ]);
  }
  const name = output.name ?? '?column?';
  if (expression?.kind === 'cast') return [{ name, type: resolveType(session, expression.type) }];
  if (expression?.kind !== 'column') return [{ name }];
  const sources = (scopes[0] ?? []).filter(({ alias }) => alias === (expression.table ?? alias));
  const types = sources
    .flatMap((source) => tableOf(source) ?? [])
    .map((table) => columnNamed(table, expression.name)?.type);
  return [{ name, type: types.find(Boolean) }];
}

function columnsOf(
  session: Session,
  { relation, query }: OperationOf<'createFromQuery'>,
  fields: Field[] | undefined,
  site: Site,
) {
  const rough = query.outputs.flatMap((output) => roughResults(session, query, output));
  const names = fields?.flatMap(({ name }) => name ?? []) ?? [];
  const isExact = fields?.length === names.length && repeatedIn(names) === undefined;
  const results: Result[] = isExact
    ? fields.map(({ name = '', type, collation }, at) => {
        // A table's column also takes a type that is in doubt, as rules and `schema` show it.
        const guess = relation === 'table' && rough[at]?.name === name ? rough[at].type : undefined;
        return { name, type: type?.written ?? guess, collation };
      })
    : rough.flatMap((each) => (each ? { name: each.name, type: each.type } : []));
  return {
    columns: [
      ...new Map(results.map((each) => [each.name, { ...each, notNull: false, site }])).values(),
    ],
    moreColumns: !isExact && rough.includes(undefined),
    roughColumns: !isExact,
  };
}

export function createFromQuery(session: Session, operation: OperationOf<'createFromQuery'>): void {
  const { relation, query, references, withData, replace } = operation;
  const site = session.site();
  const scope = scopeOf(session, references);
  const replaced = replace ? existingRelation(session, operation) : undefined;
  const shape = {
    ...columnsOf(session, operation, scope.fieldsOf(references.outputs), site),
    ...(relation !== 'table' && {
      ...dependingOn(
        session,
        queryDependencies(scope, references).filter(({ on }) => on !== replaced?.id),
      ),
      definition: defineView(session, query),
    }),
  };
  if (replaced?.kind === 'view') session.save({ ...replaced, ...shape });
  const blank = replaced ? undefined : newRelation(session, operation, site);
  if (!blank) return;
  if (withData && relation !== 'view')
    runQuery(session, relation === 'table' ? 'CREATE TABLE AS' : 'CREATE MATERIALIZED VIEW', query);
  noteNewRelation(
    session,
    operation,
    session.save({ ...blank, ...shape, filled: relation === 'table' && withData }),
  );
}
