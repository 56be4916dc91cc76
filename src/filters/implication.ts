/** Whether a query may imply the predicate of a partial index. */
import { baseType, columnNamed, columnsIn, isBuiltIn, type Catalog, type Table } from '../catalog';
import { allowedValues, conjuncts, describeExpression, notNullColumn } from '../sql/expression';
import type { Expression } from '../sql/operations';

const OPPOSITES = new Map([
  ['is null', 'is not null'],
  ['is not null', 'is null'],
]);

/** The column and the value in `flag`, `NOT flag`, `flag IS TRUE` or `flag = false`. */
function truthIn(expression: Expression): { column: string; value: boolean } | undefined {
  if (expression.kind === 'column') return { column: expression.name, value: true };
  if (expression.kind !== 'operator') return undefined;
  const { name, args } = expression;
  const [left, right] = args;
  if (left?.kind !== 'column') return undefined;
  if (name === 'is true') return { column: left.name, value: true };
  if (name === 'not' || name === 'is false') return { column: left.name, value: false };
  const value = name === '=' && right?.kind === 'constant' ? right.value : undefined;
  return typeof value === 'boolean' ? { column: left.name, value } : undefined;
}

/** Whether two constants of the column are equal only when they are written alike. */
function hasOneSpelling(catalog: Catalog, table: Table, name: string): boolean {
  const declared = columnNamed(table, name)?.type;
  const type = declared && baseType(catalog, declared);
  const isEnum = catalog.type(type?.id)?.kind === 'enum';
  return isEnum || isBuiltIn(type, 'text', 'varchar', 'int2', 'int4', 'int8');
}

/** Whether a term is known to let through rows that this part of a predicate leaves out. */
function exceeds(catalog: Catalog, table: Table, term: Expression, part: Expression): boolean {
  const [asked, held] = [allowedValues(term), allowedValues(part)];
  if (asked && asked.column === held?.column && hasOneSpelling(catalog, table, asked.column))
    return asked.values.some((value) => !held.values.includes(value));
  const [wanted, kept] = [truthIn(term), truthIn(part)];
  if (wanted && wanted.column === kept?.column) return wanted.value !== kept.value;
  if (term.kind !== 'operator' || part.kind !== 'operator') return false;
  const opposite = { ...term, name: OPPOSITES.get(term.name) ?? '' };
  return describeExpression(opposite) === describeExpression(part);
}

/** False only when it certainly doesn't: a parameter may turn out to be the predicate's value. */
export function mayImply(
  catalog: Catalog,
  table: Table,
  terms: Expression[],
  predicate: Expression,
): boolean {
  return conjuncts(predicate).every((part) => {
    const columns = columnsIn(part);
    if (columns.length === 0 || columnNamed(table, notNullColumn(part))?.notNull) return true;
    return terms.some(
      (term) =>
        columnsIn(term).some((name) => columns.includes(name)) &&
        !exceeds(catalog, table, term, part),
    );
  });
}
