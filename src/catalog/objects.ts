/** Finds, creates, alters and drops triggers, policies and every other object that goes by a name alone. */
import {
  SCHEMA_OBJECTS,
  type MemberChange,
  type ObjectKind,
  type ObjectName,
} from '../sql/objects';
import { hasIfExists, type Operation, type OperationOf } from '../sql/operations';
import type { References } from '../sql/query';
import { bringsUnseenObjects, effectsOfCalls } from './doubt-statement';
import { removeWithDependants } from './drop';
import type { DatabaseObject, Id, Table } from './model';
import { isTable, placeAfter, placeOf } from './records';
import { useTriggerFunction } from './routine-lookups';
import type { Session } from './session';
import { dependingOn, queryDependencies, scopeOf } from './typing/query-dependencies';
import { noteMissing } from './unknown-names';

/** The kinds of object that only migrations create. Hosts, extensions and administrators provide the other kinds too. */
const MADE_BY_MIGRATIONS = /^(statistics|conversion|cast|text search|operator)/;

const liesInSchema = (kind: ObjectKind) => SCHEMA_OBJECTS.some((each) => each === kind);

/** Where an object's name leads. */
export interface Location {
  /** The object that has the name now. */
  old?: DatabaseObject;
  /** The table that it hangs on, or the server that a user mapping is for. */
  owner?: Table | DatabaseObject;
  schema?: string;
  place?: Id | string;
}

/** Looks up the object that an operation names. Undefined where its table or server isn't there. */
export function locateObject(
  session: Session,
  operation: Operation & ObjectName,
): Location | undefined {
  const { catalog } = session;
  const { object: kind, name, table, within } = operation;
  if (table ?? kind === 'user mapping') {
    const isNeeded = !hasIfExists(operation);
    const owner = table
      ? session.findTable(table, isNeeded)
      : catalog.object('server', within ?? '');
    return owner && { owner, place: owner.id, old: catalog.object(kind, name.name, owner.id) };
  }
  if (!liesInSchema(kind)) return { old: catalog.object(kind, name.name) };
  const lookUp = (schema: string) => catalog.object(kind, name.name, placeOf({ schema, within }));
  const found = operation.kind === 'createObject' ? undefined : session.find(name, false, lookUp);
  const schema = found?.schema ?? session.schemaFor(name);
  return { schema, place: placeOf({ schema, within }), old: lookUp(schema) };
}

/** Whether an object that isn't found along the search path may be one in another schema. */
export function mayBeElsewhere(
  session: Session,
  { object: kind, name, within }: ObjectName,
): boolean {
  const hasSameName = (each: DatabaseObject) => each.name === name.name && each.within === within;
  return (
    liesInSchema(kind) &&
    session.catalog
      .objects(kind)
      .filter(hasSameName)
      .some((each) => !each.schemaIsKnown || !session.knowsSchemaOf(name))
  );
}

/** Whether only a migration can have created what the operation names, so that its absence counts. */
export function mustBeOwn({ kind, object }: Operation & ObjectName): boolean {
  return kind === 'alterObject' ? object === 'statistics object' : MADE_BY_MIGRATIONS.test(object);
}

/** Notes the object that an operation needs, if the catalog lacks it. */
export function noteMissingObject(session: Session, operation: Operation & ObjectName): void {
  const { object: kind, name } = operation;
  const isNeeded =
    operation.kind === 'alterObject' || (operation.kind === 'dropObject' && !operation.ifExists);
  const location = isNeeded && locateObject(session, operation);
  if (!location || (location.old ?? location.owner)) return;
  const { place } = location;
  if (mayBeElsewhere(session, operation) || session.catalog.removal(kind, name.name, place))
    session.doubts.addName(name.name, ['attachments']);
  else if (mustBeOwn(operation)) noteMissing(session, 'object', name);
}

/** An object's parts after some changes. They are no longer known once a statement may not have had its effect. */
export function membersAfter(
  session: Session,
  members: readonly string[] | undefined,
  changes: readonly MemberChange[] = [],
) {
  if (!members || changes.length === 0) return members;
  const now = new Set(members);
  for (const { verb, member } of changes) {
    if (verb === 'add') now.add(member);
    else if (verb === 'drop') now.delete(member);
  }
  return session.takesEffect ? [...now] : undefined;
}

function usesOf(session: Session, references: References | undefined) {
  return dependingOn(
    session,
    references && queryDependencies(scopeOf(session, references), references),
  );
}

export function createObject(session: Session, operation: OperationOf<'createObject'>): void {
  const { catalog, knows, doubts } = session;
  const {
    object: kind,
    name,
    within,
    onClash,
    details: { trigger, eventFunction } = {},
  } = operation;
  const { old, owner, schema, place } = locateObject(session, operation) ?? {};
  if (trigger) useTriggerFunction(session, trigger.function);
  if (bringsUnseenObjects(operation)) doubts.add('unseen');
  if (
    eventFunction &&
    !(catalog.function(eventFunction) && effectsOfCalls(catalog, [eventFunction]).length === 0)
  )
    doubts.addEffects({ groups: ['everything'] });
  if ((kind === 'user mapping' && !owner) || (old && onClash === 'skip')) return;
  // OR REPLACE on a partitioned table also replaces the partitions' triggers of that name.
  const partitions =
    trigger?.forEachRow && onClash === 'replace' && owner && isTable(owner) && owner.partitionBy
      ? catalog.family(owner).slice(1)
      : [];
  for (const replaced of partitions.flatMap(({ id }) => catalog.object(kind, name.name, id) ?? []))
    catalog.remove(replaced);

  const isDoubted =
    onClash === 'skip' && !knows.name(name.name, catalog.removal(kind, name.name, place)?.site);
  catalog.put({
    ...operation.details,
    ...usesOf(session, operation.references),
    ...(trigger && { calls: [trigger.function.name] }),
    id: old?.id ?? catalog.next(),
    kind,
    name: name.name,
    schema,
    schemaIsKnown: session.knowsSchemaOf(name),
    within,
    owner: owner?.id,
    site: session.site(),
    // IF NOT EXISTS may have found one that was made elsewhere.
    members: onClash === 'fail' ? operation.members : undefined,
  });
  catalog.setRemoval(kind, name.name, undefined, place);
  if (isDoubted) doubts.addName(name.name, ['attachments']);
}

export function alterObject(session: Session, operation: OperationOf<'alterObject'>): void {
  const { catalog, knows } = session;
  const { object: kind, name, renameTo, moveTo, changes, forgets } = operation;
  const location = locateObject(session, operation);
  if (!location) return;
  const { old, schema, place } = location;
  const isSure = old !== undefined && knows.object(old);
  if (isSure) session.running.used.add(old.id);
  if (old && (changes?.length ?? forgets)) {
    const members = forgets === 'members' ? undefined : membersAfter(session, old.members, changes);
    catalog.put({
      ...old,
      members,
      dependencies: forgets === 'dependencies' ? [] : old.dependencies,
    });
  }
  if (kind === 'extension' || (renameTo ?? moveTo) === undefined) return;
  const next = placeAfter(
    { name: name.name, schema, schemaIsKnown: old?.schemaIsKnown },
    operation,
  );
  session.noteRemoval(kind, name.name, { place, renamedTo: renameTo });
  catalog.setRemoval(
    kind,
    next.name,
    undefined,
    moveTo ? placeOf({ ...operation, ...next }) : place,
  );
  if (old) catalog.put({ ...old, ...next, site: isSure ? session.site() : old.site });
  if (!isSure)
    session.doubts.addName(next.name, kind === 'schema' ? ['everything'] : ['attachments']);
}

export function alterPolicy(session: Session, operation: OperationOf<'alterPolicy'>): void {
  const old = locateObject(session, operation)?.old;
  if (!old?.policy) return;
  const {
    roles = old.policy.roles,
    using = old.policy.using,
    withCheck = old.policy.withCheck,
  } = operation.policy;
  const isRewritten = operation.policy.using ?? operation.policy.withCheck;
  const policy = { ...old.policy, roles, using, withCheck };
  session.catalog.put({
    ...old,
    ...(isRewritten && usesOf(session, operation.references)),
    policy,
  });
  // What a clause that stays uses can't be told from what the other used.
  const keepsClause = using !== operation.policy.using || withCheck !== operation.policy.withCheck;
  if (isRewritten && keepsClause) session.doubts.addName(old.name, ['attachments']);
}

export function dropObject(session: Session, operation: OperationOf<'dropObject'>): void {
  const { object: kind, name, ifExists, cascade } = operation;
  const table =
    operation.table &&
    (ifExists ? session.findTable(operation.table) : session.table(operation.table));
  const location = locateObject(session, operation);
  if (!location) return;
  const { old, place } = location;
  const isSure = old !== undefined && session.knows.object(old);
  // IF EXISTS locks the table only for an object that does.
  if (table && (old ?? (!ifExists || !table.site))) session.lock(table, 'ACCESS EXCLUSIVE');

  if (old ?? (!ifExists && kind !== 'trigger')) session.noteRemoval(kind, name.name, { place });
  if (old) removeWithDependants(session, old);
  // Only foreign tables hang on a server or a wrapper. Anything may hang on the other kinds.
  const isFollowed =
    /^(schema|publication|statistics object|event trigger)$/.test(kind) ||
    (isSure && /^(server|foreign-data wrapper)$/.test(kind));
  if (cascade && !location.owner && !isFollowed) session.doubts.addDropped('everything');
}
