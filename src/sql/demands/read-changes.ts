/** DROP, RENAME, ALTER and COMMENT, as far as their operations leave something out. */
import type {
  AlterTableCmd,
  AlterTableStmt,
  CommentStmt,
  Constraint,
  DropStmt,
  Node,
  ObjectType,
  RenameStmt,
} from 'libpg-query';
import type { Name, RelationKind } from '../operations';
import {
  findNodes,
  nodesOf,
  readObjectName,
  readRelation,
  readStrings,
  toName,
  unwrap,
} from '../read-nodes';
import { RELATION_KINDS } from '../read-objects';
import { fault, type Attachment, type Demand, type ObjectKind, type ObjectName } from './model';
import { readFunctionDrops } from './read-functions';
import { alterationFaults } from './table-faults';

const ATTACHMENTS: Partial<Record<ObjectType, Attachment>> = {
  OBJECT_TRIGGER: 'trigger',
  OBJECT_POLICY: 'policy',
  OBJECT_RULE: 'rule',
};
const OBJECTS: Partial<Record<ObjectType, ObjectKind>> = {
  OBJECT_SCHEMA: 'schema',
  OBJECT_EXTENSION: 'extension',
  OBJECT_TYPE: 'type',
  OBJECT_DOMAIN: 'type',
};
const IS_FUNCTION = /^OBJECT_(FUNCTION|PROCEDURE|ROUTINE|AGGREGATE)$/;

const partsOf = (node: Node | undefined) => readStrings(unwrap(node, 'List')?.items);

function kindsOf(type: ObjectType | undefined): (RelationKind | 'index')[] | undefined {
  const kind = type === 'OBJECT_INDEX' ? 'index' : type && RELATION_KINDS[type];
  return kind && [kind];
}

function objectNamed(type: ObjectType | undefined, node: Node | undefined): ObjectName | undefined {
  const attachment = type && ATTACHMENTS[type];
  const object = type && OBJECTS[type];
  if (!attachment) return object && { object, name: readObjectName(node) };
  const parts = partsOf(node);
  return { object: attachment, name: { name: parts.pop() ?? '' }, table: toName(parts) };
}

export function doubted(...names: Name[]): Demand {
  return { kind: 'obscure', aspects: ['functions'], names: names.map(({ name }) => name) };
}

export function* readDropDemands(drop: DropStmt): Generator<Demand> {
  const { removeType: type, objects = [], missing_ok: ifExists = false } = drop;
  const cascade = drop.behavior === 'DROP_CASCADE';
  if (drop.concurrent && objects.length > 1) {
    yield fault('DROP INDEX CONCURRENTLY takes one index', 'Write a statement for each.');
  }
  if (drop.concurrent && cascade) yield fault("DROP INDEX CONCURRENTLY can't CASCADE");
  if (IS_FUNCTION.test(type ?? '')) return yield* readFunctionDrops(drop);
  const expects = kindsOf(type);
  for (const node of objects) {
    const object = objectNamed(type, node);
    if (object) yield { kind: 'drop', ifExists, cascade, ...object };
    else if (expects) yield { kind: 'relation', name: readObjectName(node), expects, ifExists };
    else if (cascade) yield { kind: 'obscure', aspects: ['everything'] };
  }
}

export function* readRenameDemands(rename: RenameStmt): Generator<Demand> {
  const { renameType: type, subname: name = '', newname: renameTo = '', relation } = rename;
  const attachment = type && ATTACHMENTS[type];
  const object = type && OBJECTS[type];
  const table = readRelation(relation);
  if (attachment) yield { kind: 'alter', object: attachment, name: { name }, table, renameTo };
  else if (object === 'schema') yield { kind: 'alter', object, name: { name }, renameTo };
  else if (object) yield { kind: 'alter', object, name: readObjectName(rename.object), renameTo };
  else if (IS_FUNCTION.test(type ?? ''))
    yield doubted(readObjectName(rename.object), { name: renameTo });
  else if (type === 'OBJECT_ATTRIBUTE') {
    yield { kind: 'attribute', type: table, verb: 'rename', attribute: name, to: renameTo };
  } else if (rename.relationType === 'OBJECT_VIEW') {
    yield { kind: 'obscure', aspects: ['everything'], names: [table.name] };
  } else if (kindsOf(type)) {
    // ALTER TABLE and ALTER INDEX rename a relation of any kind.
    const expects = type === 'OBJECT_TABLE' || type === 'OBJECT_INDEX' ? undefined : kindsOf(type);
    yield { kind: 'relation', name: table, expects, ifExists: rename.missing_ok };
  }
}

const NAMES_A_COLUMN =
  /^AT_(SetStatistics|(Re)?SetOptions|SetStorage|SetCompression|SetIdentity|SetExpression)$/i;

function* readAttributeChanges(type: Name, commands: AlterTableCmd[]): Generator<Demand> {
  yield { kind: 'type', name: type, expects: 'composite' };
  for (const { subtype, name, def, missing_ok: ifExists } of commands) {
    const verb =
      subtype === 'AT_AddColumn' ? 'add' : subtype === 'AT_DropColumn' ? 'drop' : 'retype';
    const attribute = name ?? unwrap(def, 'ColumnDef')?.colname ?? '';
    // Several subcommands run in passes, and not in their written order.
    if (commands.length === 1)
      yield { kind: 'attribute', type, verb, attribute, lenient: ifExists };
    else yield { kind: 'obscure', aspects: ['everything'], names: [type.name] };
  }
}

/** The catalog gives every check to a table's heirs. */
export function* uninheritedChecks(tree: unknown, table: Name): Generator<Demand> {
  const isAlone = ({ is_no_inherit: alone, contype }: Constraint) =>
    alone && contype === 'CONSTR_CHECK';
  if (!findNodes(tree, 'Constraint').some(isAlone)) return;
  yield { kind: 'unpartitioned', table, what: 'a NO INHERIT check' };
  yield { kind: 'obscure', aspects: ['keys'], names: [table.name] };
}

export function* readAlterDemands(alter: AlterTableStmt): Generator<Demand> {
  const { objtype: type, missing_ok: ifExists } = alter;
  const name = readRelation(alter.relation);
  const commands = nodesOf(alter.cmds, 'AlterTableCmd');
  if (type === 'OBJECT_TYPE') return yield* readAttributeChanges(name, commands);
  if (type !== 'OBJECT_TABLE') yield { kind: 'relation', name, expects: kindsOf(type), ifExists };
  if (type === 'OBJECT_FOREIGN_TABLE') {
    yield { kind: 'obscure', aspects: ['everything'], names: [name.name] };
  }
  if (type !== 'OBJECT_TABLE') return;
  for (const command of commands) yield* alterationFaults(command);
  yield* uninheritedChecks(commands, name);
  if (commands.some(({ subtype }) => subtype === 'AT_AddOf' || subtype === 'AT_DropOf')) {
    yield { kind: 'obscure', aspects: ['everything'], names: [name.name] };
  }
  // Another subcommand may add what these name.
  const [only] = commands.length === 1 ? commands : [];
  const constraint = unwrap(only?.def, 'ATAlterConstraint')?.conname;
  if (constraint !== undefined && !ifExists) {
    yield { kind: 'constraint', table: name, name: constraint };
    // It may now be checked at another time.
    yield { kind: 'obscure', aspects: ['keys'], names: [name.name] };
  }
  if (only?.name === undefined || ifExists) return;
  const needs = /^AT_(Set|Drop)Identity$/.test(only.subtype ?? '')
    ? 'identity'
    : /^AT_(Set|Drop)Expression$/.test(only.subtype ?? '') && 'generated';
  if (needs && !only.missing_ok)
    yield { kind: 'generation', table: name, column: only.name, needs };
  if (NAMES_A_COLUMN.test(only.subtype ?? ''))
    yield { kind: 'relation', name, columns: [only.name] };
  if (/^AT_(En|Dis)able(Always|Replica)?Trig$/.test(only.subtype ?? '')) {
    yield { kind: 'alter', object: 'trigger', name: { name: only.name }, table: name };
  }
}

export function* readCommentDemands({ objtype: type, object }: CommentStmt): Generator<Demand> {
  const named = objectNamed(type, object);
  const expects = kindsOf(type);
  const parts = partsOf(object);
  if (expects) yield { kind: 'relation', name: toName(parts), expects };
  else if (named) yield { kind: 'alter', ...named };
  else if (type === 'OBJECT_TABCONSTRAINT') {
    yield { kind: 'constraint', table: toName(parts.slice(0, -1)), name: parts.at(-1) ?? '' };
  } else if (type === 'OBJECT_COLUMN' && parts.length > 1) {
    yield { kind: 'relation', name: toName(parts.slice(0, -1)), columns: parts.slice(-1) };
  }
}
