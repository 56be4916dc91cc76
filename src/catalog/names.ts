/** The names that PostgreSQL makes up for indexes and constraints. */
import type { Expression, IndexDefinition, KeyKind } from '../sql/operations';
import type { Catalog } from './catalog';
import type { Table } from './model';

/** NAMEDATALEN, less the terminator. */
export const MAX_NAME_BYTES = 63;

const KEY_LABELS = { primary: 'pkey', unique: 'key', exclusion: 'excl' };

export function clipName(name: string, bytes = MAX_NAME_BYTES): string {
  if (Buffer.byteLength(name) <= bytes) return name;
  return Buffer.from(name)
    .toString('utf8', 0, bytes)
    .replace(/\uFFFD$/, '');
}

/** makeObjectName: the longer of the two parts is shortened until the whole fits. */
function objectName(table: string, columns: string, label: string): string {
  const room = MAX_NAME_BYTES - label.length - (columns ? 2 : 1);
  let tableBytes = Buffer.byteLength(table);
  let columnBytes = Buffer.byteLength(columns);
  while (tableBytes + columnBytes > room) {
    if (tableBytes > columnBytes) tableBytes--;
    else columnBytes--;
  }
  const middle = columns ? `_${clipName(columns, columnBytes)}` : '';
  return `${clipName(table, tableBytes)}${middle}_${label}`;
}

function firstFree(nameWith: (suffix: string) => string, taken: (name: string) => boolean): string {
  let name = nameWith('');
  for (let attempt = 1; taken(name); attempt++) name = nameWith(String(attempt));
  return name;
}

/** FigureColname, as far as an index expression needs it. */
function figuredName(expression: Expression): string | undefined {
  if (expression.kind === 'column' || expression.kind === 'call') return expression.name;
  if (expression.kind === 'cast') return figuredName(expression.args[0]) ?? expression.type.name;
  return expression.kind === 'other' && expression.name === 'CaseExpr' ? 'case' : undefined;
}

/** The names of an index's own columns. Renaming a table's column leaves them as they were. */
export function indexColumnNames({ keys, include }: IndexDefinition): string[] {
  const names: string[] = [];
  for (const name of [...keys.map((key) => figuredName(key.expression) ?? 'expr'), ...include]) {
    const numbered = (suffix: string) => clipName(name, MAX_NAME_BYTES - suffix.length) + suffix;
    names.push(firstFree(numbered, (candidate) => names.includes(candidate)));
  }
  return names;
}

export function chooseIndexName(
  catalog: Catalog,
  { schema, name: table }: Table,
  columnNames: readonly string[],
  constraint?: KeyKind,
  isReserved?: (name: string) => boolean,
): string {
  const columns = constraint === 'primary' ? '' : columnNames.join('_');
  return firstFree(
    (suffix) => objectName(table, columns, (constraint ? KEY_LABELS[constraint] : 'idx') + suffix),
    (name) =>
      catalog.owner(schema, name) !== undefined ||
      isReserved?.(name) === true ||
      (constraint !== undefined && catalog.hasConstraintNamed(schema, name)),
  );
}

export function defaultSequenceName({ name }: Table, column: string): string {
  return objectName(name, column, 'seq');
}

export function defaultNotNullName({ name }: Table, column: string): string {
  return objectName(name, column, 'not_null');
}

export function chooseConstraintName(
  catalog: Catalog,
  { schema, name: table }: Table,
  columns: readonly string[],
  label: 'fkey' | 'check',
): string {
  return firstFree(
    (suffix) => objectName(table, columns.join('_'), label + suffix),
    (name) => catalog.hasConstraintNamed(schema, name),
  );
}
