/** The tables and schemas of publications. One that a host provides is known by what the history adds to it. */
import { columnsIn } from '../sql/expression';
import { creating } from '../sql/objects';
import type { OperationOf } from '../sql/operations';
import type { Publication } from './model';
import { createObject } from './objects';
import type { Session } from './session';

const UNSEEN: Publication = {
  isWhole: false,
  allTables: false,
  viaRoot: false,
  schemas: [],
  tables: [],
};

/** The publication before and after the change, and the tables that the change lists. */
export function publicationChange(session: Session, change: OperationOf<'publish'>) {
  const { publication: name, verb, allTables, schemas } = change;
  const record = session.catalog.object('publication', name);
  const known = record && session.knows.object(record) ? record.publication : undefined;
  const old = verb === 'create' ? { ...UNSEEN, isWhole: true, allTables } : (known ?? UNSEEN);
  const listed = change.tables.flatMap((each) => {
    const table = session.findTable(each.table, true);
    return table
      ? [{ ...each, table, id: table.id, hasColumns: !!each.columns, hasFilter: !!each.filter }]
      : [];
  });
  const kept = verb === 'set' ? UNSEEN : old;
  const next: Publication = {
    ...old,
    isWhole: old.isWhole && listed.length === change.tables.length,
    viaRoot: change.viaRoot ?? old.viaRoot,
    schemas: [
      ...kept.schemas.filter((each) => !schemas.includes(each)),
      ...(verb === 'drop' ? [] : schemas),
    ],
    tables: [
      ...kept.tables.filter(({ id }) => !listed.some((each) => each.id === id)),
      ...(verb === 'drop' ? [] : listed).map(({ id, hasColumns, hasFilter }) => ({
        id,
        hasColumns,
        hasFilter,
      })),
    ],
  };
  return { old, next, listed };
}

export function publish(session: Session, change: OperationOf<'publish'>): void {
  const { catalog } = session;
  const { publication: name, verb } = change;
  if (change.allTables) catalog.learn({ publishesAllTables: true });
  for (const { table } of verb === 'drop' ? [] : change.tables) session.table(table);
  if (!catalog.object('publication', name))
    createObject(session, creating('publication', name, { onClash: 'skip' }));
  const record = catalog.object('publication', name);
  if (!record) return;
  const { next, listed } = publicationChange(session, change);
  const older =
    verb === 'set'
      ? []
      : record.dependencies.filter(({ on }) => !listed.some(({ id }) => id === on));
  const added = (verb === 'drop' ? [] : listed).flatMap(({ id: on, columns = [], filter }) => [
    { on },
    ...[...columns, ...(filter ? columnsIn(filter) : [])].map((column) => ({ on, column })),
  ]);
  catalog.put({ ...record, publication: next, dependencies: [...older, ...added] });
}
