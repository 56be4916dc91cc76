/** The one way to change a column's record, which every subcommand uses. */
import type { Column, Table } from './model';
import type { Session } from './session';

/** Changes a column in each table. One that a partly known table hasn't shown yet is added. */
export function changeColumn(
  session: Session,
  tables: Table[],
  name: string,
  change: Partial<Column>,
) {
  for (const table of tables) {
    session.update(table, ({ columns, moreColumns }) => ({
      columns:
        moreColumns && !columns.some((column) => column.name === name)
          ? [...columns, { name, notNull: false, ...change }]
          : columns.map((column) => (column.name === name ? { ...column, ...change } : column)),
    }));
  }
}
