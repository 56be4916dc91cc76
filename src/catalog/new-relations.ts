/** What the statements that create a relation have in common: its name, and what IF NOT EXISTS makes of that. */
import type { Name, Operation, OperationOf } from '../sql/operations';
import { limitsOf } from '../sql/sequence-options';
import { removeWithDependants } from './drop';
import { TEMPORARY_SCHEMA, type Site, type Table } from './model';
import { named, nounOf } from './records';
import type { Session } from './session';
import { noteCreation } from './unknown-names';

type Creation = OperationOf<'createTable' | 'createFromQuery' | 'createSequence'>;

/** The name under which a statement creates a relation. */
export function newName(operation: Creation): Name {
  const isTemporary =
    operation.kind === 'createTable' ? operation.persistence === 'temporary' : operation.temporary;
  return isTemporary ? { ...operation.table, schema: TEMPORARY_SCHEMA } : operation.table;
}

/** The relation that already has that name. */
export function existingRelation(session: Session, operation: Creation): Table | undefined {
  const name = newName(operation);
  const table = session.catalog.owner(session.schemaFor(name), name.name);
  return table?.name === name.name ? table : undefined;
}

/** Whether IF NOT EXISTS may find its name taken, and the server then look at no definition. */
export function mayBeSkipped(session: Session, operation: Operation): boolean {
  const { catalog, knows } = session;
  if (operation.kind === 'alterTable') {
    const added = operation.alterations.filter((each) => each.kind === 'addColumn');
    return added.some(({ ifNotExists, column: { name } }) => {
      const table = ifNotExists && session.findTable(operation.table, true);
      const isAddedTwice = () => added.filter(({ column }) => column.name === name).length > 1;
      return ifNotExists && (!table || isAddedTwice() || !knows.lacksColumn(table, name));
    });
  }
  if (!('relation' in operation && 'ifNotExists' in operation && operation.ifNotExists))
    return false;
  const name = newName(operation);
  const isTaken = catalog.owner(session.schemaFor(name), name.name) !== undefined;
  return isTaken || !knows.name(name.name, catalog.removal('table', name.name)?.site);
}

/** What is sure to have the name among the relations of a schema, in words, and where it was created. */
export function relationCalled({ catalog, knows }: Session, schema: string, name: string) {
  const table = catalog.owner(schema, name);
  if (!table) return undefined;
  if (table.name === name) {
    return knows.table(table) && knows.name(name, table.site)
      ? { table, what: `the ${nounOf(table.kind)} ${named(table)}`, site: table.site }
      : undefined;
  }
  const index = table.indexes.find((each) => each.name === name);
  if (!index || !knows.key(table, index) || !knows.name(name, index.site)) return undefined;
  return { table, index, what: `the index \`${name}\` on ${named(table)}`, site: index.site };
}

/** The record for a new relation, not yet saved. Undefined if the statement leaves an old one instead. */
export function newRelation(session: Session, operation: Creation, site: Site): Table | undefined {
  const { ifNotExists } = operation;
  const name = newName(operation);
  const old = existingRelation(session, operation);
  if (ifNotExists && session.catalog.owner(session.schemaFor(name), name.name)) return undefined;
  // A DO block may catch the error. Elsewhere the statement worked, so the name was free.
  if (old && session.step.block) return undefined;
  if (old) removeWithDependants(session, old);
  return session.blankTable(name, operation.relation, site);
}

/** Notes how sure it is that a relation is new. Call it once the relation has been saved. */
export function noteNewRelation(session: Session, operation: Creation, table: Table): void {
  const { catalog, knows } = session;
  const { name, kind } = table;
  const mayBeOlder =
    operation.ifNotExists ||
    session.running.guard !== undefined ||
    ('replace' in operation && operation.replace);
  if (mayBeOlder) session.update(table, () => ({ mayBeOlder }));
  // The statement may have found one that was created unseen.
  const wasAbsent =
    knows.name(name, catalog.removal('table', name)?.site) && knows.nothingMadeSince(undefined, []);
  if (mayBeOlder && !wasAbsent) session.doubts.addTable(table);
  if (kind === 'compositeType') noteCreation(session, 'type', name, !mayBeOlder);
  noteCreation(session, 'table', name, !mayBeOlder);
}

export function createSequence(session: Session, operation: OperationOf<'createSequence'>): void {
  const blank = newRelation(session, operation, session.site());
  if (!blank) return;
  const limits = limitsOf(operation.options);
  const type = operation.options.type ?? 'int8';
  session.catalog.setSequence(blank.name, {
    type,
    limits: typeof limits === 'string' ? undefined : limits,
  });
  noteNewRelation(
    session,
    operation,
    session.save({ ...blank, moreColumns: true, roughColumns: true }),
  );
}
