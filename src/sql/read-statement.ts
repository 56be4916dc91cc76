/** Hands a parsed statement to the one function that reads its kind. */
import type { CreateSchemaStmt, DefineStmt, Node, RangeVar } from 'libpg-query';
import { validateTypeModifiers } from './column-types';
import { creating } from './objects';
import type { Operation, Statement } from './operations';
import { readAggregate, readOperator, readOperatorChange } from './rare/read-aggregates';
import { FOREIGN_DATA_READERS } from './rare/read-foreign-data';
import { OPERATOR_CLASS_READERS } from './rare/read-operator-classes';
import { OTHER_READERS, readDefinition } from './rare/read-other-objects';
import { readPublication } from './rare/read-publications';
import { readAlterTable } from './read-alter-table';
import { readPolicy, readPolicyChange, readRule, readTrigger } from './read-attachments';
import {
  readCluster,
  readExplain,
  readLock,
  readRefresh,
  readSet,
  readTransaction,
  readTruncate,
  readVacuum,
} from './read-commands';
import { readCreateFromQuery, readCreateTable } from './read-create-table';
import { readCall, readDataStatement } from './read-data';
import { readCreateIndex, readReindex } from './read-indexes';
import {
  readComment,
  readDrop,
  readGrant,
  readObjectChange,
  readRename,
  readSetSchema,
  rejectSystemSchema,
} from './read-named-objects';
import { readName, readRelation, readType, toName, type NodeType } from './read-nodes';
import { readFunction, readFunctionChange } from './read-routines';
import { readAlterSequence, readCreateSequence } from './read-sequences';
import {
  readAlterDomain,
  readAlterEnum,
  readBaseType,
  readCreateDomain,
  readCreateEnum,
  readCreateRange,
} from './read-types';
import { StatementText, type Reader, type Readers } from './statement-text';
import { survey } from './survey';
import { rejectNewSyntax } from './versions';

/** CREATE SCHEMA runs its parts in this order, whatever their written one. */
const SCHEMA_PARTS = [
  'CreateSeqStmt',
  'CreateStmt',
  'ViewStmt',
  'IndexStmt',
  'CreateTrigStmt',
  'GrantStmt',
];

function readCreateSchema(source: StatementText, create: CreateSchemaStmt): Operation[] {
  const { schemaname, authrole, schemaElts = [], if_not_exists: ifNotExists = false } = create;
  const name = schemaname ?? authrole?.rolename ?? '';
  // It takes the name of whoever runs it.
  if (!name) source.mayChange('everything');
  for (const element of name ? schemaElts : []) {
    const { relation, view, sequence } = Object.values(element)[0] as Partial<
      Record<string, RangeVar>
    >;
    const target = relation ?? view ?? sequence;
    if (target && (target.schemaname ??= name) !== name)
      source.reject(`what CREATE SCHEMA makes can't be in \`${target.schemaname}\``);
  }
  rejectSystemSchema(source, name);
  const elements = SCHEMA_PARTS.flatMap((type) =>
    schemaElts.filter((element) => type in element),
  ).map((element) => readStatement(new StatementText(source.text, source.locate), element));
  return [{ kind: 'createSchema', name, ifNotExists, elements }];
}

function readDefine(source: StatementText, define: DefineStmt): Iterable<Operation> {
  if (define.kind === 'OBJECT_AGGREGATE') return readAggregate(source, define);
  if (define.kind === 'OBJECT_OPERATOR') return readOperator(source, define);
  return define.kind === 'OBJECT_TYPE'
    ? readBaseType(source, define)
    : readDefinition(source, define);
}

function unfollowed(source: StatementText): Operation[] {
  source.mayChange('everything');
  return [];
}

const READERS: Readers = {
  ...FOREIGN_DATA_READERS,
  ...OPERATOR_CLASS_READERS,
  ...OTHER_READERS,

  CreateStmt: readCreateTable,
  CreateForeignTableStmt: (source, { base = {}, servername }) =>
    readCreateTable(source, base, 'foreignTable', servername),
  CompositeTypeStmt: (source, { typevar: relation, coldeflist: tableElts }) =>
    readCreateTable(source, { relation, tableElts }, 'compositeType'),
  CreateTableAsStmt: (source, { objtype, into, query, if_not_exists: ifNotExists }) => [
    readCreateFromQuery(
      source,
      objtype === 'OBJECT_MATVIEW' ? 'materializedView' : 'table',
      into,
      query,
      { ifNotExists },
    ),
  ],
  ViewStmt: (source, { view: rel, aliases: colNames, options, query, replace }) => [
    readCreateFromQuery(source, 'view', { rel, colNames, options }, query, { replace }),
  ],
  AlterTableStmt: readAlterTable,
  IndexStmt: readCreateIndex,
  ReindexStmt: readReindex,
  CreateSeqStmt: readCreateSequence,
  AlterSeqStmt: readAlterSequence,
  CreateSchemaStmt: readCreateSchema,
  CreateExtensionStmt: (_, { extname: name = '', if_not_exists: skips }) => [
    creating('extension', name, { onClash: skips ? 'skip' : 'fail' }),
  ],

  DropStmt: readDrop,
  RenameStmt: readRename,
  AlterObjectSchemaStmt: readSetSchema,
  AlterOwnerStmt: (source, { objectType, object }) => readObjectChange(source, objectType, object),
  CommentStmt: readComment,
  GrantStmt: readGrant,

  CreateEnumStmt: readCreateEnum,
  AlterEnumStmt: readAlterEnum,
  CreateDomainStmt: readCreateDomain,
  AlterDomainStmt: readAlterDomain,
  CreateRangeStmt: readCreateRange,
  AlterTypeStmt: (_, { typeName }) => [
    { kind: 'useType', name: readName(typeName), expects: 'base' },
  ],
  DefineStmt: readDefine,

  CreateFunctionStmt: readFunction,
  AlterFunctionStmt: readFunctionChange,
  AlterOperatorStmt: readOperatorChange,
  CreateTrigStmt: readTrigger,
  CreatePolicyStmt: readPolicy,
  AlterPolicyStmt: (_, change) => readPolicyChange(change),
  RuleStmt: readRule,
  CreatePublicationStmt: (source, create) => readPublication(source, create, true),
  AlterPublicationStmt: (source, alter) => readPublication(source, alter, false),

  SelectStmt: (source, SelectStmt) =>
    SelectStmt.intoClause
      ? [readCreateFromQuery(source, 'table', SelectStmt.intoClause, { SelectStmt })]
      : readDataStatement(source, { SelectStmt }),
  InsertStmt: (source, InsertStmt) => readDataStatement(source, { InsertStmt }),
  UpdateStmt: (source, UpdateStmt) => readDataStatement(source, { UpdateStmt }),
  DeleteStmt: (source, DeleteStmt) => readDataStatement(source, { DeleteStmt }),
  MergeStmt: (source, MergeStmt) => readDataStatement(source, { MergeStmt }),
  CallStmt: (_, { funccall = {} }) => readCall(funccall),
  CopyStmt: (_, { is_from: loads, relation }) =>
    loads ? [{ kind: 'insert', table: readRelation(relation) }] : [],
  PrepareStmt: () => [{ kind: 'prepare' }],
  ExplainStmt: readExplain,

  TransactionStmt: readTransaction,
  ConstraintsSetStmt: () => [{ kind: 'setConstraints' }],
  VariableSetStmt: (_, set) => readSet(set, false),
  AlterDatabaseSetStmt: (_, { setstmt }) => readSet(setstmt, true),
  // Another role's settings don't reach the one that runs the migrations.
  AlterRoleSetStmt: (_, { role, setstmt }) =>
    role?.roletype === 'ROLESPEC_CSTRING' ? [] : readSet(setstmt, true),
  LockStmt: (_, lock) => readLock(lock),
  TruncateStmt: (_, truncate) => readTruncate(truncate),
  VacuumStmt: (_, vacuum) => readVacuum(vacuum),
  ClusterStmt: (_, cluster) => readCluster(cluster),
  RefreshMatViewStmt: readRefresh,

  DropOwnedStmt: unfollowed,
  ImportForeignSchemaStmt: unfollowed,
  AlterExtensionStmt: unfollowed,
  AlterExtensionContentsStmt: unfollowed,
};

/** Reads any statement but DO. One that neither changes nor needs anything that is followed has no operations. */
export function readStatement(source: StatementText, node: Node): Statement {
  const [type, body] = Object.entries(node)[0] as [NodeType, unknown];
  // The parts of CREATE SCHEMA are statements of their own.
  const found = survey(type === 'CreateSchemaStmt' ? [] : node);
  rejectNewSyntax(source, node, found);
  for (const written of found.types)
    if (written.typmods) validateTypeModifiers(source, readType(written));
  const read = READERS[type] as Reader<unknown> | undefined;
  const operations = [...(read?.(source, body) ?? [])];
  if (source.text.includes('check_function_bodies')) operations.push({ kind: 'skipBodyChecks' });
  const mentions = {
    calls: found.calls.map(({ funcname }) => readName(funcname)),
    types: found.types
      .map(({ names }) => readName(names))
      .filter(({ schema }) => schema !== 'pg_catalog'),
    collations: found.collations.map(toName),
  };
  return {
    operations,
    origin: source.origin,
    faults: source.faults,
    effects: source.effects,
    mentions,
  };
}
