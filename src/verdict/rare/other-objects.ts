/** What only collations, user mappings and rules need. The rare objects otherwise share the checks in `../objects.ts`. */
import type { DatabaseObject, Table, User } from '../../catalog/model';
import { named } from '../../catalog/records';
import { refuseIf } from '../family';
import type { Judge } from '../judge';
import { requireKind } from '../lookups';

export function columnCollatedBy(
  { catalog, knows }: Judge,
  { kind, name, site, schemaIsKnown }: DatabaseObject,
): string | undefined {
  for (const table of kind === 'collation' && !schemaIsKnown ? catalog.tables() : []) {
    const column = table.columns.find(
      (each) => each.collation === name && (each.site?.order ?? 0) > site.order,
    );
    if (column && knows.column(table, column.name))
      return `the column ${named(table, column.name)}`;
  }
  return undefined;
}

/** Whether the server is sure to have no mapping for the role, which may be whoever runs the migration. */
export function lacksUserMapping(
  { catalog, knows }: Judge,
  server: DatabaseObject,
  role: string,
): boolean {
  const mayBeSame = ({ kind, name }: User) =>
    kind === 'user mapping' &&
    ![name, role].includes('PUBLIC') &&
    [name, role].includes('CURRENT_USER');
  return (
    knows.object(server) && server.members !== undefined && !catalog.usersOf(server).some(mayBeSame)
  );
}

/** A rule for SELECT replaces a view's query, or in old dumps turns a plain table into a view. */
export function checkSelectRule(judge: Judge, table: Table, replaces: boolean): void {
  if (!replaces) requireKind(judge, { table }, ['table']);
  for (const trait of ['partitioned', 'child', 'parent'] as const)
    refuseIf(judge, table, trait, 'a rule for SELECT');
}
