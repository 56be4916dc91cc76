/** What became of a column that a table no longer has. */
import type { Catalog } from './catalog';
import type { FormerColumn, Table } from './model';
import { keyOf } from './refusals/ledger';
import { columnNamed } from './table-facts';

export interface Fate {
  /** The change that took the name away. */
  lost: FormerColumn;
  /** The column's last rename or its drop, which may be the same change. */
  last: FormerColumn;
}

/** Undefined unless the history took the name away, and nothing unread may have brought it back. */
export function fateOf({ ledger }: Catalog, table: Table, name: string): Fate | undefined {
  const { id, formerColumns = [], doubtful } = table;
  const lost = formerColumns.findLast((former) => former.name === name);
  if (!lost || doubtful || columnNamed(table, name)) return undefined;
  const isDoubted = ledger.doubts.get(keyOf(id)) ?? ledger.doubts.get(keyOf(id, 'column', name));
  if (isDoubted || lost.site.order < (ledger.fog.get('everything') ?? 0)) return undefined;
  const later = formerColumns.slice(formerColumns.indexOf(lost) + 1);
  return { lost, last: later.reduce((last, next) => (next.name === last.to ? next : last), lost) };
}
