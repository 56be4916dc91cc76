/** Keeps the ledger in step with what an operation has done to the catalog. */
import type { Operation, OperationOf } from '../../sql/operations';
import type { Table } from '../model';
import { dropUsers, renameUses } from './definitions';
import { noteForeignCall } from './functions';
import type { Hearing } from './hearing';
import { constraintsOf } from './keys';
import { keyOf, type StrangerKind } from './ledger';
import { newName } from './operations';

/** The tables from which an operation may take a name away, as they stand before it. */
export function subjectsOf({ session }: Hearing, operation: Operation): Table[] {
  const { kind } = operation;
  const drops =
    kind === 'alterTable' && operation.alterations.some((each) => each.kind.startsWith('drop'));
  const names =
    kind === 'dropRelation' || kind === 'dropIndex'
      ? operation.names
      : kind === 'renameRelation'
        ? [operation.name]
        : drops || kind === 'renameColumn' || kind === 'renameConstraint'
          ? [operation.table]
          : [];
  return names.flatMap(
    (name) => session.findTable(name, true) ?? session.findIndex(name, true)?.table ?? [],
  );
}

function noteRemovals(
  { catalog, ledger, session, knows }: Hearing,
  before: Table,
  renamedTo?: string,
): void {
  const after = catalog.table(before.id);
  const removal = { site: session.site(), renamedTo };
  const note = (
    kind: string,
    owner: number | undefined,
    list: (table: Table) => readonly { name: string }[],
  ) => {
    const kept = new Set(after && list(after).map(({ name }) => name));
    for (const { name } of list(before))
      if (!kept.has(name)) ledger.removals.set(keyOf(kind, owner, name), removal);
  };
  note('table', undefined, (table) => [table, ...table.indexes]);
  if (!after) return;
  note('column', before.id, ({ columns }) => columns);
  note('constraint', before.id, constraintsOf);
  if (renamedTo !== undefined && after.name !== before.name && !knows.name(before.name))
    knows.doubtName(renamedTo);
}

function noteBirth(
  { ledger, session }: Hearing,
  kind: StrangerKind,
  name: string,
  isPlain: boolean,
): void {
  const key = keyOf(kind, name);
  const stranger = ledger.strangers.get(key);
  const wasRemoved = ledger.removals.get(keyOf(kind, undefined, name));
  if (stranger && isPlain && !wasRemoved && !stranger.madeAt) {
    ledger.strangers.set(key, { ...stranger, madeAt: session.site() });
  }
  ledger.removals.set(keyOf(kind, undefined, name), undefined);
}

/** The relation that the running statement has created, if it has. */
export function createdBy(
  { session }: Hearing,
  operation: OperationOf<'createTable' | 'createFromQuery'>,
) {
  const name = newName(operation);
  const table = session.catalog.owner(session.schemaFor(name), name.name);
  return table?.site?.step === session.step ? table : undefined;
}

function noteAlterations(
  hearing: Hearing,
  before: Table | undefined,
  operation: OperationOf<'alterTable'>,
) {
  const { session, ledger, knows } = hearing;
  for (const alteration of operation.alterations) {
    if (alteration.kind === 'attachPartition') {
      const partition = session.findTable(alteration.partition, true);
      if (partition) ledger.bounds.set(partition.id, alteration.bound);
    } else if (alteration.kind === 'dropColumn' && before) {
      if (alteration.cascade) dropUsers(hearing, before, alteration.column);
      // An heir keeps a column that it also defined itself.
      const heirs = before.partitionBy ? [] : session.catalog.childrenOf(before);
      for (const heir of heirs) knows.doubtColumn(heir, alteration.column);
    }
  }
}

export function noteOperation(hearing: Hearing, operation: Operation, subjects: Table[]): void {
  const { session, ledger, knows } = hearing;
  const [subject] = subjects;
  for (const each of subjects)
    noteRemovals(hearing, each, 'to' in operation ? operation.to : undefined);
  switch (operation.kind) {
    case 'createTable':
    case 'createFromQuery': {
      const table = createdBy(hearing, operation);
      const ifNotExists = operation.ifNotExists || hearing.guard !== undefined;
      if (!table) return;
      // It may have found one that was made unseen.
      if (ifNotExists && !(knows.name(table.name) && knows.seesAll('everything')))
        knows.doubtTable(table);
      ledger.births.set(table.id, { qualified: operation.table.schema !== undefined, ifNotExists });
      if ('bound' in operation) ledger.bounds.set(table.id, operation.bound);
      return noteBirth(hearing, 'table', table.name, !ifNotExists);
    }
    case 'createEnum':
    case 'createDomain': {
      const { type } = operation;
      const id = session.catalog.typeNamed(session.schemaFor(type), type.name)?.id;
      if (id)
        ledger.births.set(id, {
          qualified: type.schema !== undefined,
          ifNotExists: hearing.guard !== undefined,
        });
      return noteBirth(hearing, 'type', type.name, true);
    }
    case 'alterTable':
      return noteAlterations(hearing, subject, operation);
    case 'dropRelation':
      return subjects.forEach(
        (table) => session.catalog.table(table.id) ?? dropUsers(hearing, table),
      );
    case 'renameColumn':
      for (const table of subject ? session.family(subject) : []) {
        renameUses(hearing, table, operation.name, operation.to);
        knows.renameColumn(table, operation.name, operation.to);
      }
      return;
    case 'renameRelation':
      return subject ? undefined : knows.doubtName(operation.to);
    case 'setSearchPath':
      return ledger.latest.set('searchPath', session.migration);
    case 'callFunction':
      return noteForeignCall(hearing, operation.name, operation.strings);
    case 'createHypertable':
    case 'addDimension': {
      const table = session.findTable(operation.table, true);
      return table && knows.doubtKeys(table);
    }
  }
}
