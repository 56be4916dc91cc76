/** Triggers, policies, rules, schemas, extensions, composite types and the queries of views. */
import type { DemandOf, ObjectName } from '../../sql/demands/model';
import { removeTable } from '../drop';
import type { Table } from '../model';
import { refuseDrop } from './dependants';
import { MODEST_EXTENSIONS } from './functions';
import { named, type Hearing } from './hearing';
import { keyOf } from './ledger';
import { findTable, requireSchema, requireType } from './lookups';
import { refuseDuplicate, vetNewName } from './names';
import { didYouMean, nearest } from './nearest';
import { vetQuery } from './queries';
import { columnOfType } from './row-types';

/** Undefined where the table that it would hang on isn't there. */
function locate(hearing: Hearing, { object, name, table }: ObjectName, optional = false) {
  const owner = table && findTable(hearing, table, optional);
  if (table && !owner) return undefined;
  const key = keyOf(object, owner?.id, name.name);
  return { key, owner, old: hearing.ledger.definitions.get(key) };
}

function vetAbsence(
  hearing: Hearing,
  { object, name }: ObjectName,
  key: string,
  owner?: Table,
): void {
  const { ledger, knows } = hearing;
  if (object === 'type') return requireType(hearing, name);
  if (object === 'schema') return requireSchema(hearing, name.name);
  // A partition has its parent's triggers.
  if (!owner || owner.partitionOf !== undefined || !knows.table(owner) || !knows.name(name.name))
    return;
  if (!knows.clearSince(owner.site, 'attachments') || !knows.seesAll()) return;
  const removal = ledger.removals.get(key);
  const others = ledger.definitions
    .values()
    .filter((each) => each.object === object && each.owner === owner.id);
  const near = nearest(
    name.name,
    others.map((each) => each.name),
  );
  hearing.refuse(
    `${named(owner)} has no ${object} \`${name.name}\``,
    removal ? hearing.fate(removal) : didYouMean(name.name, near),
  );
  if (near !== undefined) knows.doubtName(near, ['attachments']);
}

export function vetCreate(hearing: Hearing, create: DemandOf<'create'>): void {
  const { session, ledger, knows } = hearing;
  const { object, name, onClash, query, calls = [] } = create;
  const place = locate(hearing, create);
  const uses = query ? vetQuery(hearing, query) : [];
  if (!place) return;
  const { key, owner, old } = place;
  if (object === 'type') vetNewName(hearing, name, { relations: true, types: true });
  else if (old && onClash === 'fail' && knows.definition(old)) {
    const what = `the ${object} \`${name.name}\`${owner ? ` on ${named(owner)}` : ''}`;
    refuseDuplicate(hearing, what, name.name, old.site);
  }
  if (object === 'extension' && !MODEST_EXTENSIONS.has(name.name)) knows.doubtUnseen();
  // Such types go by their bare name, so two of one name can't be told apart.
  if (object === 'type' && old) knows.doubtName(name.name);
  if (old && onClash === 'skip') return;
  const schema = session.schemaFor(name);
  ledger.define(key, {
    object,
    name: name.name,
    schema,
    owner: owner?.id,
    site: session.site(),
    uses,
    calls,
    columns: create.attributes,
  });
  ledger.removals.set(key, undefined);
}

export function vetDrop(hearing: Hearing, drop: DemandOf<'drop'>): void {
  const { ledger, session, knows } = hearing;
  const { object, name, ifExists, cascade } = drop;
  const place = locate(hearing, drop, ifExists);
  if (!place) return;
  const { key, owner, old } = place;
  const type = object === 'type' ? session.findType(name, !ifExists) : undefined;
  if (!old && !ifExists) vetAbsence(hearing, drop, key, owner);
  if (object === 'type' && old && !cascade && knows.definition(old)) {
    refuseDrop(hearing, `the type \`${name.name}\``, columnOfType(hearing, name.name, old.site));
  }
  if (old ?? type) ledger.removals.set(key, { site: session.site() });
  // The catalog drops a type only if it lies along the search path.
  if (type && !session.findType(name)) knows.doubtName(name.name);
  ledger.definitions.set(key, undefined);
  if (!cascade || owner) return;
  // A table goes whole if it is partitioned by a column of the type.
  for (const table of hearing.catalog.tables()) if (table.partitionBy) knows.doubtName(table.name);
  if (!type) knows.doubtSurvival('everything');
  else knows.doubtSurvival('views', 'attachments', 'functions', 'keys');
}

export function vetAlter(hearing: Hearing, alter: DemandOf<'alter'>): void {
  const { ledger, session, knows } = hearing;
  const { object, name, renameTo } = alter;
  const place = locate(hearing, alter);
  if (!place) return;
  const { key, owner, old } = place;
  if (!old) vetAbsence(hearing, alter, key, owner);
  if (renameTo === undefined) return;
  const newKey = keyOf(object, owner?.id, renameTo);
  const taken = ledger.definitions.get(newKey);
  if (taken && object !== 'type' && knows.definition(taken)) {
    refuseDuplicate(hearing, `the ${object} \`${renameTo}\``, renameTo, taken.site);
  }
  const isKnown = old ?? (object === 'type' && session.findType(name, true));
  if (!isKnown || !knows.name(name.name)) knows.doubtName(renameTo);
  if (object === 'type') knows.noteRenamed(name.name, renameTo);
  if (object === 'schema') knows.obscure({ aspects: ['functions'] });
  ledger.definitions.set(key, undefined);
  if (old) ledger.define(newKey, { ...old, name: renameTo });
  ledger.removals.set(key, { site: session.site(), renamedTo: renameTo });
  ledger.removals.set(newKey, undefined);
}

/** CASCADE takes the views, triggers and policies that use a table or a column with it. */
export function dropUsers(hearing: Hearing, table: Table, column?: string): void {
  const { ledger, catalog, session, knows } = hearing;
  for (const [key, each] of hearing.ledger.usersOf(table.id, column)) {
    const view = each.object === 'view' ? catalog.table(each.owner) : undefined;
    if (!knows.definition(each)) knows.doubtName(each.name, ['views', 'attachments']);
    ledger.definitions.set(key, undefined);
    if (!view) continue;
    ledger.removals.set(keyOf('table', undefined, view.name), { site: session.site() });
    dropUsers(hearing, view);
    removeTable(session, view);
  }
  // Those whose use of the column couldn't be traced may have gone too.
  for (const [, each] of column === undefined ? [] : hearing.ledger.usersOf(table.id)) {
    knows.doubtName(each.name, ['views', 'attachments']);
  }
}

export function renameUses(hearing: Hearing, table: Table, from: string, to: string): void {
  for (const [key, each] of hearing.ledger.usersOf(table.id, from)) {
    const uses = each.uses.map((use) =>
      use.table === table.id && use.column === from ? { ...use, column: to } : use,
    );
    hearing.ledger.definitions.set(key, { ...each, uses });
  }
}
