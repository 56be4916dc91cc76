/** Checks the statements on triggers, policies, schemas and every other object that goes by a name alone. */
import type { Table } from '../catalog/model';
import { didYouMean, nearest } from '../catalog/nearest';
import { locateObject, mayBeElsewhere, mustBeOwn, type Location } from '../catalog/objects';
import { isTable, named, placeAfter, placeOf } from '../catalog/records';
import type { Attachment, MemberChange, ObjectName } from '../sql/objects';
import { hasIfExists, type Operation, type OperationOf } from '../sql/operations';
import { describeUser, refuseDrop } from './dependants';
import type { Judge } from './judge';
import { findTable, refuseMissing, requireKind, requireSchema } from './lookups';
import { isSamePlace, refuseDuplicate } from './names';
import { checkQuery } from './queries';
import { checkSelectRule, columnCollatedBy, lacksUserMapping } from './rare/other-objects';
import { checkTrigger, inheritedTrigger } from './triggers';

function describe({ object, name }: ObjectName, { owner }: Location): string {
  if (!owner) return `the ${object} \`${name.name}\``;
  return isTable(owner)
    ? `the ${object} \`${name.name}\` on ${named(owner)}`
    : `the ${object} for \`${name.name}\` of the server \`${owner.name}\``;
}

/** Looks up the object that an operation names. Undefined where its table or server isn't sure to be there. */
function locate(judge: Judge, operation: Operation & ObjectName): Location | undefined {
  const isOptional = hasIfExists(operation);
  return operation.table && !findTable(judge, operation.table, isOptional)
    ? undefined
    : locateObject(judge.session, operation);
}

function checkAttachmentAbsence(
  judge: Judge,
  { object, name: { name } }: ObjectName,
  table: Table,
): void {
  const { catalog, knows } = judge;
  const removal = catalog.removal(object, name, table.id);
  if (!knows.table(table) || !knows.name(name, removal?.site)) return;
  if (!knows.clearSince(table.site, 'attachments') || !knows.seesAll()) return;
  if (object === 'trigger' && inheritedTrigger(judge, table, name) !== null) return;
  const near = nearest(
    name,
    catalog.attachmentsOf(table, object as Attachment).map((each) => each.name),
  );
  judge.refuse(
    `${named(table)} has no ${object} \`${name}\``,
    removal ? judge.describeRemoval(removal) : didYouMean(name, near),
    {
      suspects: near === undefined ? [] : [{ name: near }],
    },
  );
}

function checkAbsence(judge: Judge, operation: Operation & ObjectName, location: Location): void {
  const { session, catalog, knows } = judge;
  const { object, name } = operation;
  const { owner, place } = location;
  if (owner && isTable(owner)) return checkAttachmentAbsence(judge, operation, owner);
  const removal = catalog.removal(object, name.name, place);
  if (
    mayBeElsewhere(session, operation) ||
    !knows.name(name.name, removal?.site) ||
    !knows.nothingMadeSince(removal?.site, ['attachments'])
  )
    return;
  if (owner ? lacksUserMapping(judge, owner, name.name) : removal)
    judge.refuse(
      `there is no ${describe(operation, location).slice('the '.length)}`,
      removal && judge.describeRemoval(removal),
    );
  else if (!owner && mustBeOwn(operation)) refuseMissing(judge, 'object', name, object);
}

/** `what` is an object or a domain, and `members` its parts, where those are known. */
export function checkMembers(
  judge: Judge,
  what: string,
  members: readonly string[] | undefined,
  changes: readonly MemberChange[] = [],
): void {
  const now = new Set(members);
  for (const { verb, member, lenient } of members ? changes : []) {
    const isWrong = !lenient && now.has(member) === (verb === 'add');
    if (isWrong && verb === 'add')
      judge.refuseOn({ duplicate: true }, `${what} already has ${member}`);
    else if (isWrong) judge.refuse(`${what} doesn't have ${member}`);
    if (verb === 'add') now.add(member);
    else if (verb === 'drop') now.delete(member);
  }
}

export function checkCreateObject(judge: Judge, operation: OperationOf<'createObject'>): void {
  const { object, name, onClash, references, details: { trigger, onSelect } = {} } = operation;
  const location = locate(judge, operation);
  const { old, owner, schema } = location ?? {};
  if (owner && isTable(owner)) {
    if (object === 'policy') requireKind(judge, { table: owner }, ['table']);
    if (trigger) checkTrigger(judge, owner, operation, trigger);
    if (onSelect) checkSelectRule(judge, owner, onClash === 'replace');
  }
  if (references) checkQuery(judge, references);
  if (schema !== undefined) requireSchema(judge, name.schema);
  if (
    location &&
    old &&
    onClash === 'fail' &&
    judge.knows.object(old) &&
    (!schema || isSamePlace(judge, name, old.schemaIsKnown))
  )
    refuseDuplicate(judge, describe(operation, location), name.name, old.site);
}

export function checkAlterObject(
  judge: Judge,
  operation: OperationOf<'alterObject' | 'alterPolicy'>,
): void {
  const { catalog, knows } = judge;
  const location = locate(judge, operation);
  if (!location) return;
  const { old, schema, place } = location;
  if (!old) checkAbsence(judge, operation, location);
  if (operation.kind === 'alterPolicy') return void checkQuery(judge, operation.references);
  const { object, name, renameTo, moveTo } = operation;
  const isSure = old !== undefined && knows.object(old);
  if (isSure) checkMembers(judge, describe(operation, location), old.members, operation.changes);
  if (object === 'extension' || (renameTo ?? moveTo) === undefined) return;
  requireSchema(judge, moveTo);
  const next = placeAfter(
    { name: name.name, schema, schemaIsKnown: old?.schemaIsKnown },
    operation,
  );
  const taken = catalog.object(
    object,
    next.name,
    moveTo ? placeOf({ ...operation, ...next }) : place,
  );
  if (
    taken &&
    (taken !== old || renameTo) &&
    knows.object(taken) &&
    (!schema || (isSure && taken.schemaIsKnown === next.schemaIsKnown))
  )
    refuseDuplicate(judge, `the ${object} \`${next.name}\``, next.name, taken.site);
}

export function checkDropObject(judge: Judge, operation: OperationOf<'dropObject'>): void {
  const { object, name, ifExists, cascade } = operation;
  const location = locate(judge, operation);
  if (!location) return;
  const { old, owner } = location;
  const above =
    object === 'trigger' && owner && isTable(owner) && inheritedTrigger(judge, owner, name.name);
  if (above)
    judge.refuse(`the trigger \`${name.name}\` comes from ${named(above)}`, 'Drop it there.');
  if (!old && !ifExists) checkAbsence(judge, operation, location);
  if (old && !cascade && judge.knows.object(old))
    refuseDrop(
      judge,
      describe(operation, location),
      columnCollatedBy(judge, old) ?? describeUser(judge, old),
    );
}
