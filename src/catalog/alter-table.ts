import type { LockMode } from '../simulator';
import type { Alteration, OperationOf } from '../sql/operations';
import { removeColumn } from './column-dependants';
import { addColumn, changeColumn, setDefault, setExpression, setType } from './columns';
import { addConstraint, alterConstraint, dropConstraint, validateConstraint } from './constraints';
import { distinctKeys } from './create-table';
import { bequeath, emancipate, losersOf, setParent } from './inheritance';
import type { Table } from './model';
import { dropNotNull, setNotNull } from './not-null';
import { attachPartition, detachPartition } from './partitions';
import { vetAlteration } from './refusals/alterations';
import type { Session } from './session';
import { columnNamed } from './table-facts';

/** As in AlterTableGetLockLevel. */
function lockFor(alteration: Alteration): LockMode {
  switch (alteration.kind) {
    case 'other':
      return alteration.lock;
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
    case 'dropConstraint':
      return 'drop';
    case 'setDefault':
      return alteration.default ? 'other' : 'drop';
    case 'setNotNull':
      return alteration.notNull ? 'notNull' : 'drop';
    case 'setGeneration':
      return alteration.generation ? 'other' : 'drop';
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

/** Returns the subcommands that it leaves for later passes. */
function alter(
  session: Session,
  table: Table,
  alteration: Queued,
  only: boolean,
): Queued[] | undefined {
  if (session.hearing) vetAlteration(session.hearing, table, alteration, only);
  const site = session.site(alteration.origin);
  const family = () => (only ? [table] : session.family(table));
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
      const { column, ifExists } = alteration;
      const known = columnNamed(table, column) !== undefined;
      if (!known && !table.moreColumns && !table.doubtful) break;
      session.record({ kind: 'dropColumn', site, table, column, ifExists });
      for (const member of losersOf(session, table, 'columns', column, only))
        removeColumn(session, member, column, site);
      if (only) bequeath(session, table, 'columns', column);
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
    case 'setGeneration': {
      const { column, generation } = alteration;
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
    case 'dropConstraint':
      dropConstraint(session, table, alteration.name, site, only);
      break;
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
      emancipate(session, table);
      break;
    case 'clusterOn':
      session.save({
        ...table,
        clusteredOn: table.indexes.find(({ name }) => name === alteration.index)?.id,
      });
      break;
    case 'replicaIdentity': {
      const { identity } = alteration;
      const named = (name: string) => table.indexes.find((index) => index.name === name)?.id ?? 0;
      const replicaIdentity =
        typeof identity === 'object'
          ? { index: named(identity.index) }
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
    case 'disableTriggers':
      session.record({ kind: 'disableTriggers', site, table });
      break;
  }
  return undefined;
}

export function alterTable(session: Session, operation: OperationOf<'alterTable'>): void {
  const { table: name, ifExists, only, alterations } = operation;
  if (!session.findTable(name) && session.findIndex(name)) return;
  const table = ifExists ? session.tableIfExists(name) : session.table(name);
  if (!table) return;
  // IF EXISTS may well find nothing. The statement is judged, but leaves no trace in the catalog.
  const before = session.catalog.table(table.id) ? undefined : session.catalog.checkpoint();
  if (before) session.save(table);
  for (const alteration of alterations) session.lock(table, lockFor(alteration));
  let queue: Queued[] = alterations;
  for (const pass of PASSES) {
    const due = queue.filter((alteration) => passOf(alteration) === pass);
    const later = due.flatMap((each) => alter(session, session.current(table), each, only) ?? []);
    if (later.length > 0) queue = [...later, ...queue];
  }
  if (before) session.catalog.rewind({ ...before, counter: session.catalog.next() });
}
