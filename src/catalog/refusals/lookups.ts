/** Finds what a statement names, and refuses the statement where that is sure to be missing. */
import { SYSTEM_COLUMNS } from '../../sql/demands/column-faults';
import type { Aspect } from '../../sql/demands/model';
import type { Name } from '../../sql/operations';
import { builtInTypeNames } from '../built-ins';
import { EXTENSION_TYPES, FOREIGN_TYPES, isBuiltInType } from '../built-ins/other-types';
import { DEFAULT_SCHEMA } from '../catalog';
import type { Column, Index, Table } from '../model';
import { named, type Hearing } from './hearing';
import { keyOf, type StrangerKind } from './ledger';
import { didYouMean, nearest } from './nearest';
import { noteOnPath, vetSearchPath } from './search-path';

/** System relations, the sequences of columns, and the tables in which runners keep their books. */
const MADE_ELSEWHERE =
  /^pg_|_seq\d*$|migrat|schema_(history|version)|db_version|changelog|meta(data)?$/i;

const ASPECTS: Record<StrangerKind, Aspect[]> = {
  table: ['views', 'sequences'],
  index: ['keys'],
  type: ['everything'],
  function: ['functions'],
  call: ['functions'],
  object: ['attachments'],
  path: [],
};

/** The kinds whose removals are noted under another's. */
const NAMESPACES: Partial<Record<StrangerKind, StrangerKind>> = {
  index: 'table',
  call: 'function',
};

/** A schema that the history doesn't create belongs to someone else. */
export function isOurs({ catalog }: Hearing, schema: string | undefined): boolean {
  if (schema === undefined || schema === DEFAULT_SCHEMA) return true;
  return catalog.ledger.definitions.get(keyOf('schema', undefined, schema)) !== undefined;
}

/** Refuses a name that isn't there, if the history removed it, and otherwise notes it as a stranger. */
export function missing(
  hearing: Hearing,
  kind: StrangerKind,
  { schema, name }: Name,
  known: () => Iterable<string>,
  noun: string = kind,
): void {
  const { ledger, knows, session, guard } = hearing;
  const removal = ledger.removals.get(keyOf(NAMESPACES[kind] ?? kind, undefined, name));
  if (!knows.name(name, removal?.site) || !isOurs(hearing, schema)) return;
  const problem = `there is no ${noun} \`${name}\``;
  if (removal) {
    const isSure = knows.nothingMadeSince(removal.site, ASPECTS[kind]);
    // An extension may have a function of the name too.
    if (isSure && kind === 'call' && hearing.catalog.facts.extensions.length > 0) return;
    if (isSure) hearing.refuse(problem, hearing.fate(removal));
    if (isSure) knows.doubtName(name, ASPECTS[kind]);
    if (isSure && removal.renamedTo !== undefined) knows.doubtName(removal.renamedTo);
    return;
  }
  // Code that only tries a name may go on to create it, in a handler that isn't followed.
  const key = keyOf(kind, name);
  if (kind === 'call') {
    if (guard !== undefined || ledger.strangers.has(key) || !knows.seesAll('functions')) return;
    ledger.strangers.set(key, { kind, site: session.site() });
    return hearing.refuse(problem, undefined, { stranger: key, isUnlikely: true });
  }
  if (guard === 'uncertain') return knows.doubtName(name);
  if (!knows.seesAll(...ASPECTS[kind])) {
    if (!ledger.strangers.get(key)) ledger.strangers.set(key, { kind, site: session.site() });
    return;
  }
  // Past a few strangers the history plainly starts from an older schema.
  const others =
    ledger.strangers.values().filter((each) => each.kind !== 'call').length > 20
      ? []
      : [...known()];
  const near = nearest(name, others);
  // A statement that names both most likely copies from an older table to its successor.
  const isCopy = near !== undefined && hearing.mentioned.has(near);
  ledger.strangers.set(key, { kind, site: session.site(), near: isCopy ? undefined : near });
  if (isCopy) return knows.doubtName(name);
  const remedy =
    didYouMean(name, near) ??
    'No migration creates it. If something else does, say so in a disable comment.';
  hearing.refuse(problem, remedy, { stranger: key });
  knows.doubtName(name);
  if (near !== undefined) knows.doubtName(near);
}

export function noteRecurrence(
  { ledger, session }: Hearing,
  kind: StrangerKind,
  name: string,
): void {
  const key = keyOf(kind, name);
  const stranger = ledger.strangers.size > 0 ? ledger.strangers.get(key) : undefined;
  if (stranger && !stranger.recurs && stranger.site.step.migration !== session.migration) {
    ledger.strangers.set(key, { ...stranger, recurs: true });
  }
}

export interface Relation {
  table: Table;
  /** Set when the name is that of one of the table's indexes. */
  index?: Index;
}

/** The relation of that name. A missing one is refused unless it is `optional`. */
export function findRelation(
  hearing: Hearing,
  name: Name,
  { optional = false, noun = 'table' } = {},
): Relation | undefined {
  const { session, catalog } = hearing;
  const kind = noun === 'index' ? 'index' : 'table';
  const table = session.findTable(name, !optional);
  const found = table ? { table } : session.findIndex(name, !optional);
  if (!optional && !found?.table.site) noteRecurrence(hearing, kind, name.name);
  vetSearchPath(hearing, name, found?.table, optional ? undefined : noun);
  if (found || optional || MADE_ELSEWHERE.test(name.name)) return found;
  const made = () => catalog.tables().filter(({ site }) => site);
  const known = () =>
    (kind === 'index' ? made().flatMap(({ indexes }) => indexes) : made()).map((each) => each.name);
  missing(hearing, kind, name, known, noun);
  return undefined;
}

export function findTable(hearing: Hearing, name: Name, optional = false): Table | undefined {
  const found = findRelation(hearing, name, { optional });
  return found?.index ? undefined : found?.table;
}

export function refuseColumn(hearing: Hearing, tables: readonly Table[], name: string): void {
  const { ledger, knows } = hearing;
  const removal = tables
    .map(({ id }) => ledger.removals.get(keyOf('column', id, name)))
    .find(Boolean);
  const near = nearest(
    name,
    tables.flatMap(({ columns }) => columns.map((each) => each.name)),
  );
  const [table] = tables;
  hearing.refuse(
    table && tables.length === 1
      ? `${named(table)} has no column \`${name}\``
      : `no table in the query has a column \`${name}\``,
    removal ? hearing.fate(removal) : didYouMean(name, near),
    hearing.guard === 'unordered' ? { racesFor: name } : undefined,
  );
  const meant = hearing.guard === 'uncertain' ? name : (removal?.renamedTo ?? near ?? name);
  for (const each of tables) for (const column of [name, meant]) knows.doubtColumn(each, column);
}

/** The column, if it is sure to be there. One that is sure not to be is refused. */
export function findColumn(hearing: Hearing, table: Table, name: string): Column | undefined {
  const isMissing = !SYSTEM_COLUMNS.has(name) && hearing.knows.lacksColumn(table, name);
  if (isMissing) refuseColumn(hearing, [table], name);
  return hearing.knows.column(table, name);
}

export function requireType(hearing: Hearing, type: Name): void {
  const { session, catalog, knows } = hearing;
  const { name } = type;
  if (isBuiltInType(name) || /^(_|pg_)/.test(name) || session.findType(type)) return;
  const offPath = session.findType(type, true);
  if (offPath) return noteOnPath(hearing, offPath.schema);
  noteRecurrence(hearing, 'type', name);
  const elsewhere = catalog
    .schemas()
    .some((schema) => catalog.typeNamed(schema, name) ?? catalog.owner(schema, name));
  if (elsewhere || hearing.mentioned.has(name)) return;
  if (EXTENSION_TYPES.has(name)) return;
  const instead = type.schema === undefined ? FOREIGN_TYPES.get(name) : undefined;
  if (instead && knows.name(name) && knows.seesAll('everything')) {
    return hearing.refuse(`there is no type \`${name}\``, `Use ${instead}.`, {
      needsEmptyStart: true,
    });
  }
  const spellings = [
    'integer',
    'bigint',
    'smallint',
    'boolean',
    'decimal',
    'serial',
    'bigserial',
    ...builtInTypeNames(),
  ];
  missing(hearing, 'type', type, () => [...catalog.types().map((each) => each.name), ...spellings]);
}

/** The runner may create schemas, so only one that was dropped is sure to be missing. */
export function requireSchema(hearing: Hearing, name: string | undefined): void {
  const { ledger, knows } = hearing;
  const removal = name === undefined ? name : ledger.removals.get(keyOf('schema', undefined, name));
  if (
    name === undefined ||
    !removal ||
    !knows.name(name, removal.site) ||
    !knows.nothingMadeSince(removal.site, [])
  )
    return;
  hearing.refuse(`there is no schema \`${name}\``, hearing.fate(removal));
  knows.doubtName(name);
}
