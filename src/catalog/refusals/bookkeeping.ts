/** Keeps the ledger in step with what an operation has done to the catalog. */
import type { Operation, OperationOf } from '../../sql/operations';
import type { Table } from '../model';
import { dropUsers, renameUses } from './definitions';
import { noteForeignCall } from './functions';
import type { Hearing } from './hearing';
import { constraintsOf } from './keys';
import { keyOf, type StrangerKind } from './ledger';
import { newName } from './operations';
import { columnOfType } from './row-types';
import { drawersOn } from './sequences';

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

/** The relation that has the name under which an operation creates one. */
export function namesakeOf(
  { session }: Hearing,
  operation: OperationOf<'createTable' | 'createFromQuery'>,
) {
  const name = newName(operation);
  const table = session.catalog.owner(session.schemaFor(name), name.name);
  return table?.name === name.name ? table : undefined;
}

/** The relation that the running statement has created, if it has. */
export function createdBy(
  hearing: Hearing,
  operation: OperationOf<'createTable' | 'createFromQuery'>,
) {
  const table = namesakeOf(hearing, operation);
  return table?.site?.step === hearing.session.step ? table : undefined;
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
      // An heir keeps a column that it also defined itself.
      const heirs = before.partitionBy ? [] : session.catalog.childrenOf(before);
      for (const heir of heirs) knows.doubtColumn(heir, alteration.column);
    }
  }
}

/** CASCADE takes the defaults that draw on a sequence, which the catalog keeps. */
function forgetSequences(hearing: Hearing, { names, cascade }: OperationOf<'dropRelation'>): void {
  for (const { name } of names) {
    for (const { table, column } of cascade ? drawersOn(hearing, name) : [])
      hearing.knows.doubtColumn(table, column.name);
    hearing.ledger.sequences.set(name, undefined);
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
      if (ifNotExists && !(knows.name(table.name) && knows.nothingMadeSince(undefined, [])))
        knows.doubtTable(table);
      const typed = 'typed' in operation && operation.typed;
      ledger.births.set(table.id, {
        typed,
        qualified: operation.table.schema !== undefined,
        ifNotExists,
      });
      // What it took from a table in doubt is in doubt too.
      const sources =
        operation.kind === 'createTable'
          ? [
              ...operation.inherits,
              ...(operation.partitionOf ? [operation.partitionOf] : []),
              ...operation.elements.flatMap((each) => ('like' in each ? each.like : [])),
            ]
          : operation.reads;
      for (const source of table.kind === 'table' ? sources : []) {
        const old = session.findTable(source, true);
        if (!old || !knows.allColumns(old)) knows.doubtTable(table);
        else if (!knows.allKeys(old)) knows.doubtKeys(table);
      }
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
      if (operation.relation === 'sequence') forgetSequences(hearing, operation);
      // CASCADE also drops the columns that have a table's row type.
      if (operation.cascade && subjects.some(({ name, site }) => columnOfType(hearing, name, site)))
        knows.doubtSurvival('everything');
      return subjects.forEach(
        (table) => session.catalog.table(table.id) ?? dropUsers(hearing, table),
      );
    case 'renameColumn':
      if (subject && subject.kind !== 'table') knows.doubtTable(subject);
      for (const table of subject ? session.family(subject) : []) {
        renameUses(hearing, table, operation.name, operation.to);
        knows.renameColumn(table, operation.name, operation.to);
      }
      return;
    case 'renameRelation':
      knows.noteRenamed(operation.name.name, operation.to);
      ledger.removals.set(keyOf('table', undefined, operation.to), undefined);
      if (
        subject ??
        (operation.ifExists &&
          knows.name(operation.name.name) &&
          knows.seesAll('keys', 'views', 'sequences'))
      )
        return;
      return knows.doubtName(operation.to);
    case 'setSearchPath':
      // Dumps empty the path, which leads no name anywhere new.
      if (!operation.schemas?.some((schema) => !/^(public|pg_catalog|\$user|)$/.test(schema)))
        return;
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
