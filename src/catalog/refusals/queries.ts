/** The tables, columns and expressions of queries and writes. */
import { SYSTEM_COLUMNS } from '../../sql/demands/column-faults';
import type { DemandOf } from '../../sql/demands/model';
import type { Expression } from '../../sql/operations';
import type { ColumnUse, Grouping, References, ScopedExpression } from '../../sql/query';
import { keyColumn, keyNames, primaryKeyOf } from '../index-facts';
import { vetAnalysis, vetAssignment } from './expressions';
import { named, type Hearing } from './hearing';
import type { Use } from './ledger';
import { vetLiteral } from './literal-checks';
import { findColumn, findTable, refuseColumn } from './lookups';
import { noteWrite } from './pending-events';
import { isMerged, QueryScope, type Field } from './typing/scopes';
import { knownType, type KnownType } from './typing/types';

/** `row.f` may also be a call of `f(row)`. */
const TAKES_A_ROW = /^(count|(row_)?to_jsonb?|\w+_agg)$/;

interface Circumstances {
  /** The parameters of the function whose body it is, and its own name. */
  parameters?: ReadonlyMap<string | undefined, KnownType | undefined>;
  /** It is sent by itself, and so can have bound values. */
  isSent?: boolean;
}

function resolve(scope: QueryScope, use: ColumnUse, isVariable: (name: string) => boolean): Use[] {
  const { column, scopes, qualified, mayBeEither } = use;
  const { hearing } = scope;
  const tables = () =>
    scopes.flat().flatMap(({ table, isOpaque }) => (!isOpaque && scope.tableOf(table)) || []);
  if (column === undefined) {
    return tables().flatMap((table) =>
      table.columns.flatMap(({ name }) =>
        hearing.knows.column(table, name) ? { table: table.id, column: name } : [],
      ),
    );
  }
  const [found, other] = scope.find(column, scopes) ?? [null];
  if (found && other) {
    if (!mayBeEither && !isMerged(found) && !isMerged(other) && !isVariable(column)) {
      const [first, second] = [found, other].map(({ source }) => `\`${source.alias ?? ''}\``);
      hearing.refuse(
        `both ${first ?? ''} and ${second ?? ''} have a column \`${column}\``,
        'Say which is meant.',
      );
    }
    return [];
  }
  if (found !== undefined) return found?.table ? [{ table: found.table.id, column }] : [];
  const mayBeOther = qualified
    ? TAKES_A_ROW.test(column) || hearing.ledger.functions.get(column)
    : isVariable(column);
  if (!mayBeOther && !SYSTEM_COLUMNS.has(column) && scopes.flat().length > 0)
    refuseColumn(hearing, [...new Set(tables())], column);
  return [];
}

/** A column that isn't grouped must follow from a primary key that is. */
function vetGrouping(scope: QueryScope, { sources, keys, selected, starred }: Grouping): Use[] {
  const { hearing } = scope;
  const locate = (value: Expression) =>
    value.kind === 'column' ? scope.findOne(value, [sources]) : undefined;
  const grouped = keys.map(locate);
  if (grouped.includes(undefined)) return [];
  const all = starred.flatMap(
    ({ alias, table }) =>
      scope
        .tableOf(table)
        ?.columns.map(({ name }): Expression => ({ kind: 'column', name, table: alias })) ?? [],
  );
  return [...selected, ...all].flatMap((value): Use[] => {
    const found = locate(value);
    const isGrouped = (name: string | undefined) =>
      grouped.some((key) => key?.source === found?.source && key?.field.name === name);
    if (!found || isGrouped(found.field.name)) return [];
    const { table, field } = found;
    const key = table && primaryKeyOf(table);
    if (table && key && keyNames(key).every(isGrouped)) return [{ table: table.id, key: key.id }];
    if (!table || hearing.knows.allKeys(table))
      hearing.refuse(`\`${field.name ?? ''}\` must be in GROUP BY, or inside an aggregate`);
    return [];
  });
}

function vetTerm(scope: QueryScope, term: ScopedExpression, isSent = false): void {
  const { hearing } = scope;
  const { expression, isCondition, target } = term;
  const table = scope.tableOf(target?.table);
  const analysis = scope.analysisOf(term.scopes);
  if (target && table?.kind === 'table') {
    const isCounted = typeof target.column === 'number' && hearing.knows.allColumns(table);
    const name =
      typeof target.column === 'string'
        ? target.column
        : isCounted
          ? table.columns[target.column]?.name
          : '';
    if (name === undefined)
      return hearing.refuse(`the INSERT gives more values than ${named(table)} has columns`);
    const column = hearing.knows.column(table, name);
    vetAssignment(
      analysis,
      expression,
      knownType(hearing, column?.type),
      () => `the value for ${named(table, name)}`,
    );
    if (column && isSent) vetLiteral(hearing, table, column, expression, target.inValues === true);
    return;
  }
  if (isCondition) analysis.expectBoolean(expression);
  else analysis.typeOf(expression);
  vetAnalysis(hearing, analysis);
}

export interface QueryResult {
  /** What it is sure to use. */
  uses: Use[];
  /** Its result columns, if their number is known. */
  fields(): Field[] | undefined;
}

/** Refuses a query that names what isn't there, or whose types don't fit. */
export function vetQuery(
  hearing: Hearing,
  query: References,
  { parameters, isSent }: Circumstances = {},
): QueryResult {
  const { block, migration } = hearing.session.step;
  const isVariable = (name: string) => block !== undefined || parameters?.has(name) === true;
  for (const { name } of query.tables) hearing.mentioned.add(name);
  const scope = new QueryScope(
    hearing,
    query,
    isSent === true && !block && !migration.endsWith('.sql'),
    parameters,
  );
  const uses = [
    ...scope.tables.map(({ id }) => ({ table: id })),
    ...query.columns.flatMap((use) => resolve(scope, use, isVariable)),
    ...query.groupings.flatMap((grouping) => vetGrouping(scope, grouping)),
  ];
  const stray = query.unknownAliases.find((alias) => !isVariable(alias));
  if (stray !== undefined) hearing.refuse(`nothing in its FROM is called \`${stray}\``);
  for (const term of query.expressions) vetTerm(scope, term, isSent);
  return { uses, fields: () => scope.fieldsOf(query.outputs) };
}

export function vetWrite(hearing: Hearing, write: DemandOf<'write'>): void {
  const { knows } = hearing;
  const { columns = [], arbiter } = write;
  const table = findTable(hearing, write.table, true);
  if (table?.kind !== 'table') return;
  for (const { name, given } of columns) {
    if (findColumn(hearing, table, name)?.generatedFrom && given)
      hearing.refuse(`${named(table, name)} is a generated column, so it can't be written`);
  }
  const matches = table.indexes.some(
    ({ unique, keys }) =>
      unique &&
      keys.every((key) => arbiter?.includes(keyColumn(key) ?? '')) &&
      arbiter?.every((name) => keys.some((key) => keyColumn(key) === name)),
  );
  if (arbiter && !matches && knows.allKeys(table)) {
    hearing.refuse(`no unique key matches ${named(table, ...arbiter)}, which ON CONFLICT names`);
  }
  noteWrite(hearing, table, write);
}
