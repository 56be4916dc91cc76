/** The subcommands of ALTER TABLE and its kin, as far as their operations leave something out. */
import type { AlterTableCmd, AlterTableStmt } from 'libpg-query';
import type { Name } from '../operations';
import { nodesOf, readRelation, readType, unwrap } from '../read-nodes';
import {
  columnFaults,
  constraintFaults,
  foreignTableFaults,
  notNullFaults,
  storageFaults,
  SYSTEM_COLUMNS,
} from './column-faults';
import { expressionFaults } from './expression-faults';
import { fault, faultOn, type Demand } from './model';
import { kindsOf } from './object-names';
import { readStorageOptions } from './storage-options';
import { boundFaults, readTableMethod } from './table-faults';

const NAMES_A_COLUMN =
  /^AT_(SetStatistics|(Re)?SetOptions|SetStorage|SetCompression|SetIdentity|SetExpression|AlterColumnGenericOptions)$/i;
const TABLES_ONLY =
  /^AT_(\w+RowSecurity|\w+Rule|SetLogged|SetUnLogged|AddOf|DropOf|AlterConstraint)$/;

function* commandFaults({
  subtype = 'AT_AddColumn',
  def,
  name = '',
}: AlterTableCmd): Generator<Demand> {
  const column = unwrap(def, 'ColumnDef');
  const constraint = unwrap(def, 'Constraint');
  if (subtype === 'AT_AddColumn' && column)
    yield* [...columnFaults(column), ...notNullFaults([column], [])];
  if (subtype === 'AT_AddConstraint' && constraint) yield* constraintFaults(constraint, false);
  if (subtype === 'AT_ColumnDefault') yield* expressionFaults(def, 'a default', false);
  if (subtype === 'AT_SetExpression') yield* expressionFaults(def, 'a generated column');
  if (subtype === 'AT_AlterColumnType') yield* expressionFaults(column?.raw_default, 'USING');
  if (column?.collClause)
    yield { kind: 'typeTakes', type: readType(column.typeName), feature: 'collation' };
  if (
    subtype === 'AT_ResetRelOptions' &&
    nodesOf(unwrap(def, 'List')?.items, 'DefElem').some(({ arg }) => arg)
  ) {
    yield fault('RESET takes the names of parameters, and no values');
  }
  if (SYSTEM_COLUMNS.has(name) && !/Constraint|Trig|Rule|Cluster/.test(subtype))
    yield fault(`\`${name}\` is a system column`);
  if (subtype === 'AT_SetAccessMethod' && name) yield* readTableMethod(name);
  yield* boundFaults(unwrap(def, 'PartitionCmd')?.bound);
}

/** What a subcommand needs of the table as a whole. */
function* tableDemands(
  { subtype = 'AT_AddColumn', def }: AlterTableCmd,
  table: Name,
): Generator<Demand> {
  const partitioned = { kind: 'lacks', table, trait: 'partitioning' } as const;
  if (subtype === 'AT_SetRelOptions') {
    yield {
      kind: 'storageOptions',
      relation: table,
      options: readStorageOptions(unwrap(def, 'List')?.items),
    };
  }
  if (subtype === 'AT_SetAccessMethod')
    yield { ...partitioned, what: 'SET ACCESS METHOD before version 17', acceptedFrom: 17 };
  if (/^AT_Set(Un)?Logged$/.test(subtype))
    yield { ...partitioned, what: 'SET LOGGED or UNLOGGED', refusedFrom: 18 };
  if (subtype === 'AT_ClusterOn' || subtype === 'AT_DropCluster')
    yield { ...partitioned, what: 'an index to cluster on' };
  if (unwrap(def, 'Constraint')?.is_no_inherit)
    yield { ...partitioned, what: 'a NO INHERIT constraint' };
  if (TABLES_ONLY.test(subtype))
    yield {
      kind: 'relation',
      name: table,
      expects: subtype.endsWith('Logged') ? ['table', 'sequence'] : ['table'],
      ifExists: true,
    };
}

/** For a subcommand that stands alone, so that no other may add what it names. */
function* partDemands(command: AlterTableCmd, table: Name): Generator<Demand> {
  const { subtype = 'AT_AddColumn', def, name, missing_ok: ifExists } = command;
  const constraint = unwrap(def, 'ATAlterConstraint');
  if (constraint?.conname !== undefined) {
    const expects = constraint.alterInheritability ? 'notNull' : 'foreign';
    if (constraint.noinherit)
      yield { kind: 'lacks', table, trait: 'partitioning', what: 'a NO INHERIT constraint' };
    yield { kind: 'constraint', table, name: constraint.conname, expects };
    // Its table's children may now have it, or not.
    if (expects === 'notNull')
      yield { kind: 'obscure', aspects: ['everything'], names: [table.name] };
  }
  if (name === undefined) return;
  const needs = /^AT_(Set|Drop)Identity$/.test(subtype)
    ? 'identity'
    : /^AT_(Set|Drop)Expression$/.test(subtype) && 'generated';
  if (needs && !ifExists) yield { kind: 'generation', table, column: name, needs };
  if (subtype === 'AT_SetIdentity')
    yield {
      kind: 'lacks',
      table,
      trait: 'partitionParent',
      what: 'an identity of its own',
      refusedFrom: 17,
    };
  if (NAMES_A_COLUMN.test(subtype)) yield { kind: 'relation', name: table, columns: [name] };
  const value = unwrap(def, 'String')?.sval;
  if (subtype === 'AT_SetCompression') yield* storageFaults({ table, column: name }, value);
  if (subtype === 'AT_SetStorage') yield* storageFaults({ table, column: name }, undefined, value);
  const switched = /^AT_(?:En|Dis)able(?:Always|Replica)?(Trig|Rule)$/.exec(subtype)?.[1];
  if (switched)
    yield {
      kind: 'alter',
      object: switched === 'Rule' ? 'rule' : 'trigger',
      name: { name },
      table,
    };
}

function* indexDemands({ subtype, name, num }: AlterTableCmd, index: Name): Generator<Demand> {
  if (subtype === 'AT_SetOptions' || subtype === 'AT_ResetOptions')
    yield faultOn({ refusedFrom: 13 }, "an index's columns take no options");
  if (subtype === 'AT_SetStatistics')
    yield { kind: 'indexColumn', index, column: name ?? num ?? 0 };
}

export function* readAlterDemands(alter: AlterTableStmt): Generator<Demand> {
  const { objtype: type, missing_ok: ifExists } = alter;
  const name = readRelation(alter.relation);
  const commands = nodesOf(alter.cmds, 'AlterTableCmd');
  if (type === 'OBJECT_TYPE') {
    yield { kind: 'type', name, expects: 'composite' };
    if (commands.some(({ behavior }) => behavior !== 'DROP_CASCADE'))
      yield { kind: 'lacks', table: name, trait: 'typedTables', what: 'a change without CASCADE' };
  } else if (type !== 'OBJECT_TABLE')
    yield { kind: 'relation', name, expects: kindsOf(type), ifExists };
  if (type === 'OBJECT_FOREIGN_TABLE') yield* foreignTableFaults(commands);
  if (
    /^pg_(class|attribute|type|proc|index|constraint|enum|namespace)$/.test(name.name) &&
    (name.schema ?? 'pg_catalog') === 'pg_catalog'
  ) {
    yield fault(`\`${name.name}\` is a system catalog`);
  }
  if (commands.filter(({ subtype }) => subtype === 'AT_SetTableSpace').length > 1)
    yield fault('SET TABLESPACE is given twice');
  for (const command of commands) {
    yield* commandFaults(command);
    yield* tableDemands(command, name);
    if (type === 'OBJECT_INDEX') yield* indexDemands(command, name);
    else if (commands.length === 1) yield* partDemands(command, name);
  }
}
