/** What a script may ask the database, answered from the catalog. */
import { hasColumn, hasTable } from '../catalog/conditions';
import { isPartlyUnread } from '../catalog/doubts';
import type { Column, Table } from '../catalog/model';
import type { Session } from '../catalog/session';
import type { ColumnFacts, TableFacts } from '../runners';
import type { Name } from '../sql/operations';

function factsOf({ catalog }: Session, table: Table, column: Column): ColumnFacts {
  const { name, type, notNull } = column;
  const own = catalog.type(type?.id);
  const keys = table.indexes.filter(({ columnNames }) => columnNames.includes(name));
  return {
    name,
    type: type && { name: own?.name ?? type.name, modifiers: type.modifiers, array: type.array },
    isEnum: own?.kind === 'enum',
    notNull,
    hasDefault: column.default !== undefined,
    isPrimary: keys.some(({ constraint }) => constraint === 'primary'),
    uniqueKey: keys.find((each) => each.constraint === 'unique' && each.keys.length === 1)?.name,
  };
}

/** Each answer is plain data, so that a cached one can be compared with a new one. */
export const QUESTIONS = {
  hasTable,
  hasColumn: (session: Session, table: Name, column = '') => hasColumn(session, table, column),
  describeTable(session: Session, name: Name): TableFacts | undefined {
    const table = session.findTable(name);
    return (
      table && {
        columns: table.columns.map((column) => factsOf(session, table, column)),
        isComplete: !table.moreColumns && !isPartlyUnread(session.catalog, table),
      }
    );
  },
  enumLabels(session: Session, name: Name): readonly string[] | undefined {
    const type = session.findType(name);
    return type?.kind === 'enum' ? type.values : undefined;
  },
};

export type Question = keyof typeof QUESTIONS;
