/** What DROP, ALTER and COMMENT name, in the shapes that the parser gives each kind of object. */
import type { Node, ObjectType, ObjectWithArgs, RoleSpec, TypeName } from 'libpg-query';
import type { ObjectKind, ObjectName, RoutineName } from './objects';
import type { RelationKind, TypeReference } from './operations';
import { readName, readObjectName, readStrings, readType, toName, unwrap } from './read-nodes';

const OBJECTS: Partial<Record<ObjectType, ObjectKind>> = {
  OBJECT_ACCESS_METHOD: 'access method',
  OBJECT_CAST: 'cast',
  OBJECT_COLLATION: 'collation',
  OBJECT_CONVERSION: 'conversion',
  OBJECT_EVENT_TRIGGER: 'event trigger',
  OBJECT_EXTENSION: 'extension',
  OBJECT_FDW: 'foreign-data wrapper',
  OBJECT_FOREIGN_SERVER: 'server',
  OBJECT_LANGUAGE: 'language',
  OBJECT_OPCLASS: 'operator class',
  OBJECT_OPFAMILY: 'operator family',
  OBJECT_POLICY: 'policy',
  OBJECT_PUBLICATION: 'publication',
  OBJECT_RULE: 'rule',
  OBJECT_SCHEMA: 'schema',
  OBJECT_STATISTIC_EXT: 'statistics object',
  OBJECT_TRIGGER: 'trigger',
  OBJECT_TSCONFIGURATION: 'text search configuration',
  OBJECT_TSDICTIONARY: 'text search dictionary',
  OBJECT_TSPARSER: 'text search parser',
  OBJECT_TSTEMPLATE: 'text search template',
};
const ROUTINES: Partial<Record<ObjectType, RoutineName['kind']>> = {
  OBJECT_AGGREGATE: 'aggregate',
  OBJECT_FUNCTION: 'function',
  OBJECT_OPERATOR: 'operator',
  OBJECT_PROCEDURE: 'procedure',
  OBJECT_ROUTINE: 'routine',
};

export const objectKind = (type: ObjectType | undefined) => type && OBJECTS[type];
export const partsOf = (node: Node | undefined) => readStrings(unwrap(node, 'List')?.items);

const RELATION_KINDS: Partial<Record<ObjectType, RelationKind | 'index'>> = {
  OBJECT_TABLE: 'table',
  OBJECT_INDEX: 'index',
  OBJECT_VIEW: 'view',
  OBJECT_MATVIEW: 'materializedView',
  OBJECT_SEQUENCE: 'sequence',
  OBJECT_FOREIGN_TABLE: 'foreignTable',
};

export const relationKind = (type: ObjectType | undefined) => type && RELATION_KINDS[type];

/** `table.column%TYPE` is given a name that no type has. */
export function parameterType(type: TypeName | undefined): TypeReference {
  return type?.pct_type ? { name: '%type', modifiers: [], array: false } : readType(type);
}

export const typeNamed = (name: string): TypeReference => ({ name, modifiers: [], array: false });
export const typeLabel = ({ name, array }: TypeReference): string => (array ? `${name}[]` : name);

export function castName(types: (TypeName | undefined)[]): ObjectName {
  return {
    object: 'cast',
    name: { name: types.map((type) => typeLabel(readType(type))).join(' AS ') },
  };
}

export function roleName({ roletype, rolename }: RoleSpec = {}): string {
  return rolename ?? (roletype === 'ROLESPEC_PUBLIC' ? 'PUBLIC' : 'CURRENT_USER');
}

export function objectNamed(
  type: ObjectType | undefined,
  node: Node | undefined,
): ObjectName | undefined {
  const object = objectKind(type);
  const parts = partsOf(node);
  if (object === 'cast')
    return castName((unwrap(node, 'List')?.items ?? []).map((each) => unwrap(each, 'TypeName')));
  if (object?.startsWith('operator '))
    return { object, within: parts[0], name: toName(parts.slice(1)) };
  if (object !== 'trigger' && object !== 'policy' && object !== 'rule')
    return object && { object, name: readObjectName(node) };
  return { object, name: { name: parts.pop() ?? '' }, table: toName(parts) };
}

/** An operator's NONE is left out. */
export function readSignature(kind: RoutineName['kind'], target: ObjectWithArgs = {}): RoutineName {
  const types = (target.objargs ?? []).flatMap((arg) => unwrap(arg, 'TypeName') ?? []);
  return {
    kind,
    name: readName(target.objname),
    inputs: target.args_unspecified ? undefined : types.map(parameterType),
  };
}

export function routineNamed(
  type: ObjectType | undefined,
  node: Node | undefined,
): RoutineName | undefined {
  const kind = type && ROUTINES[type];
  return kind && readSignature(kind, unwrap(node, 'ObjectWithArgs'));
}

export const constraintMember = (name: string): string => `the constraint \`${name}\``;
