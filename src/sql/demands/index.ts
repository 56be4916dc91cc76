/**
 * Reads what a statement demands of the server: the objects that it needs, the version, and the
 * faults that no schema could make right. `model.ts` lists the demands, and `catalog/refusals`
 * holds them against the schema.
 */
import type { CreateSchemaStmt, CreateStmt, DefineStmt, Node, RangeVar } from 'libpg-query';
import {
  isOptionOn,
  nodesOf,
  readRelation,
  readStrings,
  targetOfSchemaElement,
  toName,
  unwrap,
} from '../read-nodes';
import { readQuery } from '../read-query';
import type { StatementText } from '../statement-text';
import { foreignTableFaults } from './column-faults';
import { typeFaults } from './expression-faults';
import { indexFaults, reindexFaults } from './index-faults';
import { fault, type Demand } from './model';
import { readAggregate, readOperator, readOperatorChange } from './read-aggregates';
import { readAlterDemands } from './read-alterations';
import { readPolicy, readPolicyChange, readRule, readTrigger } from './read-attachments';
import {
  readAlter,
  readCommentDemands,
  readDropDemands,
  readGrantDemands,
  readMoveDemands,
  readRenameDemands,
} from './read-changes';
import { readForeignDataDemands } from './read-foreign-data';
import { readOperatorClassDemands } from './read-operator-classes';
import { readDefinition, readOtherDemands } from './read-other-objects';
import { readPublication } from './read-publications';
import { readFunction, readFunctionChange } from './read-routines';
import { readSequence } from './read-sequences';
import { readTypeDemands } from './read-types';
import { readResult } from './read-views';
import { readWrite } from './read-writes';
import { survey } from './survey';
import { createTableFaults, placeFaults } from './table-faults';
import { versionDemands } from './versions';

/** Statements whose effect on the schema isn't followed. */
const UNFOLLOWED = /^(DropOwned|ImportForeignSchema|AlterExtension(Contents)?)Stmt$/;

const UNKNOWN_EFFECT: Demand = { kind: 'obscure', aspects: ['everything'] };

function* readData(node: Node, calls: string[]): Generator<Demand> {
  const query = readQuery(node).references;
  yield { kind: 'query', query };
  for (const demand of readWrite(node)) {
    yield demand;
    // Old histories edit the system catalogs, to take a label out of an enum, say.
    const edited = demand.kind === 'write' ? demand.table.name : '';
    if (edited === 'pg_index') yield { kind: 'obscure', aspects: ['keys'] };
    else if (edited.startsWith('pg_')) yield UNKNOWN_EFFECT;
  }
  yield { kind: 'calls', names: calls };
}

/** A table whose coming or going the catalog doesn't follow, such as one that goes at COMMIT. */
function unfollowed(table: RangeVar | undefined): Demand {
  return { kind: 'obscure', aspects: ['everything'], names: [table?.relname ?? ''] };
}

function* readCreateTable(create: CreateStmt, source: StatementText): Generator<Demand> {
  yield* createTableFaults(create, source);
  if (create.ofTypename) {
    yield {
      kind: 'type',
      name: toName(readStrings(create.ofTypename.names)),
      expects: 'composite',
    };
  }
  if (create.oncommit === 'ONCOMMIT_DROP') yield unfollowed(create.relation);
}

function* readSchema({
  schemaname,
  authrole,
  if_not_exists: skips,
  schemaElts = [],
}: CreateSchemaStmt): Generator<Demand> {
  const name = schemaname ?? authrole?.rolename;
  // It takes the name of whoever runs it.
  if (name === undefined) return yield UNKNOWN_EFFECT;
  const other = schemaElts
    .map((each) => targetOfSchemaElement(each)?.schemaname ?? name)
    .find((each) => each !== name);
  if (other !== undefined) yield fault(`what CREATE SCHEMA makes can't be in \`${other}\``);
  if (name.startsWith('pg_')) yield fault("a schema's name can't start with `pg_`");
  yield { kind: 'create', object: 'schema', name: { name }, onClash: skips ? 'skip' : 'fail' };
}

function readDefine(node: Node & { DefineStmt: DefineStmt }): Iterable<Demand> {
  const { kind } = node.DefineStmt;
  if (kind === 'OBJECT_AGGREGATE') return readAggregate(node.DefineStmt);
  if (kind === 'OBJECT_OPERATOR') return readOperator(node.DefineStmt);
  return kind === 'OBJECT_TYPE' ? readTypeDemands(node) : readDefinition(node.DefineStmt);
}

function* readStatement(node: Node, source: StatementText, calls: string[]): Generator<Demand> {
  const [type = ''] = Object.keys(node);
  const into = unwrap(node, 'SelectStmt')?.intoClause;
  if (into) yield* readResult('table', into, node, { calls });
  else if (/^(Select|Insert|Update|Delete|Merge)Stmt$/.test(type)) yield* readData(node, calls);
  else if (UNFOLLOWED.test(type)) yield UNKNOWN_EFFECT;
  else if ('CreateStmt' in node) yield* readCreateTable(node.CreateStmt, source);
  else if ('AlterTableStmt' in node) yield* readAlterDemands(node.AlterTableStmt);
  else if ('IndexStmt' in node) yield* indexFaults(node.IndexStmt);
  else if ('ReindexStmt' in node) yield* reindexFaults(node.ReindexStmt, source.text);
  else if ('DropStmt' in node) yield* readDropDemands(node.DropStmt);
  else if ('RenameStmt' in node) yield* readRenameDemands(node.RenameStmt);
  else if ('AlterObjectSchemaStmt' in node) yield* readMoveDemands(node.AlterObjectSchemaStmt);
  else if ('AlterOwnerStmt' in node)
    yield* readAlter(node.AlterOwnerStmt.objectType, node.AlterOwnerStmt.object);
  else if ('CommentStmt' in node) yield* readCommentDemands(node.CommentStmt);
  else if ('GrantStmt' in node) yield* readGrantDemands(node.GrantStmt);
  else if ('CreateTrigStmt' in node) yield* readTrigger(node.CreateTrigStmt);
  else if ('CreatePolicyStmt' in node) yield* readPolicy(node.CreatePolicyStmt, calls);
  else if ('AlterPolicyStmt' in node) yield* readPolicyChange(node.AlterPolicyStmt, calls);
  else if ('RuleStmt' in node) yield* readRule(node.RuleStmt, calls);
  else if ('CreateFunctionStmt' in node) yield* readFunction(node.CreateFunctionStmt, source.text);
  else if ('AlterFunctionStmt' in node) yield* readFunctionChange(node.AlterFunctionStmt);
  else if ('AlterOperatorStmt' in node) yield* readOperatorChange(node.AlterOperatorStmt);
  else if ('DefineStmt' in node) yield* readDefine(node);
  else if ('CreateSchemaStmt' in node) yield* readSchema(node.CreateSchemaStmt);
  else if ('CreatePublicationStmt' in node)
    yield* readPublication(node.CreatePublicationStmt, true);
  else if ('AlterPublicationStmt' in node) yield* readPublication(node.AlterPublicationStmt, false);
  else if ('ConstraintsSetStmt' in node) yield { kind: 'checkConstraintsNow' };
  else if ('CallStmt' in node) {
    yield { kind: 'calls', names: [...calls, ...readStrings(node.CallStmt.funccall?.funcname)] };
  } else if ('ViewStmt' in node) {
    const { view: rel, aliases: colNames, options, query, replace } = node.ViewStmt;
    yield* readResult('view', { rel, colNames, options }, query, { calls, replace });
  } else if ('CreateTableAsStmt' in node) {
    const { objtype, into, query } = node.CreateTableAsStmt;
    yield* readResult(objtype === 'OBJECT_MATVIEW' ? 'materializedView' : 'table', into, query, {
      calls,
    });
    if (into?.onCommit === 'ONCOMMIT_DROP') yield unfollowed(into.rel);
  } else if ('RefreshMatViewStmt' in node) {
    const { relation, concurrent, skipData } = node.RefreshMatViewStmt;
    const name = readRelation(relation);
    if (concurrent && skipData) yield fault("a concurrent refresh can't be WITH NO DATA");
    yield { kind: 'relation', name, expects: ['materializedView'] };
    if (concurrent) yield { kind: 'refreshConcurrently', view: name };
  } else if ('TruncateStmt' in node) {
    for (const table of nodesOf(node.TruncateStmt.relations, 'RangeVar').filter(({ inh }) => !inh))
      yield {
        kind: 'lacks',
        table: readRelation(table),
        trait: 'partitioning',
        what: 'TRUNCATE ONLY',
      };
  } else if ('CreateSeqStmt' in node) {
    const { options, sequence } = node.CreateSeqStmt;
    yield* placeFaults(sequence);
    yield* readSequence(readRelation(sequence), options, true);
  } else if ('AlterSeqStmt' in node) {
    const { options, sequence, missing_ok: ifExists } = node.AlterSeqStmt;
    const name = readRelation(sequence);
    yield { kind: 'relation', name, expects: ['sequence'], ifExists };
    yield* readSequence(name, options, false);
  } else if ('CreateExtensionStmt' in node) {
    const { extname: name = '', if_not_exists: skips } = node.CreateExtensionStmt;
    yield { kind: 'create', object: 'extension', name: { name }, onClash: skips ? 'skip' : 'fail' };
  } else if ('PrepareStmt' in node) yield { kind: 'calls', names: calls };
  else if ('ExplainStmt' in node) {
    const { options, query } = node.ExplainStmt;
    const created =
      unwrap(query, 'CreateTableAsStmt')?.into ?? unwrap(query, 'SelectStmt')?.intoClause;
    if (created && isOptionOn(options, 'analyze')) yield unfollowed(created.rel);
  } else if ('TransactionStmt' in node) {
    if (/ROLLBACK|PREPARE/.test(node.TransactionStmt.kind ?? '')) yield UNKNOWN_EFFECT;
  } else {
    if ('CreateForeignTableStmt' in node) {
      yield* foreignTableFaults(node);
      yield* readCreateTable(node.CreateForeignTableStmt.base ?? {}, source);
    }
    for (const read of [
      readTypeDemands,
      readForeignDataDemands,
      readOperatorClassDemands,
      readOtherDemands,
    ])
      yield* read(node);
  }
}

export function readDemands(node: Node, source: StatementText): Demand[] {
  // The parts of CREATE SCHEMA have demands of their own.
  const found = survey('CreateSchemaStmt' in node ? [] : node);
  const calls = [...new Set(found.calls.map(({ funcname }) => readStrings(funcname).at(-1) ?? ''))];
  const demands = versionDemands(node, found, source.text);
  for (const type of found.types) {
    const parts = readStrings(type.names);
    demands.push(...typeFaults(type));
    if (parts[0] !== 'pg_catalog')
      demands.push({ kind: 'type', name: toName(parts), expects: 'defined' });
  }
  for (const parts of found.collations)
    demands.push({ kind: 'alter', object: 'collation', name: toName(parts) });
  for (const demand of readStatement(node, source, calls)) demands.push(demand);
  return demands;
}
