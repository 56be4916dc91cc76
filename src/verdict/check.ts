/** Hands each part of a statement to the function that checks its kind. */
import type { Checker } from '../catalog/checking';
import { typesNeededBy } from '../catalog/needed-names';
import { mayBeSkipped } from '../catalog/new-relations';
import { schemaCreation } from '../catalog/schemas';
import { altering } from '../sql/objects';
import {
  handle,
  type Handlers,
  type Name,
  type Operation,
  type Statement,
} from '../sql/operations';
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
  for (const name of mentions.collations) checkAlterObject(judge, altering('collation', name));
}

const findTables = (judge: Judge, { tables }: { tables: Name[] }) =>
  tables.flatMap((name) => findTable(judge, name) ?? []);

const CHECKS: Handlers<Judge> = {
  createTable: checkCreateTable,
  createFromQuery: checkCreateFromQuery,
  alterTable: checkAlterTable,
  dropRelation: checkDropRelation,
  renameRelation: checkRenameRelation,
  renameColumn: checkRenameInTable,
  renameConstraint: checkRenameInTable,
  moveRelation: checkMove,
  truncate: checkTruncate,
  refresh: checkRefresh,
  useConstraint: checkUseConstraint,
  createIndex: checkCreateIndex,
  attachIndex: checkAttachIndex,
  dropIndex: checkDropIndex,
  reindex: checkReindex,
  createSequence: checkSequence,
  alterSequence: checkSequence,
  createEnum: checkCreateType,
  createDomain: checkCreateType,
  createBaseType: checkCreateType,
  createRange: checkCreateType,
  addEnumValue: checkLabels,
  alterDomain: checkAlterDomain,
  renameType: checkRenameType,
  dropType: checkDropType,
  dropSchema: checkDropSchema,
  createRoutine: checkCreateRoutine,
  alterRoutine: checkAlterRoutine,
  dropRoutine: checkDropRoutine,
  useFunction: checkSupportFunction,
  createObject: checkCreateObject,
  alterObject: checkAlterObject,
  alterPolicy: checkAlterObject,
  dropObject: checkDropObject,
  publish: checkPublish,
  insert: checkWrite,
  modify: checkWrite,
  query: (judge, { references }) => checkQuery(judge, references, { isSent: true }),
  useRelation: (judge, operation) => checkRelation(judge, operation.name, operation),
  moveType: (judge, { schema }) => requireSchema(judge, schema),
  createSchema: (judge, operation) => checkCreateObject(judge, schemaCreation(operation)),
  renameSchema: (judge, { name, to }) =>
    checkAlterObject(judge, altering('schema', name, { renameTo: to })),
  lock: findTables,
  analyze: findTables,
  rewrite(judge, operation) {
    for (const table of findTables(judge, operation))
      if (operation.command === 'CLUSTER') checkClustering(judge, table, operation.index);
  },
};

function checkOperation(judge: Judge, operation: Operation): void {
  if (operation.kind !== 'alterTable' && mayBeSkipped(judge.session, operation)) return;
  for (const { type, expects } of typesNeededBy(operation)) checkType(judge, type, expects);
  handle(CHECKS, judge, operation);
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
