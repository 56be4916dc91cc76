/** Keeps the ledger in step with what an operation has done to the catalog. */
import type { Operation, OperationOf } from '../../sql/operations';
import type { Table } from '../model';
import { columnNamed } from '../table-facts';
import type { Hearing } from './hearing';
import { constraintsOf } from './keys';
import { keyOf, type StrangerKind } from './ledger';
import { noteForeignCall } from './objects/calls';
import { dropUsers, renameUses } from './objects/cascade';
import { newName } from './operations';
import { drawersOn, noteSequenceGone } from './sequences';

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

function noteRemovals(hearing: Hearing, before: Table, renamedTo?: string): void {
  const { catalog, ledger, session, knows } = hearing;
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
  // A doubted index may be on another table, or a doubted table's be gone already.
  for (const { name } of before.indexes)
    if (!knows.name(name) || !(after ?? knows.key(before, before))) knows.doubtName(name, ['keys']);
  for (const column of before.columns.filter(({ name }) => !after || !columnNamed(after, name))) {
    if (renamedTo === undefined) noteSequenceGone(hearing, before, column);
  }
  if (!after) return;
  note('column', before.id, ({ columns }) => columns);
  note('constraint', before.id, constraintsOf);
  if (
    renamedTo !== undefined &&
    after.name !== before.name &&
    !knows.name(before.name, before.site)
  )
    knows.doubtName(renamedTo);
}

export function noteBirth(
  { ledger, session }: Hearing,
  kind: StrangerKind,
  name: string,
  isPlain: boolean,
): void {
  const key = keyOf(kind, name);
  const stranger = ledger.strangers.get(key);
  const wasRemoved = ledger.removals.get(keyOf(kind, undefined, name));
  if (
    stranger &&
    isPlain &&
    stranger.site.step !== session.step &&
    !wasRemoved &&
    !stranger.madeAt
  ) {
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

function noteAlterations({ session, ledger }: Hearing, { alterations }: OperationOf<'alterTable'>) {
  for (const alteration of alterations) {
    const partition =
      alteration.kind === 'attachPartition' && session.findTable(alteration.partition, true);
    if (partition) ledger.bounds.set(partition.id, alteration.bound);
  }
}

/** A foreign table can't do without its server. */
function noteServer({ ledger, needs, session }: Hearing, { id, name }: Table): void {
  const servers = ledger.definitions
    .values()
    .filter((each) => each.object === 'server' && needs.has(each.id));
  const definition = {
    id,
    name,
    owner: id,
    site: session.site(),
    uses: [],
    calls: [],
    needs: servers.map((each) => each.id),
  };
  ledger.define(keyOf('view', id), { object: 'view', ...definition });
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
      if (
        ifNotExists &&
        !(
          knows.name(
            table.name,
            ledger.removals.get(keyOf('table', undefined, table.name))?.site,
          ) && knows.nothingMadeSince(undefined, [])
        )
      )
        knows.doubtTable(table);
      ledger.births.set(table.id, {
        placed: hearing.isPlaced(operation.table),
        ifNotExists,
        hasExactColumns: operation.kind === 'createTable',
      });
      if (table.kind === 'foreignTable') noteServer(hearing, table);
      // What it took from a table in doubt is in doubt too.
      const sources =
        operation.kind === 'createTable'
          ? [
              ...operation.inherits,
              ...[operation.partitionOf ?? [], operation.ofType ?? []].flat(),
              ...operation.elements.flatMap((each) => ('like' in each ? each.like : [])),
            ]
          : [];
      for (const source of sources) {
        const old = session.findTable(source, true);
        if (!old || !knows.allColumns(old)) knows.doubtTable(table);
        else if (!knows.allKeys(old)) knows.doubtKeys(table);
      }
      if ('bound' in operation) ledger.bounds.set(table.id, operation.bound);
      if (table.kind === 'compositeType') noteBirth(hearing, 'type', table.name, !ifNotExists);
      return noteBirth(hearing, 'table', table.name, !ifNotExists);
    }
    case 'createEnum':
    case 'createDomain':
    case 'createRange':
    case 'createBaseType': {
      const { type } = operation;
      for (const name of 'multirange' in operation ? [type, operation.multirange] : [type]) {
        const id = session.catalog.typeNamed(session.schemaFor(name), name.name)?.id;
        if (id)
          ledger.births.set(id, {
            placed: hearing.isPlaced(name),
            ifNotExists: hearing.guard !== undefined,
          });
      }
      return noteBirth(hearing, 'type', type.name, true);
    }
    case 'alterTable':
      return noteAlterations(hearing, operation);
    case 'dropRelation':
      if (operation.relation === 'sequence') forgetSequences(hearing, operation);
      if (operation.cascade && subjects.some(({ id }) => ledger.rowTypes.get(id)))
        knows.doubtSurvival('views', 'attachments');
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
      ledger.removals.set(keyOf('table', undefined, operation.to), undefined);
      if (
        subject ??
        (operation.ifExists &&
          knows.name(operation.name.name) &&
          knows.seesAll('keys', 'views', 'sequences'))
      )
        return;
      return knows.doubtName(operation.to, []);
    case 'renameType': {
      const type =
        session.findType({ name: operation.to }, true) ??
        session.findComposite({ name: operation.to }, true);
      if (type) knows.noteRenamed(type.id);
      if (type)
        ledger.removals.set(keyOf('type', undefined, operation.name.name), {
          site: session.site(),
          renamedTo: operation.to,
        });
      ledger.removals.set(keyOf('type', undefined, operation.to), undefined);
      if (!type || !knows.name(operation.name.name, { order: type.id }))
        for (const name of [operation.name.name, operation.to]) knows.doubtName(name);
      return;
    }
    case 'moveRelation':
    case 'moveType': {
      const name = { schema: operation.schema, name: operation.name.name };
      const { id = 0 } = session.findTable(name) ?? session.findType(name) ?? {};
      const birth = ledger.births.get(id);
      return birth ? ledger.births.set(id, { ...birth, placed: true }) : knows.doubtName(name.name);
    }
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
