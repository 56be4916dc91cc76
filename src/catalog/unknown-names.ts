/**
 * Names that a statement needs and the catalog lacks. Each is a mistake, or a sign that the history
 * starts from an older schema. Which of the two shows only in the whole history, so they are noted here.
 */
import type { ObjectGroup } from '../sql/effects';
import { referencesOf, type Name } from '../sql/operations';
import { builtInTypeNames } from './built-ins';
import { EXTENSION_TYPES, isBuiltInType } from './built-ins/other-types';
import type { Catalog } from './catalog';
import { keyOf } from './journal';
import { DEFAULT_SCHEMA, type Removal, type UnknownKind } from './model';
import { nearest } from './nearest';
import type { Session } from './session';

/** System relations, the sequences of columns, and the tables in which runners note what has run. */
const MADE_ELSEWHERE =
  /^pg_|_seq\d*$|migrat|schema_(history|version)|db_version|changelog|meta(data)?$/i;

/** The groups in which unread code could have created a name of each kind. */
const GROUPS: Record<UnknownKind, ObjectGroup[]> = {
  table: ['views', 'sequences'],
  index: ['keys'],
  type: ['everything'],
  function: ['functions'],
  call: ['functions'],
  object: ['attachments'],
  path: [],
};

/** With more unknown names than this, the history plainly starts from an older schema. */
const MAX_MISSPELLINGS = 20;
const COMMON_TYPES = ['integer', 'bigint', 'smallint', 'boolean', 'decimal', 'serial', 'bigserial'];

/** A schema that the history doesn't create belongs to someone else. */
export function isOwnSchema(catalog: Catalog, schema: string | undefined): boolean {
  return (
    schema === undefined ||
    schema === DEFAULT_SCHEMA ||
    catalog.object('schema', schema) !== undefined
  );
}

function removalOf(catalog: Catalog, kind: UnknownKind, name: string): Removal | undefined {
  if (kind === 'object' || kind === 'path') return undefined;
  return catalog.removal(kind === 'index' ? 'table' : kind === 'call' ? 'function' : kind, name);
}

function knownNames(catalog: Catalog, kind: UnknownKind): string[] {
  const namesOf = (list: readonly { name: string }[]) => list.map(({ name }) => name);
  if (
    kind === 'object' ||
    catalog.unknownNames.values().filter((each) => each.kind !== 'call').length > MAX_MISSPELLINGS
  )
    return [];
  if (kind === 'type') return [...namesOf(catalog.types()), ...COMMON_TYPES, ...builtInTypeNames()];
  if (kind === 'function') return namesOf(catalog.routines());
  const created = catalog.tables().filter(({ site }) => site);
  return namesOf(kind === 'index' ? created.flatMap(({ indexes }) => indexes) : created);
}

/** Whether the running statement also reads or creates a relation of that name. */
function isMentioned({ running }: Session, name: string): boolean {
  return (running.statement?.operations ?? []).some((operation) =>
    operation.kind === 'createTable'
      ? operation.partitionBy && operation.table.name === name
      : referencesOf(operation).some(({ tables }) => tables.some((table) => table.name === name)),
  );
}

/** The history removed the name, or else never had it. `near` is a known name that it may be a misspelling of. */
interface Absence {
  removal?: Removal;
  near?: string;
}

/** Why a name that the catalog lacks is sure not to exist. Undefined where it may exist all the same. */
export function absenceOf(
  session: Session,
  kind: UnknownKind,
  { schema, name }: Name,
): Absence | undefined {
  const {
    catalog,
    knows,
    running: { guard },
  } = session;
  const removal = removalOf(catalog, kind, name);
  if (!knows.name(name, removal?.site) || !isOwnSchema(catalog, schema)) return undefined;
  if ((kind === 'table' || kind === 'index') && MADE_ELSEWHERE.test(name)) return undefined;
  if (removal) {
    // An extension may have a function of the name too.
    const mayBeOther = kind === 'call' && catalog.objects('extension').length > 0;
    return !mayBeOther && knows.nothingMadeSince(removal.site, GROUPS[kind])
      ? { removal }
      : undefined;
  }
  if (guard === 'uncertain' || !knows.seesAll(...GROUPS[kind])) return undefined;
  if (kind === 'call')
    return guard === undefined && !catalog.unknownNames.has(keyOf(kind, name)) ? {} : undefined;
  const near = nearest(name, knownNames(catalog, kind));
  // A statement that names both most likely copies from an older table to its successor.
  return near !== undefined && isMentioned(session, near) ? undefined : { near };
}

/** Notes a name that the running statement needs and the catalog lacks, and puts it in doubt. */
export function noteMissing(session: Session, kind: UnknownKind, written: Name): void {
  const { catalog, knows, doubts } = session;
  const { schema, name } = written;
  const key = keyOf(kind, name);
  const absence = absenceOf(session, kind, written);
  if (absence?.removal) {
    doubts.addName(name, GROUPS[kind]);
    if (absence.removal.renamedTo !== undefined) doubts.addName(absence.removal.renamedTo);
  } else if (absence) {
    catalog.unknownNames.set(key, { kind, site: session.site(), near: absence.near });
    for (const each of kind === 'call' ? [] : [name, absence.near ?? name]) doubts.addName(each);
  } else if (
    kind !== 'call' &&
    knows.name(name) &&
    isOwnSchema(catalog, schema) &&
    !removalOf(catalog, kind, name)
  ) {
    if ((kind === 'table' || kind === 'index') && MADE_ELSEWHERE.test(name)) return;
    // Code that only tries a name may go on to create it, in a handler that isn't followed.
    const isTried = session.running.guard === 'uncertain';
    if (!isTried && !catalog.unknownNames.has(key))
      catalog.unknownNames.set(key, { kind, site: session.site() });
    if (isTried || knows.seesAll(...GROUPS[kind])) doubts.addName(name);
  }
}

/** A name that several migrations use is no slip. */
export function noteRecurrence(
  { catalog, migration }: Session,
  kind: UnknownKind,
  name: string,
): void {
  const key = keyOf(kind, name);
  const unknown = catalog.unknownNames.get(key);
  if (unknown && !unknown.recurs && unknown.site.step.migration !== migration)
    catalog.unknownNames.set(key, { ...unknown, recurs: true });
}

/** Notes that the name now exists. A plain CREATE, with no guard, shows that an earlier use came too soon. */
export function noteCreation(
  session: Session,
  kind: 'table' | 'type' | 'call',
  name: string,
  isPlain: boolean,
): void {
  const { catalog } = session;
  const key = keyOf(kind, name);
  const unknown = catalog.unknownNames.get(key);
  const isExplained = unknown && isPlain && unknown.site.step !== session.step && !unknown.madeAt;
  if (isExplained && !removalOf(catalog, kind, name))
    catalog.unknownNames.set(key, { ...unknown, madeAt: session.site() });
  catalog.setRemoval(kind === 'call' ? 'function' : kind, name, undefined);
}

/** Where a type's name leads if not to a type along the search path: to another schema, or nowhere. */
export function searchForType(
  session: Session,
  type: Name,
): { offPath: string } | 'missing' | undefined {
  const { catalog } = session;
  const { name } = type;
  if (isBuiltInType(name) || /^(_|pg_)|^%type$/.test(name) || session.findType(type))
    return undefined;
  const offPath = session.findType(type, true)?.schema;
  if (offPath !== undefined) return { offPath };
  const isElsewhere = catalog
    .schemas()
    .some((schema) => catalog.typeNamed(schema, name) ?? catalog.owner(schema, name));
  return isElsewhere || isMentioned(session, name) || EXTENSION_TYPES.has(name)
    ? undefined
    : 'missing';
}
