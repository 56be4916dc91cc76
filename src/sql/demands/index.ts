/**
 * Reads what a statement demands of the server: the objects that it needs, the version, and the
 * faults that no schema could make right. `model.ts` lists the demands, and `catalog/refusals`
 * holds them against the schema.
 */
import type { CreateSchemaStmt, CreateStmt, Node, RangeVar } from 'libpg-query';
import {
  nodesOf,
  readObjectName,
  readRelation,
  readStrings,
  readType,
  toName,
  unwrap,
} from '../read-nodes';
import type { StatementText } from '../statement-text';
import { typeFaults } from './expression-faults';
import { fault, type Demand } from './model';
import { wordsIn } from './obscurity';
import { readPolicy, readRule, readTrigger } from './read-attachments';
import {
  doubted,
  readAlterDemands,
  readCommentDemands,
  readDropDemands,
  readRenameDemands,
  uninheritedChecks,
} from './read-changes';
import { readFunction } from './read-functions';
import { readReferences } from './read-references';
import { readTypeDemands } from './read-types';
import { readView, resultFaults } from './read-views';
import { readWrite } from './read-writes';
import { sequenceFaults } from './sequence-faults';
import { survey } from './survey';
import { createTableFaults, indexFaults } from './table-faults';
import { versionDemands } from './versions';

/** Statements whose effect on the schema isn't followed. */
const UNFOLLOWED =
  /^(DropOwned|ImportForeignSchema|CreateEventTrig|Execute|AlterExtension(Contents)?)Stmt$/;

const BIGINT = { name: 'int8', modifiers: [], array: false };
const UNKNOWN_EFFECT: Demand = { kind: 'obscure', aspects: ['everything'] };

function* readData(node: Node, calls: string[]): Generator<Demand> {
  const query = readReferences(node);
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

/** A table that goes at COMMIT, which the catalog doesn't follow. */
function shortLived(table: RangeVar | undefined): Demand {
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
  if (create.oncommit === 'ONCOMMIT_DROP') yield shortLived(create.relation);
  yield* uninheritedChecks(create.tableElts, readRelation(create.relation));
}

function* readSchema(
  { schemaname, authrole, if_not_exists: skips, schemaElts }: CreateSchemaStmt,
  text: string,
): Generator<Demand> {
  const name = { name: schemaname ?? authrole?.rolename ?? '' };
  for (const element of schemaElts ?? []) {
    const { relation, view, sequence } = Object.values(element)[0] as Partial<
      Record<string, RangeVar>
    >;
    const other = (relation ?? view ?? sequence)?.schemaname ?? name.name;
    if (name.name && other !== name.name)
      yield fault(`what CREATE SCHEMA makes can't be in \`${other}\``);
  }
  yield { kind: 'create', object: 'schema', name, onClash: skips ? 'skip' : 'fail' };
  if (schemaElts) yield { kind: 'obscure', aspects: ['everything'], names: wordsIn(text) };
}

function* readSequence(options: Node[] | undefined, sequence: Demand & { kind: 'relation' }) {
  for (const { defname, arg } of nodesOf(options, 'DefElem')) {
    const type = unwrap(arg, 'TypeName');
    if (type)
      yield { kind: 'sequenceType', sequence: sequence.name, type: readType(type) } as const;
    if (defname !== 'owned_by') continue;
    const parts = readStrings(unwrap(arg, 'List')?.items);
    const [table, columns] = [toName(parts.slice(0, -1)), parts.slice(-1)];
    if (parts.length > 1) yield { kind: 'relation', name: table, columns } satisfies Demand;
    // It now goes when its column does.
    yield { kind: 'obscure', aspects: ['sequences'], names: [sequence.name.name] } satisfies Demand;
  }
}

function* readStatement(node: Node, source: StatementText, calls: string[]): Generator<Demand> {
  const [type = ''] = Object.keys(node);
  if (/^(Select|Insert|Update|Delete|Merge)Stmt$/.test(type)) yield* readData(node, calls);
  else if (UNFOLLOWED.test(type)) yield UNKNOWN_EFFECT;
  else if ('CreateCastStmt' in node) yield { kind: 'obscure', aspects: ['casts'] };
  else if ('CreateStmt' in node) yield* readCreateTable(node.CreateStmt, source);
  else if ('AlterTableStmt' in node) yield* readAlterDemands(node.AlterTableStmt);
  else if ('IndexStmt' in node) yield* indexFaults(node.IndexStmt);
  else if ('DropStmt' in node) yield* readDropDemands(node.DropStmt);
  else if ('RenameStmt' in node) yield* readRenameDemands(node.RenameStmt);
  else if ('CommentStmt' in node) yield* readCommentDemands(node.CommentStmt);
  else if ('CreateTrigStmt' in node) yield* readTrigger(node.CreateTrigStmt);
  else if ('CreatePolicyStmt' in node) yield* readPolicy(node.CreatePolicyStmt, calls);
  else if ('RuleStmt' in node) yield* readRule(node.RuleStmt);
  else if ('CreateFunctionStmt' in node) yield readFunction(node.CreateFunctionStmt, source.text);
  else if ('ConstraintsSetStmt' in node) yield { kind: 'checkConstraintsNow' };
  else if ('CallStmt' in node) {
    yield { kind: 'calls', names: [...calls, ...readStrings(node.CallStmt.funccall?.funcname)] };
  } else if ('AlterPolicyStmt' in node) {
    const { policy_name: name = '', table, qual, with_check: check } = node.AlterPolicyStmt;
    yield { kind: 'alter', object: 'policy', name: { name }, table: readRelation(table) };
    if (qual ?? check) yield { kind: 'obscure', aspects: ['attachments'], names: [name] };
  } else if ('ViewStmt' in node) {
    const { view, query, replace } = node.ViewStmt;
    yield* readView({ rel: view, colNames: node.ViewStmt.aliases }, query, calls, replace);
  } else if ('CreateTableAsStmt' in node) {
    const { objtype, into, query } = node.CreateTableAsStmt;
    if (objtype === 'OBJECT_MATVIEW') yield* readView(into, query, calls);
    else if (query) yield* [...resultFaults(into, query), ...readData(query, calls)];
    if (into?.onCommit === 'ONCOMMIT_DROP') yield shortLived(into.rel);
  } else if ('RefreshMatViewStmt' in node) {
    const name = readRelation(node.RefreshMatViewStmt.relation);
    yield { kind: 'relation', name, expects: ['materializedView'] };
    if (node.RefreshMatViewStmt.concurrent) yield { kind: 'refreshConcurrently', view: name };
  } else if ('CreateSeqStmt' in node) {
    const { options, sequence } = node.CreateSeqStmt;
    yield* sequenceFaults(options);
    yield { kind: 'sequenceType', sequence: readRelation(sequence), type: BIGINT };
    yield* readSequence(options, { kind: 'relation', name: readRelation(sequence) });
  } else if ('AlterSeqStmt' in node) {
    const { options, sequence, missing_ok: ifExists } = node.AlterSeqStmt;
    const name = readRelation(sequence);
    yield { kind: 'relation', name, expects: ['sequence'], ifExists };
    yield* readSequence(options, { kind: 'relation', name });
  } else if ('CreateSchemaStmt' in node) {
    yield* readSchema(node.CreateSchemaStmt, source.text);
  } else if ('CreateExtensionStmt' in node) {
    const { extname: name = '', if_not_exists: skips } = node.CreateExtensionStmt;
    yield { kind: 'create', object: 'extension', name: { name }, onClash: skips ? 'skip' : 'fail' };
  } else if ('GrantStmt' in node) {
    for (const table of nodesOf(node.GrantStmt.objects, 'RangeVar')) {
      yield { kind: 'relation', name: readRelation(table) };
    }
  } else if ('AlterFunctionStmt' in node) {
    yield doubted(toName(readStrings(node.AlterFunctionStmt.func?.objname)));
  } else if ('AlterObjectSchemaStmt' in node && !node.AlterObjectSchemaStmt.relation) {
    const { name } = readObjectName(node.AlterObjectSchemaStmt.object);
    yield { kind: 'obscure', aspects: ['everything'], names: [name] };
  } else if ('DefineStmt' in node) {
    const names = readStrings(node.DefineStmt.defnames).slice(-1);
    if (node.DefineStmt.kind === 'OBJECT_OPERATOR') yield { kind: 'obscure', aspects: ['casts'] };
    yield { kind: 'obscure', aspects: ['everything'], names };
  } else if ('ExplainStmt' in node && /\b(create|into)\b/i.test(source.text)) {
    yield { kind: 'obscure', aspects: ['everything'], names: wordsIn(source.text) };
  } else if ('TransactionStmt' in node) {
    if (/ROLLBACK|PREPARE/.test(node.TransactionStmt.kind ?? '')) yield UNKNOWN_EFFECT;
  } else yield* readTypeDemands(node);
}

export function readDemands(node: Node, source: StatementText): Demand[] {
  const found = survey(node);
  const calls = [...new Set(found.calls.map(({ funcname }) => readStrings(funcname).at(-1) ?? ''))];
  const demands = versionDemands(node, found, source.text);
  // The types in CREATE SCHEMA are looked for along another path.
  for (const type of 'CreateSchemaStmt' in node ? [] : found.types) {
    const parts = readStrings(type.names);
    demands.push(...typeFaults(type));
    if (parts[0] !== 'pg_catalog') demands.push({ kind: 'type', name: toName(parts) });
  }
  for (const demand of readStatement(node, source, calls)) demands.push(demand);
  return demands;
}
