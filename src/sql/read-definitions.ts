import type { ColumnDef, Constraint, IndexElem, Node, PartitionBoundSpec } from 'libpg-query';
import type { Origin } from '../source/sql-text';
import type {
  ColumnDefinition,
  ConstraintDefinition,
  Expression,
  IndexElement,
  PartitionBound,
} from './operations';
import {
  nodesOf,
  readExpression,
  readObjectName,
  readRelation,
  readStrings,
  readType,
} from './read-nodes';

const SERIAL_TYPES = new Map([
  ['smallserial', 'int2'],
  ['serial2', 'int2'],
  ['serial', 'int4'],
  ['serial4', 'int4'],
  ['bigserial', 'int8'],
  ['serial8', 'int8'],
]);

export function readKeyExpression({ name, expr }: { name?: string; expr?: Node }): Expression {
  return expr ? readExpression(expr) : { kind: 'column', name: name ?? '' };
}

export function readIndexElement(element: IndexElem): IndexElement {
  const descending = element.ordering === 'SORTBY_DESC';
  const nulls = element.nulls_ordering ?? 'SORTBY_NULLS_DEFAULT';
  const collated = element.expr && 'CollateClause' in element.expr && element.expr.CollateClause;
  return {
    expression: readKeyExpression(collated ? { expr: collated.arg } : element),
    operatorClass: readStrings(element.opclass).at(-1),
    collation: readStrings(element.collation ?? (collated ? collated.collname : [])).at(-1),
    descending,
    nullsFirst: nulls === 'SORTBY_NULLS_DEFAULT' ? descending : nulls === 'SORTBY_NULLS_FIRST',
  };
}

/** `column` is given for a constraint that is written inside a column's definition. */
export function readConstraint(
  constraint: Constraint,
  origin: Origin,
  column?: string,
): ConstraintDefinition | undefined {
  const { contype, conname: name, where_clause: where } = constraint;
  const columns = (list: Node[] | undefined) =>
    column === undefined ? readStrings(list) : [column];
  const notValid = constraint.skip_validation ?? false;
  // In a column's definition, NOT ENFORCED is a node of its own.
  const notEnforced = column === undefined && !constraint.is_enforced;
  const noInherit = constraint.is_no_inherit ?? false;
  switch (contype) {
    case 'CONSTR_PRIMARY':
    case 'CONSTR_UNIQUE':
    case 'CONSTR_EXCLUSION': {
      const elements = constraint.exclusions
        ? nodesOf(constraint.exclusions, 'List').flatMap(({ items }) => nodesOf(items, 'IndexElem'))
        : columns(constraint.keys).map((key) => ({ name: key }));
      return {
        kind:
          contype === 'CONSTR_PRIMARY' ? 'primary' : constraint.exclusions ? 'exclusion' : 'unique',
        name,
        origin,
        usingIndex: constraint.indexname,
        deferrable: constraint.deferrable ?? false,
        index: {
          method: constraint.access_method ?? (constraint.without_overlaps ? 'gist' : 'btree'),
          unique: contype !== 'CONSTR_EXCLUSION',
          nullsNotDistinct: constraint.nulls_not_distinct ?? false,
          keys: elements.map(readIndexElement),
          include: readStrings(constraint.including),
          predicate: where && readExpression(where),
          temporal: constraint.without_overlaps,
          operators:
            constraint.exclusions &&
            nodesOf(constraint.exclusions, 'List').map(
              ({ items }) => readObjectName(items?.[1]).name,
            ),
        },
      };
    }
    case 'CONSTR_FOREIGN':
      return {
        kind: 'foreign',
        name,
        origin,
        columns: columns(constraint.fk_attrs),
        references: readRelation(constraint.pktable),
        referencedColumns: readStrings(constraint.pk_attrs),
        deferred: constraint.initdeferred ?? false,
        onUpdate: constraint.fk_upd_action ?? 'a',
        onDelete: constraint.fk_del_action ?? 'a',
        temporal: constraint.fk_with_period ?? false,
        notValid,
        notEnforced,
      };
    case 'CONSTR_CHECK':
      return (
        constraint.raw_expr && {
          kind: 'check',
          name,
          origin,
          expression: readExpression(constraint.raw_expr),
          notValid,
          noInherit,
          notEnforced,
        }
      );
    case 'CONSTR_NOTNULL':
      return {
        kind: 'notNull',
        name,
        origin,
        column: columns(constraint.keys)[0] ?? '',
        notValid,
        noInherit,
      };
    default:
      return undefined;
  }
}

export function readColumn(definition: ColumnDef, origin: Origin): ColumnDefinition {
  const column: ColumnDefinition = {
    name: definition.colname ?? '',
    type: definition.typeName && readType(definition.typeName),
    collation: readStrings(definition.collClause?.collname).at(-1),
    notNull: false,
    constraints: [],
    origin,
  };
  const integer = column.type && SERIAL_TYPES.get(column.type.name);
  if (integer) {
    column.type = { name: integer, modifiers: [], array: false };
    column.generation = 'serial';
    column.notNull = true;
  }
  for (const constraint of nodesOf(definition.constraints, 'Constraint')) {
    const expression = constraint.raw_expr && readExpression(constraint.raw_expr);
    const previous = column.constraints.at(-1);
    if (constraint.contype === 'CONSTR_NOTNULL') {
      column.notNull = true;
      column.notNullName = constraint.conname;
      column.notNullAlone = constraint.is_no_inherit;
    } else if (constraint.contype === 'CONSTR_ATTR_NOT_ENFORCED') {
      if (previous && 'notValid' in previous) previous.notValid = true;
      if (previous && 'notEnforced' in previous) previous.notEnforced = true;
    } else if (constraint.contype === 'CONSTR_DEFAULT') {
      column.default = expression;
    } else if (constraint.contype === 'CONSTR_IDENTITY') {
      column.generation = 'identity';
      column.notNull = true;
    } else if (constraint.contype === 'CONSTR_GENERATED') {
      column.generation = constraint.generated_kind === 'v' ? 'virtual' : 'stored';
      column.generatedFrom = expression;
    } else if (/^CONSTR_ATTR_DEFERR/.test(constraint.contype ?? '')) {
      if (previous && 'deferrable' in previous) previous.deferrable = true;
      if (previous?.kind === 'foreign')
        previous.deferred ||= /DEFERRED/.test(constraint.contype ?? '');
    } else {
      const read = readConstraint(constraint, origin, column.name);
      if (read) column.constraints.push(read);
    }
  }
  return column;
}

export function readPartitionBound(bound: PartitionBoundSpec | undefined): PartitionBound {
  const values = (list: Node[] | undefined) => (list ?? []).map(readExpression);
  if (bound?.strategy === 'r') {
    return { kind: 'range', from: values(bound.lowerdatums), to: values(bound.upperdatums) };
  }
  if (bound?.strategy === 'l') return { kind: 'list', values: values(bound.listdatums) };
  if (bound?.strategy !== 'h') return { kind: 'default' };
  return { kind: 'hash', modulus: bound.modulus ?? 0, remainder: bound.remainder ?? 0 };
}
