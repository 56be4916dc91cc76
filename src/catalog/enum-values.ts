/** Notices where a migration uses an enum value that it has itself added. */
import { withoutCasts } from '../sql/expression';
import type { Expression, ValueUse } from '../sql/operations';
import { valuesUsedIn } from '../sql/read-data';
import type { Site, Table } from './model';
import type { NewEnumValue, Session } from './session';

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

export function checkValueUses(session: Session, uses: ValueUse[], site: Site): void {
  for (const added of session.newEnumValues) {
    if (!uses.some((use) => use.value === added.value && hasType(session, use, added))) continue;
    const definition = session.catalog.type(added.id);
    const created = definition?.kind === 'enum' ? definition.site : undefined;
    const { type, value } = added;
    session.record({ kind: 'useNewEnumValue', site, type, value, added: added.site, created });
  }
}

/** `column` is given when the expression is that column's default. */
export function checkEnumUse(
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
  checkValueUses(session, uses, site);
}
