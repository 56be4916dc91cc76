/** The tables, columns and expressions of queries and writes. */
import { keyColumn } from '../catalog/index-facts';
import { named } from '../catalog/records';
import { isMerged, QueryScope, type ParameterTypes } from '../catalog/typing/scopes';
import { knownType } from '../catalog/typing/types';
import { SYSTEM_COLUMNS } from '../sql/column-types';
import type { OperationOf } from '../sql/operations';
import type { ColumnUse, References, ScopedExpression } from '../sql/query';
import { checkAnalysis, checkAssignment } from './expressions';
import type { Judge } from './judge';
import { checkLiteral } from './literal-checks';
import { findColumn, findTable, refuseColumn } from './lookups';

/** `row.f` may also be a call of `f(row)`. */
const TAKES_A_ROW = /^(count|(row_)?to_jsonb?|\w+_agg)$/;

function checkColumnUse(
  judge: Judge,
  scope: QueryScope,
  use: ColumnUse,
  isVariable: (name: string) => boolean,
): void {
  const { column, scopes, qualified, mayBeEither } = use;
  const matches = column === undefined ? undefined : scope.find(column, scopes);
  if (column === undefined || !matches) return;
  const [first, second] = matches;
  if (
    first &&
    second &&
    !mayBeEither &&
    !isMerged(first) &&
    !isMerged(second) &&
    !isVariable(column)
  )
    judge.refuse(
      `both \`${first.source.alias ?? ''}\` and \`${second.source.alias ?? ''}\` have a column \`${column}\``,
      'Say which is meant.',
    );
  if (first || SYSTEM_COLUMNS.has(column) || scopes.flat().length === 0) return;
  const mayBeOther = qualified
    ? TAKES_A_ROW.test(column) || judge.catalog.function(column)
    : isVariable(column);
  if (!mayBeOther) refuseColumn(judge, scope.tablesIn(scopes), column);
}

function checkScopedExpression(
  judge: Judge,
  scope: QueryScope,
  term: ScopedExpression,
  isSent: boolean,
): void {
  const { expression, isCondition, target } = term;
  const table = scope.tableOf(target?.table);
  const analysis = scope.analysisOf(term.scopes);
  if (target && table?.kind === 'table') {
    const isCounted = typeof target.column === 'number' && judge.knows.allColumns(table);
    const name =
      typeof target.column === 'string'
        ? target.column
        : isCounted
          ? table.columns[target.column]?.name
          : '';
    if (name === undefined)
      return judge.refuse(`the INSERT gives more values than ${named(table)} has columns`);
    const column = judge.knows.column(table, name);
    checkAssignment(
      judge,
      analysis,
      expression,
      knownType(judge.session, column?.type),
      () => `the value for ${named(table, name)}`,
    );
    if (column && isSent) checkLiteral(judge, table, column, expression, target.inValues === true);
    return;
  }
  if (isCondition) analysis.expectBoolean(expression);
  else analysis.typeOf(expression);
  checkAnalysis(judge, analysis);
}

/**
 * Refuses a query that names what isn't there, or whose types don't fit. It has `parameters` in the body of
 * a function. One that `isSent` runs at once, and may have bound values.
 */
export function checkQuery(
  judge: Judge,
  references: References,
  { parameters, isSent = false }: { parameters?: ParameterTypes; isSent?: boolean } = {},
): QueryScope {
  const { session, knows } = judge;
  const { block, migration } = session.step;
  const isVariable = (name: string) => block !== undefined || parameters?.has(name) === true;
  const mayBeBound = isSent && !block && !migration.endsWith('.sql');
  const scope = new QueryScope(session, references, (name) => findTable(judge, name), {
    parameters,
    mayBeBound,
  });
  for (const use of references.columns) checkColumnUse(judge, scope, use, isVariable);
  for (const { table, field, key } of references.groupings.flatMap((grouping) =>
    scope.ungrouped(grouping),
  ))
    if (!key && (!table || knows.allKeys(table)))
      judge.refuse(`\`${field.name ?? ''}\` must be in GROUP BY, or inside an aggregate`);
  const alias = references.unknownAliases.find((each) => !isVariable(each));
  if (alias !== undefined) judge.refuse(`nothing in its FROM is called \`${alias}\``);
  for (const term of references.expressions) checkScopedExpression(judge, scope, term, isSent);
  return scope;
}

export function checkWrite(judge: Judge, write: OperationOf<'insert' | 'modify'>): void {
  const { knows } = judge;
  const { targets = [] } = write;
  const arbiter = write.kind === 'insert' ? write.arbiter : undefined;
  const table = findTable(judge, write.table, true);
  if (table?.kind !== 'table') return;
  for (const { name, given } of targets) {
    if (findColumn(judge, table, name)?.generatedFrom && given)
      judge.refuse(`${named(table, name)} is a generated column, so it can't be written`);
  }
  const matches = table.indexes.some(
    ({ unique, keys }) =>
      unique &&
      keys.every((key) => arbiter?.includes(keyColumn(key) ?? '')) &&
      arbiter?.every((name) => keys.some((key) => keyColumn(key) === name)),
  );
  if (arbiter && !matches && knows.allKeys(table)) {
    judge.refuse(`no unique key matches ${named(table, ...arbiter)}, which ON CONFLICT names`);
  }
}
