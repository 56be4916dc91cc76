/** Reads CREATE and ALTER PUBLICATION. */
import type {
  AlterPublicationStmt,
  CreatePublicationStmt,
  Node,
  PublicationTable,
} from 'libpg-query';
import { SYSTEM_COLUMNS } from '../column-types';
import { columnsIn } from '../expression';
import { altering, creating, type Published } from '../objects';
import type { Operation, OperationOf } from '../operations';
import {
  isOptionOn,
  nodesOf,
  optionNames,
  readOption,
  readRelation,
  readStrings,
} from '../read-nodes';
import { readStoredExpression } from '../read-stored-expression';
import type { StatementText } from '../statement-text';

const VERBS: Partial<Record<string, OperationOf<'publish'>['verb']>> = {
  AP_DropObjects: 'drop',
  AP_SetObjects: 'set',
};

function validatePublicationOptions(source: StatementText, options: Node[] | undefined): void {
  const names = optionNames(options);
  const odd = names.find(
    (name) => !/^publish(_via_partition_root|_generated_columns)?$/.test(name),
  );
  const action = readOption(options, 'publish')
    ?.split(',')
    .find((each) => !/^\s*(insert|update|delete|truncate|)\s*$/i.test(each));
  if (odd !== undefined) source.reject(`\`${odd}\` is no publication parameter`);
  source.rejectRepeat(names, (twice) => `the parameter \`${twice}\` is given twice`);
  if (!/^(none|stored)$/i.test(readOption(options, 'publish_generated_columns') ?? 'none'))
    source.reject('publish_generated_columns must be none or stored');
  if (action !== undefined) source.reject(`\`${action.trim()}\` is nothing that can be published`);
}

function readPublished(
  source: StatementText,
  { relation, whereClause, columns: list }: PublicationTable,
  verb: string,
): Published {
  const table = readRelation(relation);
  const columns = list && readStrings(list);
  const filter = whereClause && readStoredExpression(source, whereClause, "a publication's filter");
  const used = [...(columns ?? []), ...(filter ? columnsIn(filter) : [])];
  if (filter ?? columns) source.needsVersion(15, 'publishing some rows or columns');
  if (verb === 'drop' && (filter ?? columns))
    source.reject('DROP TABLE takes no filter and no columns');
  source.rejectRepeat(columns ?? [], (twice) => `the column \`${twice}\` is listed twice`);
  if (used.some((name) => SYSTEM_COLUMNS.has(name)))
    source.reject("a system column can't be published");
  if (verb !== 'drop' && table.name.startsWith('pg_') && !table.schema)
    source.reject("a system catalog can't be published");
  return { table, columns, filter };
}

export function* readPublication(
  source: StatementText,
  statement: CreatePublicationStmt | AlterPublicationStmt,
  isNew: boolean,
): Generator<Operation> {
  const { pubname: name = '', options, pubobjects, for_all_tables: allTables = false } = statement;
  const verb = isNew
    ? 'create'
    : (VERBS[('action' in statement && statement.action) || ''] ?? 'add');
  const objects = nodesOf(pubobjects, 'PublicationObjSpec');
  const tables = objects.flatMap(({ pubtable }) =>
    pubtable ? readPublished(source, pubtable, verb) : [],
  );
  const schemas = objects.flatMap((each) => (each.pubtable ? [] : (each.name ?? 'CURRENT_SCHEMA')));

  if (schemas.length > 0) source.needsVersion(15, 'publishing the tables in a schema');
  validatePublicationOptions(source, options);

  if (verb !== 'drop' && schemas.some((schema) => schema.startsWith('pg_')))
    source.reject("a system schema can't be published");
  yield isNew ? creating('publication', name) : altering('publication', name);
  yield {
    kind: 'publish',
    publication: name,
    verb,
    allTables,
    schemas,
    viaRoot:
      readOption(options, 'publish_via_partition_root') === undefined
        ? undefined
        : isOptionOn(options, 'publish_via_partition_root'),
    tables,
  };
}
