/** What became of a column that a table no longer has. */
import type { Catalog } from './catalog';
import type { FormerColumn, Table } from './model';
import { columnNamed } from './table-facts';

export interface Fate {
  /** The change that took the name away. */
  lost: FormerColumn;
  /** The column's last rename or its drop, which may be the same change. */
  last: FormerColumn;
}

/** What became of a column. Undefined unless the history took its name away, and nothing unread may have brought that back. */
export function fateOf({ doubts }: Catalog, table: Table, name: string): Fate | undefined {
  const { id, formerColumns = [] } = table;
  const lost = formerColumns.findLast((former) => former.name === name);
  if (!lost || columnNamed(table, name)) return undefined;
  const isDoubted =
    doubts.timeOf('unread', id) || doubts.timeOf('table', id) || doubts.timeOf('column', id, name);
  if (isDoubted || lost.site.order < doubts.timeOf('changed', 'everything')) return undefined;
  const later = formerColumns.slice(formerColumns.indexOf(lost) + 1);
  return { lost, last: later.reduce((last, next) => (next.name === last.to ? next : last), lost) };
}
