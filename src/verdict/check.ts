/** Hands each part of a statement to the function that checks its kind. */
import type { Checker } from '../catalog/checking';
import { typesNeededBy } from '../catalog/needed-names';
import { mayBeSkipped } from '../catalog/new-relations';
import { schemaCreation, schemaNamed } from '../catalog/schemas';
import type { Name, Operation, Statement } from '../sql/operations';
import { versionOfFunction } from '../sql/versions';
import { checkAlteration, checkAlterTable } from './alter-table';
import { checkCreateTable, checkNewTable } from './create-table';
import { checkDropRelation, checkDropSchema } from './dependants';
import { checkAttachIndex, checkCreateIndex, checkDropIndex, checkReindex } from './indexes';
import { Judge } from './judge';
import { checkConstraint } from './keys';
import { checkRelation, findTable, requireSchema } from './lookups';
import { checkAlterObject, checkCreateObject, checkDropObject } from './objects';
import { checkQuery, checkWrite } from './queries';
import { checkPublish } from './rare/publications';
import { checkSupportFunction } from './rare/support-functions';
import {
  checkClustering,
  checkMove,
  checkRefresh,
  checkRenameInTable,
  checkRenameRelation,
  checkTruncate,
  checkUseConstraint,
} from './relations';
import { checkAlterRoutine, checkCreateRoutine, checkDropRoutine } from './routines';
import { checkSequence } from './sequences';
import { checkAlteredTable } from './type-changes';
import {
  checkAlterDomain,
  checkCreateType,
  checkDropType,
  checkLabels,
  checkRenameType,
  checkType,
} from './types';
import { checkCreateFromQuery } from './views';

function checkNewFunction(judge: Judge, { schema = 'pg_catalog', name }: Name): void {
  const { catalog, knows } = judge;
  const version = schema === 'pg_catalog' ? versionOfFunction(name) : undefined;
  const provider = name === 'gen_random_uuid' ? 'pgcrypto' : undefined;
  if (!version || catalog.function(name) || !knows.allOverloads(name)) return;
  if (provider && catalog.object('extension', provider)) return;
  judge.refuse(
    `${name}() needs version ${version}`,
    provider && `Create the extension ${provider} first.`,
    { acceptedFrom: version, needsEmptyStart: true },
  );
}

/** The faults that the reader found, and the names that the statement has anywhere in it. */
function checkStatement(
  judge: Judge,
  { faults = [], mentions }: Statement,
  mayBeSkipped: boolean,
): void {
  for (const { problem, remedy, inBody, ...more } of faults) {
    // Syntax that is too new fails before IF NOT EXISTS is looked at.
    const isMet = mayBeSkipped
      ? more.acceptedFrom
      : !(inBody && judge.catalog.facts.skipsBodyChecks);
    if (isMet) judge.refuse(problem, remedy, { ...more, standalone: true, needsEmptyStart: false });
  }
  if (!mentions || mayBeSkipped) return;
  for (const name of mentions.calls) checkNewFunction(judge, name);
  for (const name of mentions.types) checkType(judge, name, 'defined');
  for (const name of mentions.collations)
    checkAlterObject(judge, { kind: 'alterObject', object: 'collation', name });
}

function checkOperation(judge: Judge, operation: Operation): void {
  if (operation.kind !== 'alterTable' && mayBeSkipped(judge.session, operation)) return;
  for (const { type, expects } of typesNeededBy(operation)) checkType(judge, type, expects);
  switch (operation.kind) {
    case 'createTable':
      return checkCreateTable(judge, operation);
    case 'createFromQuery':
      return checkCreateFromQuery(judge, operation);
    case 'alterTable':
      return checkAlterTable(judge, operation);
    case 'dropRelation':
      return checkDropRelation(judge, operation);
    case 'renameRelation':
      return checkRenameRelation(judge, operation);
    case 'renameColumn':
    case 'renameConstraint':
      return checkRenameInTable(judge, operation);
    case 'moveRelation':
      return checkMove(judge, operation);
    case 'truncate':
      return checkTruncate(judge, operation);
    case 'refresh':
      return checkRefresh(judge, operation);
    case 'useConstraint':
      return checkUseConstraint(judge, operation);
    case 'createIndex':
      return checkCreateIndex(judge, operation);
    case 'attachIndex':
      return checkAttachIndex(judge, operation);
    case 'dropIndex':
      return checkDropIndex(judge, operation);
    case 'reindex':
      return checkReindex(judge, operation);
    case 'createSequence':
    case 'alterSequence':
      return checkSequence(judge, operation);
    case 'createEnum':
    case 'createDomain':
    case 'createBaseType':
    case 'createRange':
      return checkCreateType(judge, operation);
    case 'addEnumValue':
      return checkLabels(judge, operation);
    case 'alterDomain':
      return checkAlterDomain(judge, operation);
    case 'renameType':
      return checkRenameType(judge, operation);
    case 'dropType':
      return checkDropType(judge, operation);
    case 'dropSchema':
      return checkDropSchema(judge, operation);
    case 'createRoutine':
      return checkCreateRoutine(judge, operation);
    case 'alterRoutine':
      return checkAlterRoutine(judge, operation);
    case 'dropRoutine':
      return checkDropRoutine(judge, operation);
    case 'useFunction':
      return checkSupportFunction(judge, operation);
    case 'createObject':
      return checkCreateObject(judge, operation);
    case 'alterObject':
    case 'alterPolicy':
      return checkAlterObject(judge, operation);
    case 'dropObject':
      return checkDropObject(judge, operation);
    case 'publish':
      return checkPublish(judge, operation);
    case 'insert':
    case 'modify':
      return checkWrite(judge, operation);

    case 'query':
      return void checkQuery(judge, operation.references, { isSent: true });
    case 'useRelation':
      return void checkRelation(judge, operation.name, operation);
    case 'moveType':
      return requireSchema(judge, operation.schema);
    case 'createSchema':
      return checkCreateObject(judge, schemaCreation(operation));
    case 'renameSchema':
      return checkAlterObject(judge, {
        kind: 'alterObject',
        ...schemaNamed(operation.name),
        renameTo: operation.to,
      });
    case 'lock':
    case 'analyze':
    case 'rewrite':
      for (const table of operation.tables.flatMap((name) => findTable(judge, name) ?? []))
        if (operation.kind === 'rewrite' && operation.command === 'CLUSTER')
          checkClustering(judge, table, operation.index);
  }
}

export const check: Checker = (session, part) => {
  const judge = new Judge(session);
  if (part.kind === 'statement') checkStatement(judge, part.statement, part.mayBeSkipped);
  else if (part.kind === 'operation') checkOperation(judge, part.operation);
  else if (part.kind === 'alteration') checkAlteration(judge, part);
  else if (part.kind === 'constraint')
    checkConstraint(judge, part.table, part.constraint, part.withTable);
  else if (part.kind === 'created') checkNewTable(judge, part.table, part.operation);
  else checkAlteredTable(judge, part);
  return judge.refusals;
};
