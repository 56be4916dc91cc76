import type {
  AlterPublicationStmt,
  CreatePublicationStmt,
  Node,
  PublicationTable,
} from 'libpg-query';
import { columnsIn } from '../expression';
import {
  isOptionOn,
  nodesOf,
  readExpression,
  readOption,
  readRelation,
  readStrings,
} from '../read-nodes';
import { SYSTEM_COLUMNS } from './column-faults';
import { expressionFaults } from './expression-faults';
import { fault, repeatedIn, type Demand, type DemandOf } from './model';

const VERBS: Partial<Record<string, DemandOf<'publish'>['verb']>> = {
  AP_DropObjects: 'drop',
  AP_SetObjects: 'set',
};

function* optionFaults(options: Node[] | undefined): Generator<Demand> {
  const names = nodesOf(options, 'DefElem').map(({ defname = '' }) => defname);
  const odd = names.find(
    (name) => !/^publish(_via_partition_root|_generated_columns)?$/.test(name),
  );
  const twice = repeatedIn(names);
  const action = readOption(options, 'publish')
    ?.split(',')
    .find((each) => !/^\s*(insert|update|delete|truncate|)\s*$/i.test(each));
  if (odd !== undefined) yield fault(`\`${odd}\` is no publication parameter`);
  if (twice !== undefined) yield fault(`the parameter \`${twice}\` is given twice`);
  if (!/^(none|stored)$/i.test(readOption(options, 'publish_generated_columns') ?? 'none'))
    yield fault('publish_generated_columns must be none or stored');
  if (action !== undefined) yield fault(`\`${action.trim()}\` is nothing that can be published`);
}

function* tableFaults(
  { relation, whereClause, columns }: PublicationTable,
  verb: string,
): Generator<Demand> {
  const names = readStrings(columns);
  const twice = repeatedIn(names);
  const used = [...names, ...(whereClause ? columnsIn(readExpression(whereClause)) : [])];
  if (verb === 'drop' && (whereClause ?? columns))
    yield fault('DROP TABLE takes no filter and no columns');
  if (twice !== undefined) yield fault(`the column \`${twice}\` is listed twice`);
  if (used.some((name) => SYSTEM_COLUMNS.has(name)))
    yield fault("a system column can't be published");
  if (verb !== 'drop' && relation?.relname?.startsWith('pg_') && !relation.schemaname)
    yield fault("a system catalog can't be published");
  yield* expressionFaults(whereClause, "a publication's filter");
}

export function* readPublication(
  statement: CreatePublicationStmt | AlterPublicationStmt,
  isNew: boolean,
): Generator<Demand> {
  const { pubname: name = '', options, pubobjects, for_all_tables: allTables = false } = statement;
  const verb = isNew
    ? 'create'
    : (VERBS[('action' in statement && statement.action) || ''] ?? 'add');
  const objects = nodesOf(pubobjects, 'PublicationObjSpec');
  const tables = objects.flatMap(({ pubtable }) => pubtable ?? []);
  const schemas = objects.flatMap((each) => (each.pubtable ? [] : (each.name ?? 'CURRENT_SCHEMA')));
  const publication = { object: 'publication', name: { name } } as const;
  yield* optionFaults(options);
  for (const table of tables) yield* tableFaults(table, verb);
  if (verb !== 'drop' && schemas.some((schema) => schema.startsWith('pg_')))
    yield fault("a system schema can't be published");
  yield isNew
    ? { kind: 'create', ...publication, onClash: 'fail' }
    : { kind: 'alter', ...publication };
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
    tables: tables.map(({ relation, columns, whereClause }) => ({
      table: readRelation(relation),
      columns: columns && readStrings(columns),
      filter: whereClause && readExpression(whereClause),
    })),
  };
}
