/** DROP, RENAME, SET SCHEMA, OWNER TO, COMMENT and GRANT, which each take many kinds of object. */
import type {
  AlterObjectSchemaStmt,
  CommentStmt,
  DropStmt,
  GrantStmt,
  Node,
  ObjectType,
  RenameStmt,
} from 'libpg-query';
import { nodesOf, readObjectName, readRelation, readStrings, toName, unwrap } from '../read-nodes';
import { fault, faultOn, type Demand } from './model';
import { kindsOf, objectKind, objectNamed, partsOf, routineNamed } from './object-names';

const isType = (type: ObjectType | undefined) => type === 'OBJECT_TYPE' || type === 'OBJECT_DOMAIN';
const asDomain = (type: ObjectType | undefined) =>
  type === 'OBJECT_DOMAIN' ? 'domain' : undefined;
export const constraintMember = (name: string): string => `the constraint \`${name}\``;

/** An operator needs its right side. */
function* postfixFaults(type: ObjectType | undefined, node: Node | undefined): Generator<Demand> {
  const [, right] = unwrap(node, 'ObjectWithArgs')?.objargs ?? [];
  if (type === 'OBJECT_OPERATOR' && !unwrap(right, 'TypeName'))
    yield faultOn({ refusedFrom: 14 }, 'postfix operators went in version 14');
}

/** For any object but a relation. With no change, it only has to be there. */
export function* readAlter(
  type: ObjectType | undefined,
  node: Node | undefined,
  change: { renameTo?: string; moveTo?: string; isComment?: boolean } = {},
): Generator<Demand> {
  const object = objectNamed(type, node);
  const routine = routineNamed(type, node);
  yield* postfixFaults(type, node);
  if (object) yield { kind: 'alter', ...object, ...change };
  else if (routine) yield { kind: 'alterRoutine', routine, ...change };
  else if (isType(type))
    yield { kind: 'type', name: readObjectName(node), expects: asDomain(type) };
}

export function* readDropDemands(drop: DropStmt): Generator<Demand> {
  const { removeType: type, objects = [], missing_ok: ifExists = false } = drop;
  const cascade = drop.behavior === 'DROP_CASCADE';
  if (drop.concurrent && objects.length > 1) {
    yield fault('DROP INDEX CONCURRENTLY takes one index', 'Write a statement for each.');
  }
  if (drop.concurrent && cascade) yield fault("DROP INDEX CONCURRENTLY can't CASCADE");
  const expects = kindsOf(type);
  for (const node of objects) {
    const object = objectNamed(type, node);
    const routine = routineNamed(type, node);
    if (!ifExists) yield* postfixFaults(type, node);
    if (object) yield { kind: 'drop', ifExists, cascade, ...object };
    else if (routine) yield { kind: 'dropRoutine', routine, ifExists, cascade };
    else if (isType(type))
      yield { kind: 'dropType', name: readObjectName(node), ifExists, expects: asDomain(type) };
    else if (expects) yield { kind: 'relation', name: readObjectName(node), expects, ifExists };
    else if (cascade) yield { kind: 'obscure', aspects: ['everything'] };
  }
}

export function* readRenameDemands(rename: RenameStmt): Generator<Demand> {
  const { renameType: type, subname: name = '', newname: renameTo = '', relation } = rename;
  const object = objectKind(type);
  const table = readRelation(relation);
  if (object === 'rule' && [name, renameTo].includes('_RETURN'))
    yield faultOn(
      { refusedFrom: name === '_RETURN' ? undefined : 17 },
      "only a view's query is the rule `_RETURN`",
    );
  if (object === 'schema' && renameTo.startsWith('pg_'))
    yield fault("a schema's name can't start with `pg_`");
  if (object && !rename.object)
    yield { kind: 'alter', object, name: { name }, table: relation && table, renameTo };
  else if (type === 'OBJECT_DOMCONSTRAINT') {
    const changes = [
      { verb: 'drop', member: constraintMember(name) },
      { verb: 'add', member: constraintMember(renameTo) },
    ] as const;
    yield {
      kind: 'domainConstraints',
      domain: readObjectName(rename.object),
      changes: [...changes],
    };
  } else if (rename.object) yield* readAlter(type, rename.object, { renameTo });
  else if (type === 'OBJECT_ATTRIBUTE') {
    yield { kind: 'type', name: table, expects: 'composite' };
    if (rename.behavior !== 'DROP_CASCADE')
      yield { kind: 'lacks', table, trait: 'typedTables', what: 'a change without CASCADE' };
  } else if (rename.relationType === 'OBJECT_VIEW') {
    yield { kind: 'obscure', aspects: ['everything'], names: [table.name] };
  } else if (kindsOf(type)) {
    // ALTER TABLE and ALTER INDEX rename a relation of any kind.
    const expects = type === 'OBJECT_TABLE' || type === 'OBJECT_INDEX' ? undefined : kindsOf(type);
    yield { kind: 'relation', name: table, expects, ifExists: rename.missing_ok };
  } else if (relation && !relation.inh) {
    const member = type === 'OBJECT_COLUMN' ? undefined : name;
    yield { kind: 'lacks', table, trait: 'children', what: 'RENAME with ONLY', check: member };
  }
}

export function* readMoveDemands(move: AlterObjectSchemaStmt): Generator<Demand> {
  const { objectType: type, object, relation, newschema: moveTo = '', missing_ok: ifExists } = move;
  if (/^pg_(temp|toast)/.test(moveTo)) yield fault(`nothing can be moved to \`${moveTo}\``);
  if (!relation) yield* readAlter(type, object, { moveTo });
  else if (type !== 'OBJECT_TABLE')
    yield { kind: 'relation', name: readRelation(relation), expects: kindsOf(type), ifExists };
}

export function* readCommentDemands({ objtype: type, object }: CommentStmt): Generator<Demand> {
  const expects = kindsOf(type);
  const parts = partsOf(object);
  const name = parts.at(-1) ?? '';
  if (expects) yield { kind: 'relation', name: toName(parts), expects };
  else if (type === 'OBJECT_TABCONSTRAINT')
    yield { kind: 'constraint', table: toName(parts.slice(0, -1)), name };
  else if (type === 'OBJECT_DOMCONSTRAINT') {
    const domain = readObjectName(unwrap(object, 'List')?.items?.[0]);
    yield {
      kind: 'domainConstraints',
      domain,
      changes: [{ verb: 'keep', member: constraintMember(name) }],
    };
  } else if (type !== 'OBJECT_COLUMN') yield* readAlter(type, object, { isComment: true });
  else if (parts.length > 1)
    yield { kind: 'relation', name: toName(parts.slice(0, -1)), columns: [name] };
  else yield fault('COMMENT ON COLUMN takes `table.column`');
}

export function* readGrantDemands({
  objtype: type,
  objects = [],
  targtype: reach,
  privileges,
}: GrantStmt): Generator<Demand> {
  if (reach !== 'ACL_TARGET_OBJECT') return;
  const columns = nodesOf(privileges, 'AccessPriv').flatMap(({ cols }) => readStrings(cols));
  for (const node of objects) {
    if ('RangeVar' in node) yield { kind: 'relation', name: readRelation(node.RangeVar), columns };
    else yield* readAlter(type, node);
  }
}
