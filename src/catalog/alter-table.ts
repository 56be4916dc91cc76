/** Applies ALTER TABLE. `sql/read-alter-table.ts` reads its subcommands, and `verdict/alter-table.ts` checks them. */
import type { LockMode } from '../simulator';
import { altersTable, type Alteration, type OperationOf } from '../sql/operations';
import { changeColumn } from './change-column';
import { submit } from './checking';
import { removeColumn } from './column-dependants';
import { addColumn, setDefault, setExpression, setType } from './columns';
import { addConstraint, alterConstraint, dropConstraint, validateConstraint } from './constraints';
import { distinctKeys } from './create-table';
import { isPartlyUnread } from './doubts';
import { removeDependants, removeUsersOfColumn, usersOfKey } from './drop';
import { keepAfterLeaving, keepInChildren, setParent, tablesLosing } from './inheritance';
import type { Table } from './model';
import { useIndex } from './name-uses';
import { dropNotNull, setNotNull } from './not-null';
import { attachPartition, detachPartition } from './partitions';
import type { Session } from './session';
import { columnNamed } from './table-facts';

/** As in AlterTableGetLockLevel. */
function lockFor(alteration: Alteration): LockMode {
  if ('lock' in alteration) return alteration.lock;
  switch (alteration.kind) {
    case 'addConstraint':
      return alteration.constraint.kind === 'foreign' ? 'SHARE ROW EXCLUSIVE' : 'ACCESS EXCLUSIVE';
    case 'disableTriggers':
      return 'SHARE ROW EXCLUSIVE';
    case 'validateConstraint':
    case 'clusterOn':
    case 'attachPartition':
      return 'SHARE UPDATE EXCLUSIVE';
    case 'detachPartition':
      return alteration.concurrently ? 'SHARE UPDATE EXCLUSIVE' : 'ACCESS EXCLUSIVE';
    default:
      return 'ACCESS EXCLUSIVE';
  }
}

/** PostgreSQL runs subcommands in passes, whatever their written order. */
const PASSES = ['drop', 'type', 'column', 'notNull', 'key', 'other', 'last'] as const;

function passOf(alteration: Alteration): (typeof PASSES)[number] {
  switch (alteration.kind) {
    case 'dropColumn':
    case 'dropGeneration':
    case 'dropConstraint':
      return 'drop';
    case 'setDefault':
      return alteration.default ? 'other' : 'drop';
    case 'setNotNull':
      return alteration.notNull ? 'notNull' : 'drop';
    case 'addIdentity':
      return 'other';
    case 'setType':
      return 'type';
    case 'addColumn':
      return 'column';
    case 'addConstraint':
      return 'index' in alteration.constraint ? 'key' : 'other';
    default:
      return 'last';
  }
}

type Queued = Alteration & { withEmptyColumn?: boolean };

/** Applies one subcommand. Returns the constraints of a new column, which wait for later passes. */
function alter(
  session: Session,
  table: Table,
  alteration: Queued,
  only: boolean,
): Queued[] | undefined {
  const site = session.site(alteration.origin);
  const family = () => (only ? [table] : session.catalog.family(table));
  const rewrite = (command: string) =>
    session.record({ kind: 'rewrite', site, table, cause: { kind: 'command', command } });
  switch (alteration.kind) {
    case 'addColumn': {
      if (!addColumn(session, table, alteration)) return undefined;
      const { constraints, default: value, generation } = alteration.column;
      const withEmptyColumn = !value && (!generation || generation === 'identity');
      return [
        ...distinctKeys(constraints),
        ...constraints.filter((each) => !('index' in each)),
      ].map((constraint) => ({
        kind: 'addConstraint',
        origin: alteration.origin,
        constraint,
        withEmptyColumn,
      }));
    }
    case 'dropColumn': {
      const { column, ifExists, cascade } = alteration;
      const known = columnNamed(table, column) !== undefined;
      if (!known && !table.moreColumns && !isPartlyUnread(session.catalog, table)) break;
      session.record({ kind: 'dropColumn', site, table, column, ifExists });
      for (const member of tablesLosing(session, table, 'columns', column, only)) {
        removeUsersOfColumn(session, member, column, cascade);
        removeColumn(session, member, column, site);
      }
      if (only) keepInChildren(session, table, 'columns', column);
      break;
    }
    case 'setDefault':
      setDefault(session, family(), alteration);
      break;
    case 'setNotNull':
      if (alteration.notNull) setNotNull(session, table, alteration.column, site, { only });
      else dropNotNull(session, family(), alteration.column);
      break;
    case 'setType':
      setType(session, table, alteration);
      break;
    case 'addIdentity':
    case 'dropGeneration': {
      const { kind, column } = alteration;
      const generation = kind === 'addIdentity' ? 'identity' : undefined;
      changeColumn(session, [table], column, { generation, generatedFrom: undefined });
      break;
    }
    case 'setExpression':
      setExpression(session, table, alteration);
      break;
    case 'alterConstraint':
      alterConstraint(session, table, alteration);
      break;
    case 'addConstraint': {
      const { constraint, withEmptyColumn } = alteration;
      addConstraint(session, table, constraint, { only, withEmptyColumn });
      break;
    }
    case 'dropConstraint': {
      const key = table.indexes.find(
        ({ name, constraint }) => constraint && name === alteration.name,
      );
      if (key && alteration.cascade)
        removeDependants(session, usersOfKey(session.catalog, table, key));
      dropConstraint(session, table, alteration.name, site, only);
      break;
    }
    case 'validateConstraint':
      validateConstraint(session, table, alteration.name, site);
      break;
    case 'attachPartition':
      attachPartition(session, table, alteration);
      break;
    case 'detachPartition':
      detachPartition(session, table, alteration);
      break;
    case 'inherit':
    case 'noInherit':
      setParent(session, table, alteration);
      break;
    case 'setRowType':
      session.save({
        ...table,
        ofType: alteration.type && session.findComposite(alteration.type, true)?.id,
      });
      keepAfterLeaving(session, table);
      break;
    case 'clusterOn':
      session.save({
        ...table,
        clusteredOn: useIndex(session, table, alteration.index)?.id,
      });
      break;
    case 'replicaIdentity': {
      const { identity } = alteration;

      const replicaIdentity =
        typeof identity === 'object'
          ? { index: useIndex(session, table, identity.index)?.id ?? 0 }
          : identity === 'default'
            ? undefined
            : identity;
      session.save({ ...table, replicaIdentity });
      break;
    }
    case 'setLogged':
      if (table.unlogged === !alteration.logged) break;
      rewrite(alteration.logged ? 'SET LOGGED' : 'SET UNLOGGED');
      session.save({ ...table, unlogged: !alteration.logged });
      break;
    case 'rewrite':
      // On a partitioned table these only set what new partitions get.
      if (!table.partitionBy) rewrite(alteration.clause);
      break;
    case 'setRowSecurity':
      session.save({ ...table, rowSecurity: alteration.enabled });
      break;
    case 'disableTriggers':
      session.record({ kind: 'disableTriggers', site, table });
      break;
  }
  return undefined;
}

export function alterTable(session: Session, operation: OperationOf<'alterTable'>): void {
  const { relation, table: name, ifExists, only, alterations } = operation;
  if (!altersTable(operation) || session.findRelation(name)?.index) return;
  // A type or a foreign table that the history doesn't have must not be taken for a table.
  const mayBeAbsent = ifExists || relation === 'compositeType' || relation === 'foreignTable';
  const table = mayBeAbsent ? session.tableIfExists(name) : session.table(name);
  if (!table) return;
  session.pendingEvents.delete(table.id);
  // IF EXISTS may well find nothing. The statement is judged, but leaves no trace in the catalog.
  const before = session.catalog.table(table.id) ? undefined : session.catalog.checkpoint();
  if (before) session.save(table);
  for (const alteration of alterations) session.lock(table, lockFor(alteration));
  let queue: Queued[] = alterations;
  for (const pass of PASSES) {
    const due = queue.filter((alteration) => passOf(alteration) === pass);
    const later = due.flatMap((alteration) => {
      const current = session.current(table);
      submit(session, { kind: 'alteration', table: current, unaltered: table, alteration, only });
      return alter(session, current, alteration, only) ?? [];
    });
    if (later.length > 0) queue = [...later, ...queue];
  }
  submit(session, {
    kind: 'altered',
    table: session.current(table),
    unaltered: table,
    alterations,
  });
  if (before) session.catalog.rewind({ ...before, counter: session.catalog.next() });
}
