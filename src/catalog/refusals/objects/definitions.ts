/**
 * This folder keeps the objects that matter only to the verdict: here triggers, policies, schemas and
 * all else that goes by a name alone, and in `routines.ts` what goes by its argument types too.
 */
import type { DemandOf } from '../../../sql/demands/model';
import {
  SCHEMA_OBJECTS,
  type MemberChange,
  type ObjectKind,
  type ObjectName,
} from '../../../sql/demands/object-model';
import type { Id, Table } from '../../model';
import { named, type Hearing } from '../hearing';
import { keyOf, type Definition } from '../ledger';
import { findTable, missing, requireSchema } from '../lookups';
import { isSamePlace, refuseDuplicate } from '../names';
import { didYouMean, nearest } from '../nearest';
import { holderOf, vetType } from '../own-types';
import { vetQuery } from '../queries';
import { MODEST_EXTENSIONS } from './calls';
import { emptySchema, renameSchemaInLedger } from './schemas';
import { inheritedTrigger, vetTriggerFamily } from './triggers';

/** Those that only migrations make. Hosts, extensions and administrators provide the other kinds too. */
const MADE_BY_MIGRATIONS = /^(statistics|conversion|cast|text search|operator)/;

const inSchema = (object: ObjectKind) => SCHEMA_OBJECTS.some((each) => each === object);

interface Place {
  key: string;
  old?: Definition;
  owner?: Table;
  schema?: string;
  /** The server that a user mapping is for. */
  server?: Definition;
  keyFor(name: string, schema?: string): string;
}

/** Undefined where what it would hang on isn't there. A new object goes where the search path starts. */
function locate(
  hearing: Hearing,
  { object, name, table, within }: ObjectName,
  { optional = false, isNew = false } = {},
): Place | undefined {
  const { session, ledger, catalog } = hearing;
  const owner = table && findTable(hearing, table, optional);
  const server =
    object === 'user mapping'
      ? ledger.definitions.get(keyOf('server', undefined, within))
      : undefined;
  if ((table && !owner) || (object === 'user mapping' && !server)) return undefined;
  const keyFor = (each: string, schema?: string) =>
    keyOf(object, owner?.id ?? server?.id ?? (schema && keyOf(schema, within)), each);
  const lookUp = (schema?: string) => {
    const found = ledger.definitions.get(keyFor(name.name, schema));
    return found?.owner === undefined || catalog.table(found.owner) ? found : undefined;
  };
  const found = inSchema(object) && !isNew ? session.find(name, false, lookUp) : undefined;
  const schema = inSchema(object) ? (found?.schema ?? session.schemaFor(name)) : undefined;
  return { key: keyFor(name.name, schema), old: lookUp(schema), owner, schema, server, keyFor };
}

function describe({ object, name }: ObjectName, { owner, server }: Place): string {
  const where = owner ? ` on ${named(owner)}` : server ? ` of the server \`${server.name}\`` : '';
  return `the ${object} ${server ? 'for ' : ''}\`${name.name}\`${where}`;
}

function vetAttachmentAbsence(
  hearing: Hearing,
  { object, name }: ObjectName,
  key: string,
  owner: Table,
): void {
  const { ledger, knows } = hearing;
  const removal = ledger.removals.get(key);
  if (!knows.table(owner) || !knows.name(name.name, removal?.site)) return;
  if (!knows.clearSince(owner.site, 'attachments') || !knows.seesAll()) return;
  if (object === 'trigger' && inheritedTrigger(hearing, owner, name.name) !== null) return;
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

/** `isTarget` says that the statement changes it, which none does to what the server or an extension brings. */
function vetAbsence(hearing: Hearing, target: ObjectName, place: Place, isTarget: boolean): void {
  const { ledger, knows } = hearing;
  const { object, name } = target;
  const { key, owner, server } = place;
  const removal = ledger.removals.get(key);
  const problem = `there is no ${describe(target, place).slice(4)}`;
  if (owner) return vetAttachmentAbsence(hearing, target, key, owner);
  const namesakes = () =>
    ledger.definitions
      .values()
      .filter(
        (each) =>
          each.object === object && each.name === name.name && each.within === target.within,
      );
  if (inSchema(object) && !namesakes().every(({ placed }) => placed && hearing.isPlaced(name)))
    return knows.doubtName(name.name, ['attachments']);
  if (
    !knows.name(name.name, removal?.site) ||
    !knows.nothingMadeSince(removal?.site, ['attachments'])
  )
    return;
  if (server) {
    // A role's name may be that of whoever runs the migration.
    const mayBeSame = (each: Definition) =>
      each.needs.includes(server.id) &&
      name.name !== 'PUBLIC' &&
      each.name !== 'PUBLIC' &&
      [each.name, name.name].includes('CURRENT_USER');
    if (
      knows.definition(server) &&
      ledger.members.has(server.id) &&
      !ledger.definitions.values().some(mayBeSame)
    )
      hearing.refuse(problem, removal && hearing.fate(removal));
  } else if (removal) {
    hearing.refuse(problem, hearing.fate(removal));
    knows.doubtName(name.name, ['attachments']);
  } else if (isTarget && MADE_BY_MIGRATIONS.test(object))
    missing(hearing, 'object', name, () => [], object);
}

function vetMembers(
  hearing: Hearing,
  id: Id,
  what: string | undefined,
  changes: readonly MemberChange[],
): void {
  const members = hearing.ledger.members.get(id);
  if (!members || changes.length === 0) return;
  const now = new Set(members);
  for (const { verb, member, lenient } of changes) {
    const isWrong = what !== undefined && !lenient && now.has(member) === (verb === 'add');
    if (isWrong && verb === 'add')
      hearing.refuse(`${what} already has ${member}`, undefined, { duplicate: true });
    else if (isWrong) hearing.refuse(`${what} doesn't have ${member}`);
    if (verb === 'add') now.add(member);
    else if (verb === 'drop') now.delete(member);
  }
  hearing.ledger.members.set(id, hearing.takesEffect ? [...now] : undefined);
}

export function vetCreate(hearing: Hearing, create: DemandOf<'create'>): void {
  const { session, ledger, knows } = hearing;
  const { object, name, within, onClash, query, calls = [], traits, members } = create;
  const place = locate(hearing, create, { isNew: true });
  const uses = query ? vetQuery(hearing, query).uses : [];
  if (!place) return;
  const { key, owner, old, schema } = place;
  if (schema !== undefined) requireSchema(hearing, name.schema);
  if (
    old &&
    onClash === 'fail' &&
    knows.definition(old) &&
    (!schema || isSamePlace(hearing, name, old.placed))
  ) {
    refuseDuplicate(hearing, describe(create, place), name.name, old.site);
  }
  if (object === 'trigger' && owner) vetTriggerFamily(hearing, owner, create);
  if (object === 'extension' && !MODEST_EXTENSIONS.has(name.name)) knows.doubtUnseen();
  if (old && onClash === 'skip') return;
  const id = old?.id ?? session.catalog.next();
  const isDoubted = onClash === 'skip' && !knows.name(name.name, ledger.removals.get(key)?.site);
  ledger.define(key, {
    ...traits,
    id,
    object,
    name: name.name,
    schema,
    within,
    placed: hearing.isPlaced(name),
    // Statistics go with their table.
    owner: owner?.id ?? uses[0]?.table,
    site: session.site(),
    uses,
    calls,
    needs: [...hearing.needs],
  });
  // IF NOT EXISTS may have found one that was made elsewhere.
  ledger.members.set(
    id,
    onClash === 'fail' ? (members ?? (object === 'schema' ? [] : undefined)) : undefined,
  );
  ledger.removals.set(key, undefined);
  if (isDoubted) knows.doubtName(name.name, ['attachments']);
}

export function removeDefinition(
  { ledger, session }: Hearing,
  key: string,
  renamedTo?: string,
): void {
  const old = ledger.definitions.get(key);
  if (old?.object === 'publication') ledger.publications.set(old.name, undefined);
  ledger.undefine(key);
  ledger.removals.set(key, { site: session.site(), renamedTo });
}

function collatedBy(
  { catalog, knows }: Hearing,
  { object, name, site, placed }: Definition,
): string | undefined {
  for (const table of object === 'collation' && !placed ? catalog.tables() : []) {
    const column = table.columns.find(
      (each) => each.collation === name && (each.site?.order ?? 0) > site.order,
    );
    if (column && knows.column(table, column.name))
      return `the column ${named(table, column.name)}`;
  }
  return undefined;
}

export function vetDrop(hearing: Hearing, drop: DemandOf<'drop'>): void {
  const { ledger, knows } = hearing;
  const { object, name, ifExists, cascade } = drop;
  const place = locate(hearing, drop, { optional: ifExists });
  if (!place) return;
  const { key, owner, old } = place;
  const above = object === 'trigger' && owner && inheritedTrigger(hearing, owner, name.name);
  if (above)
    hearing.refuse(`the trigger \`${name.name}\` comes from ${named(above)}`, 'Drop it there.');
  if (!old && !ifExists) vetAbsence(hearing, drop, place, true);
  if (old && !cascade && knows.definition(old))
    hearing.dropped.set(old.id, { what: describe(drop, place), user: collatedBy(hearing, old) });
  if (object === 'schema' && cascade) emptySchema(hearing, name.name, old);
  if (old ?? (!ifExists && object !== 'trigger')) removeDefinition(hearing, key);
  if (object === 'publication') ledger.publications.set(name.name, undefined);
  if (!cascade || owner || /^(schema|publication|statistics object|event trigger)$/.test(object))
    return;
  // Only foreign tables hang on these. Anything may on the others.
  if (object !== 'server' && object !== 'foreign-data wrapper')
    return knows.doubtSurvival('everything');
  if (!old || !knows.definition(old)) knows.doubtSurvival('everything');
}

export function vetAlter(hearing: Hearing, alter: DemandOf<'alter'>): void {
  const { ledger, session, knows } = hearing;
  const { object, name, renameTo, moveTo, changes = [], forgets } = alter;
  const place = locate(hearing, alter);
  if (!place) return;
  const { key, old, schema } = place;
  const isSure = old !== undefined && knows.definition(old);
  if (!old) vetAbsence(hearing, alter, place, object === 'statistics object');
  else if (isSure) hearing.needs.add(old.id);
  if (old) vetMembers(hearing, old.id, isSure ? describe(alter, place) : undefined, changes);
  if (old && forgets === 'members') ledger.members.set(old.id, undefined);
  if (old && forgets === 'needs') ledger.definitions.set(key, { ...old, needs: [] });
  if (object === 'extension' || (renameTo ?? moveTo) === undefined) return;
  requireSchema(hearing, moveTo);
  const next = {
    name: renameTo ?? name.name,
    schema: moveTo ?? schema,
    placed: old?.placed === true || moveTo !== undefined,
  };
  const newKey = place.keyFor(next.name, next.schema);
  const taken = ledger.definitions.get(newKey);
  if (
    taken &&
    (taken !== old || renameTo) &&
    knows.definition(taken) &&
    (!schema || (isSure && taken.placed === next.placed))
  ) {
    refuseDuplicate(hearing, `the ${object} \`${next.name}\``, next.name, taken.site);
  }
  if (object === 'schema') renameSchemaInLedger(hearing, name.name);
  const publication = object === 'publication' ? ledger.publications.get(name.name) : undefined;
  removeDefinition(hearing, key, renameTo);
  if (old) ledger.define(newKey, { ...old, ...next, site: isSure ? session.site() : old.site });
  if (publication) ledger.publications.set(next.name, publication);
  ledger.removals.set(newKey, undefined);
  if (!isSure) knows.doubtName(next.name, object === 'schema' ? ['everything'] : ['attachments']);
}

export function vetPolicyChange(hearing: Hearing, change: DemandOf<'rewritePolicy'>): void {
  const { query, calls, clauses = [] } = change;
  const place = locate(hearing, change);
  if (!place) return;
  const { key, old } = place;
  if (!old) return vetAbsence(hearing, change, place, true);
  hearing.ledger.define(key, {
    ...old,
    uses: vetQuery(hearing, query).uses,
    calls,
    needs: [...hearing.needs],
    clauses,
  });
  // What a clause that stays uses can't be told from what the other used.
  if (old.clauses?.some((each) => !clauses.includes(each)))
    hearing.knows.doubtName(old.name, ['attachments']);
}

export function vetDomainConstraints(
  hearing: Hearing,
  { domain: name, changes, isNew, scans }: DemandOf<'domainConstraints'>,
): void {
  const { session, ledger, knows } = hearing;
  if (!isNew) vetType(hearing, { kind: 'type', name, expects: 'domain' });
  const domain = session.findType(name, true);
  if (domain?.kind !== 'domain') return;
  const what = `the domain \`${domain.name}\``;
  if (isNew) ledger.members.set(domain.id, []);
  // The server names the constraints that have no name, and those aren't followed.
  const named = changes.map((each) => ({
    ...each,
    lenient: each.lenient ?? (each.verb !== 'add' && /_(check|not_null)\d*`$/.test(each.member)),
  }));
  vetMembers(hearing, domain.id, knows.type(domain) ? what : undefined, named);
  const holder = scans && knows.type(domain) && holderOf(hearing, domain.id, true);
  if (holder)
    hearing.refuse(
      `${holder} holds ${what} inside another type, where no new constraint can be checked`,
      'Add it NOT VALID.',
    );
}
