import type {
  AlterObjectSchemaStmt,
  CreateDomainStmt,
  CreateFunctionStmt,
  CreateRangeStmt,
  DropStmt,
  ObjectType,
  RenameStmt,
} from 'libpg-query';
import { tokensOf, tokenValue } from './lexer';
import type { Operation, RelationKind } from './operations';
import {
  nodesOf,
  readExpression,
  readObjectName,
  readOption,
  readRelation,
  readStrings,
  readType,
  toName,
  unwrap,
} from './read-nodes';
import { tablesNamedIn } from './unreadable';
import { isVolatileBuiltIn } from './volatility';

export const RELATION_KINDS: Partial<Record<ObjectType, RelationKind>> = {
  OBJECT_TABLE: 'table',
  OBJECT_VIEW: 'view',
  OBJECT_MATVIEW: 'materializedView',
  OBJECT_SEQUENCE: 'sequence',
  OBJECT_FOREIGN_TABLE: 'foreignTable',
};

export function readDrop(drop: DropStmt): Operation[] {
  const names = (drop.objects ?? []).map(readObjectName);
  const ifExists = drop.missing_ok ?? false;
  const cascade = drop.behavior === 'DROP_CASCADE';
  const relation = drop.removeType && RELATION_KINDS[drop.removeType];
  if (relation) return [{ kind: 'dropRelation', relation, names, ifExists, cascade }];
  switch (drop.removeType) {
    case 'OBJECT_INDEX':
      return [
        { kind: 'dropIndex', names, ifExists, cascade, concurrently: drop.concurrent ?? false },
      ];
    case 'OBJECT_TYPE':
    case 'OBJECT_DOMAIN':
      return [{ kind: 'dropType', names, cascade }];
    case 'OBJECT_FUNCTION':
      return [{ kind: 'dropFunction', names, cascade }];
    case 'OBJECT_SCHEMA':
      return [{ kind: 'dropSchema', names, cascade }];
    case 'OBJECT_TRIGGER':
    case 'OBJECT_POLICY':
    case 'OBJECT_RULE': {
      const type = drop.removeType.replace('OBJECT_', '').toLowerCase();
      return nodesOf(drop.objects, 'List').map(({ items }) => {
        const parts = readStrings(items);
        const object = `${type} ${parts.pop() ?? ''}`;
        return { kind: 'detach', table: toName(parts), object, ifExists };
      });
    }
    default:
      return [];
  }
}

export function readRename(rename: RenameStmt): Operation[] {
  const { renameType: type, subname: name = '', newname: to = '' } = rename;
  const table = readRelation(rename.relation);
  const ifExists = rename.missing_ok ?? false;
  if (type && (type === 'OBJECT_INDEX' || RELATION_KINDS[type])) {
    return [
      { kind: 'renameRelation', name: table, to, ifExists, isTable: type === 'OBJECT_TABLE' },
    ];
  }
  switch (type) {
    case 'OBJECT_COLUMN':
      return rename.relationType === 'OBJECT_VIEW'
        ? []
        : [{ kind: 'renameColumn', table, name, to, ifExists }];
    case 'OBJECT_ATTRIBUTE':
      return [{ kind: 'renameColumn', table, name, to, ifExists: true }];
    case 'OBJECT_TABCONSTRAINT':
      return [{ kind: 'renameConstraint', table, name, to, ifExists }];
    case 'OBJECT_SCHEMA':
      return [{ kind: 'renameSchema', name, to }];
    case 'OBJECT_TYPE':
    case 'OBJECT_DOMAIN':
      return [{ kind: 'renameType', name: readObjectName(rename.object), to }];
    case 'OBJECT_FUNCTION':
      return [{ kind: 'renameFunction', name: readObjectName(rename.object), to }];
    default:
      return [];
  }
}

export function readSetSchema(move: AlterObjectSchemaStmt): Operation[] {
  const { objectType, relation, newschema: schema = '', missing_ok: ifExists = false } = move;
  if (relation) return [{ kind: 'moveRelation', name: readRelation(relation), schema, ifExists }];
  if (objectType !== 'OBJECT_TYPE' && objectType !== 'OBJECT_DOMAIN') return [];
  return [{ kind: 'moveType', name: readObjectName(move.object), schema, ifExists }];
}

export function readCreateDomain(domain: CreateDomainStmt): Operation {
  const constraints = nodesOf(domain.constraints, 'Constraint');
  const value = constraints.find(({ contype }) => contype === 'CONSTR_DEFAULT')?.raw_expr;
  return {
    kind: 'createDomain',
    type: toName(readStrings(domain.domainname)),
    base: readType(domain.typeName),
    constrained: constraints.some(
      ({ contype }) => contype === 'CONSTR_CHECK' || contype === 'CONSTR_NOTNULL',
    ),
    default: value && readExpression(value),
  };
}

export function readCreateRange({ typeName, params }: CreateRangeStmt): Operation {
  const type = toName(readStrings(typeName));
  const option = (name: string) =>
    nodesOf(params, 'DefElem').find(({ defname }) => defname === name)?.arg;
  const named = option('multirange_type_name');
  // makeMultirangeTypeName
  const name = type.name.includes('range')
    ? type.name.replace('range', 'multirange')
    : `${type.name}_multirange`;
  return {
    kind: 'createRange',
    type,
    base: readType(unwrap(option('subtype'), 'TypeName')),
    multirange: named ? readObjectName(named) : { ...type, name },
  };
}

const DEFINES_TABLES = /\b(create\s+(unique\s+)?index|(create|alter|drop)\s+table|drop\s+index)\b/i;

export function readCreateFunction(create: CreateFunctionStmt, statement: string): Operation {
  const body = readOption(create.options, 'as') ?? statement;
  const language = readOption(create.options, 'language')?.toLowerCase() ?? 'sql';
  // A plain SQL expression is inlined, and then counts as only as volatile as what it calls.
  const inlined = () => {
    const words = [...tokensOf(body)].map((token) => tokenValue(body, token));
    return language === 'sql' && !words.includes('from') && !words.some(isVolatileBuiltIn);
  };
  return {
    kind: 'createFunction',
    name: readStrings(create.funcname).at(-1) ?? '',
    volatile: (readOption(create.options, 'volatility') ?? 'volatile') === 'volatile' && !inlined(),
    definesTables: DEFINES_TABLES.test(body) ? tablesNamedIn(body.replaceAll("'", ' ')) : undefined,
  };
}
