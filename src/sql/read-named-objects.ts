/** Reads DROP, RENAME, SET SCHEMA, OWNER TO, COMMENT and GRANT, which each take many kinds of object. */
import type {
  AlterObjectSchemaStmt,
  CommentStmt,
  DropStmt,
  GrantStmt,
  Node,
  ObjectType,
  RenameStmt,
} from 'libpg-query';
import {
  constraintMember,
  objectKind,
  objectNamed,
  partsOf,
  relationKind,
  routineNamed,
} from './object-names';
import { altering, type MemberChange } from './objects';
import type { Operation } from './operations';
import { nodesOf, readObjectName, readRelation, readStrings, toName, unwrap } from './read-nodes';
import type { StatementText } from './statement-text';

const isType = (type: ObjectType | undefined) => type === 'OBJECT_TYPE' || type === 'OBJECT_DOMAIN';

/** An operator needs its right side. */
function rejectPostfix(
  source: StatementText,
  type: ObjectType | undefined,
  node: Node | undefined,
): void {
  const [, right] = unwrap(node, 'ObjectWithArgs')?.objargs ?? [];
  if (type === 'OBJECT_OPERATOR' && !unwrap(right, 'TypeName'))
    source.rejectOn({ refusedFrom: 14 }, 'postfix operators went in version 14');
}

/** For any object but a relation. With no change, the object only has to be there. */
export function readObjectChange(
  source: StatementText,
  type: ObjectType | undefined,
  node: Node | undefined,
  change: { renameTo?: string; moveTo?: string; isComment?: boolean } = {},
): Operation[] {
  const object = objectNamed(type, node);
  const routine = routineNamed(type, node);
  rejectPostfix(source, type, node);
  if (object) return [{ kind: 'alterObject', ...object, ...change }];
  if (routine) return [{ kind: 'alterRoutine', routine, ...change }];
  if (!isType(type)) return [];
  const [name, isDomain] = [readObjectName(node), type === 'OBJECT_DOMAIN'];
  if (change.renameTo !== undefined)
    return [{ kind: 'renameType', name, to: change.renameTo, isDomain }];
  if (change.moveTo !== undefined)
    return [{ kind: 'moveType', name, schema: change.moveTo, isDomain }];
  return [{ kind: 'useType', name, expects: isDomain ? 'domain' : undefined }];
}

export function readDrop(source: StatementText, drop: DropStmt): Operation[] {
  const { removeType: type, objects = [], missing_ok: ifExists = false, concurrent = false } = drop;
  const how = { ifExists, cascade: drop.behavior === 'DROP_CASCADE' };
  const names = objects.map(readObjectName);
  const relation = relationKind(type);
  if (concurrent && objects.length > 1)
    source.reject('DROP INDEX CONCURRENTLY takes one index', 'Write a statement for each.');
  if (concurrent && how.cascade) source.reject("DROP INDEX CONCURRENTLY can't CASCADE");
  if (relation === 'index') return [{ kind: 'dropIndex', names, concurrently: concurrent, ...how }];
  if (relation) return [{ kind: 'dropRelation', relation, names, ...how }];
  if (isType(type))
    return [{ kind: 'dropType', names, isDomain: type === 'OBJECT_DOMAIN', ...how }];
  if (type === 'OBJECT_SCHEMA')
    return [{ kind: 'dropSchema', names: names.map(({ name }) => name), ...how }];
  return objects.flatMap((node): Operation | [] => {
    const object = objectNamed(type, node);
    const routine = routineNamed(type, node);
    if (!ifExists) rejectPostfix(source, type, node);
    if (object) return { kind: 'dropObject', ...object, ...how };
    if (routine) return { kind: 'dropRoutine', routine, ...how };
    if (how.cascade) source.mayChange('everything');
    return [];
  });
}

export function rejectSystemSchema(source: StatementText, name: string): void {
  if (name.startsWith('pg_')) source.reject("a schema's name can't start with `pg_`");
}

export function readRename(source: StatementText, rename: RenameStmt): Operation[] {
  const {
    renameType: type,
    subname: name = '',
    newname: to = '',
    missing_ok: ifExists = false,
  } = rename;
  const table = readRelation(rename.relation);
  const [relation, object] = [relationKind(type), objectKind(type)];
  const inTable = { table, name, to, ifExists, only: !rename.relation?.inh };
  if (relation) return [{ kind: 'renameRelation', relation, name: table, to, ifExists }];
  switch (type) {
    case 'OBJECT_COLUMN':
      if (rename.relationType !== 'OBJECT_VIEW') return [{ kind: 'renameColumn', ...inTable }];
      source.needsVersion(13, 'ALTER VIEW … RENAME COLUMN', 'Use ALTER TABLE.');
      source.mayChange('everything', [table.name]);
      return [];
    case 'OBJECT_ATTRIBUTE':
      return [
        {
          kind: 'renameColumn',
          ...inTable,
          attribute: { cascade: rename.behavior === 'DROP_CASCADE' },
        },
      ];
    case 'OBJECT_TABCONSTRAINT':
      return [{ kind: 'renameConstraint', ...inTable }];
    case 'OBJECT_DOMCONSTRAINT':
      return [
        domainChange(
          rename.object,
          { verb: 'drop', member: constraintMember(name) },
          { verb: 'add', member: constraintMember(to) },
        ),
      ];
    case 'OBJECT_SCHEMA':
      rejectSystemSchema(source, to);
      return [{ kind: 'renameSchema', name, to }];
  }
  if (object === 'rule' && [name, to].includes('_RETURN'))
    source.rejectOn(
      { refusedFrom: name === '_RETURN' ? undefined : 17 },
      "only a view's query is the rule `_RETURN`",
    );
  if (rename.object) return readObjectChange(source, type, rename.object, { renameTo: to });
  return object ? [altering(object, name, { table: rename.relation && table, renameTo: to })] : [];
}

function domainChange(domain: Node | undefined, ...changes: MemberChange[]): Operation {
  return {
    kind: 'alterDomain',
    type: readObjectName(domain),
    changes,
    constrains: false,
    scans: false,
  };
}

export function readSetSchema(source: StatementText, move: AlterObjectSchemaStmt): Operation[] {
  const { objectType: type, newschema: schema = '', missing_ok: ifExists = false } = move;
  const relation = relationKind(type);
  if (/^pg_(temp|toast)/.test(schema)) source.reject(`nothing can be moved to \`${schema}\``);
  return relation && relation !== 'index'
    ? [{ kind: 'moveRelation', relation, name: readRelation(move.relation), schema, ifExists }]
    : readObjectChange(source, type, move.object, { moveTo: schema });
}

export function readComment(
  source: StatementText,
  { objtype: type, object }: CommentStmt,
): Operation[] {
  const relation = relationKind(type);
  const parts = partsOf(object);
  const [table, name = ''] = [toName(parts.slice(0, -1)), parts.at(-1)];
  if (relation) return [{ kind: 'useRelation', name: toName(parts), expects: [relation] }];
  if (type === 'OBJECT_TABCONSTRAINT') return [{ kind: 'useConstraint', table, name }];
  if (type === 'OBJECT_DOMCONSTRAINT')
    return [
      domainChange(unwrap(object, 'List')?.items?.[0], {
        verb: 'keep',
        member: constraintMember(name),
      }),
    ];
  if (type !== 'OBJECT_COLUMN') return readObjectChange(source, type, object, { isComment: true });
  if (parts.length > 1) return [{ kind: 'useRelation', name: table, columns: [name] }];
  source.reject('COMMENT ON COLUMN takes `table.column`');
  return [];
}

export function readGrant(
  source: StatementText,
  { objtype, objects = [], targtype, privileges }: GrantStmt,
): Operation[] {
  if (targtype !== 'ACL_TARGET_OBJECT') return [];
  const columns = nodesOf(privileges, 'AccessPriv').flatMap(({ cols }) => readStrings(cols));
  return objects.flatMap((node) =>
    'RangeVar' in node
      ? { kind: 'useRelation', name: readRelation(node.RangeVar), columns }
      : readObjectChange(source, objtype, node),
  );
}
