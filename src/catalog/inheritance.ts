/** What a table has from its parents, and what it keeps when they lose it or it leaves them. */
import type { AlterationOf } from '../sql/operations';
import type { Table } from './model';
import { useTable } from './name-uses';
import type { Session } from './session';

/** The lists whose items a child takes from its parents, by name. */
type InheritedList = 'columns' | 'checks';

const itemOf = (table: Table, list: InheritedList, name: string) =>
  table[list].find((each) => each.name === name);

function keepAsOwn(
  session: Session,
  table: Table,
  keeps: (list: InheritedList, name: string) => boolean,
): void {
  const own = <Item extends { name: string }>(list: InheritedList, item: Item) =>
    keeps(list, item.name) ? { ...item, inherited: false } : item;
  session.update(table, ({ columns, checks }) => ({
    columns: columns.map((column) => own('columns', column)),
    checks: checks.map((check) => own('checks', check)),
  }));
}

/** The table, and those below it that lose a column or a check with it. Under ONLY, its children keep theirs. */
export function tablesLosing(
  session: Session,
  table: Table,
  list: InheritedList,
  name: string,
  only = false,
): Table[] {
  const { catalog } = session;
  const losing = new Map([[table.id, table]]);
  for (const parent of losing.values()) {
    for (const child of catalog.childrenOf(parent)) {
      const others = (child.inherits ?? []).flatMap((id) =>
        losing.has(id) ? [] : (catalog.table(id) ?? []),
      );
      if (only || (child.inherits?.length && !itemOf(child, list, name)?.inherited)) continue;
      if (!others.some((other) => itemOf(other, list, name))) losing.set(child.id, child);
    }
  }
  return [...losing.values()];
}

/** What a parent drops under ONLY becomes its children's own. */
export function keepInChildren(
  session: Session,
  parent: Table,
  list: InheritedList,
  name: string,
): void {
  for (const child of session.catalog.childrenOf(parent))
    keepAsOwn(session, child, (kind, each) => kind === list && each === name);
}

/** Makes the columns and checks that a table had from a parent its own, once it has left that parent. */
export function keepAfterLeaving(session: Session, table: Table): void {
  const parents = (session.current(table).inherits ?? []).flatMap(
    (id) => session.catalog.table(id) ?? [],
  );
  keepAsOwn(session, table, (list, name) => !parents.some((parent) => itemOf(parent, list, name)));
}

export function setParent(
  session: Session,
  table: Table,
  { kind, parent }: AlterationOf<'inherit' | 'noInherit'>,
): void {
  const { id } = useTable(session, parent);
  const others = (table.inherits ?? []).filter((each) => each !== id);
  session.save({ ...table, inherits: kind === 'inherit' ? [...others, id] : others });
  if (kind === 'noInherit') keepAfterLeaving(session, table);
}
