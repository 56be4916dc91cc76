/** Notices where a migration uses an enum value that it has itself added. */
import { walk, withoutCasts } from '../sql/expression';
import type { Expression, Name } from '../sql/operations';
import type { References } from '../sql/query';
import type { Site, Table } from './model';
import type { NewEnumValue, Session } from './session';

/** A string literal and what gives it its type: a cast, or the column that it meets. */
type ValueUse = { value: string } & ({ type: Name } | { tables: Name[]; column: string | number });

/** The string literals in an expression that a cast or a comparison with a column gives a type. */
function valuesUsedIn(expression: Expression | undefined, tables: Name[]): ValueUse[] {
  if (!expression) return [];
  const strings = (args: Expression[]) =>
    args.flatMap((arg) =>
      arg.kind === 'constant' && typeof arg.value === 'string' ? arg.value : [],
    );
  return [...walk(expression)].flatMap((part): ValueUse[] => {
    if (part.kind === 'cast')
      return strings(part.args).map((value) => ({ value, type: part.type }));
    if (part.kind !== 'operator' || !/^(=|<>|[<>]=?|(not )?in)$/.test(part.name)) return [];
    const column = part.args.find((arg) => arg.kind === 'column')?.name;
    return column ? strings(part.args).map((value) => ({ value, tables, column })) : [];
  });
}

function hasType(session: Session, use: ValueUse, { id, type }: NewEnumValue): boolean {
  if ('type' in use) {
    return id === undefined
      ? use.type.name === type.name
      : session.findType(use.type, true)?.id === id;
  }
  const tables = use.tables.map((name) => session.findTable(name, true));
  const known = tables
    .map((table) => table?.columns.find(({ name }, at) => use.column === name || use.column === at))
    .find((column) => column?.type)?.type;
  if (known) return id === undefined ? known.name === type.name : known.id === id;
  // The column is older than the history. So must the type be, and then the value itself is the sign.
  return id === undefined && tables.some((table) => !table?.site);
}

function noteValueUses(session: Session, uses: ValueUse[], site: Site): void {
  for (const added of session.newEnumValues) {
    if (!uses.some((use) => use.value === added.value && hasType(session, use, added))) continue;
    const definition = session.catalog.type(added.id);
    const created = definition?.kind === 'enum' ? definition.site : undefined;
    const { type, value } = added;
    session.record({ kind: 'useNewEnumValue', site, type, value, added: added.site, created });
  }
}

/** `column` is given when the expression is that column's default. */
export function noteEnumUse(
  session: Session,
  table: Table,
  expression: Expression | undefined,
  site: Site,
  column?: string,
): void {
  if (!expression || session.newEnumValues.length === 0) return;
  const uses = valuesUsedIn(expression, [table]);
  const value = withoutCasts(expression);
  if (column !== undefined && value.kind === 'constant' && typeof value.value === 'string') {
    uses.push({ value: value.value, tables: [table], column });
  }
  noteValueUses(session, uses, site);
}

/** The values that an expression may come to: itself, or the results of a CASE. */
function resultsOf(value: Expression): Expression[] {
  if (value.kind !== 'other' || !value.name.startsWith('CaseExpr')) return [value];
  const resultOf = (part: Expression) =>
    part.kind === 'other' && part.name.startsWith('CaseWhen') ? part.args.slice(1) : part;
  return value.args.flatMap(resultOf);
}

export function noteEnumValuesIn(session: Session, { expressions, tables }: References): void {
  if (session.newEnumValues.length === 0) return;
  const uses = expressions.flatMap(({ expression, target, scopes }) => {
    const nearest = (scopes[0] ?? []).flatMap(({ table }) => table ?? []).reverse();
    const stored = resultsOf(expression).flatMap((result): ValueUse[] =>
      target && result.kind === 'constant' && typeof result.value === 'string'
        ? [{ value: result.value, tables: [target.table], column: target.column }]
        : [],
    );
    return [...stored, ...valuesUsedIn(expression, [...nearest, ...tables])];
  });
  noteValueUses(session, uses, session.site());
}
