/** Statements that define or change a type. */
import type {
  AlterDomainStmt,
  Constraint,
  CreateDomainStmt,
  CreateRangeStmt,
  DefineStmt,
  Node,
} from 'libpg-query';
import { nodesOf, readExpression, readStrings, readType, toName, unwrap } from '../read-nodes';
import { columnFaults, PSEUDO_TYPES, SYSTEM_COLUMNS } from './column-faults';
import { expressionFaults } from './expression-faults';
import { fault, faultOn, repeatedIn, type Demand } from './model';
import type { MemberChange } from './object-model';
import { typeNamed } from './object-names';
import { definitionOf } from './read-aggregates';
import { constraintMember } from './read-changes';

/** NAMEDATALEN, less the terminator. A label isn't cut short as a name is. */
const MAX_LABEL_BYTES = 63;

function* labelFaults(labels: string[]): Generator<Demand> {
  const twice = repeatedIn(labels);
  if (twice !== undefined) yield fault(`the label \`${twice}\` is listed twice`);
  if (labels.some((label) => Buffer.byteLength(label) > MAX_LABEL_BYTES)) {
    yield fault(`an enum's label can have at most ${MAX_LABEL_BYTES} bytes`);
  }
}

const named = (parts: Node[] | undefined) => toName(readStrings(parts));

function* domainConstraintFaults({
  contype = 'CONSTR_NULL',
  raw_expr: expression,
  is_no_inherit: isAlone,
  deferrable,
}: Constraint): Generator<Demand> {
  if (isAlone ?? deferrable ?? !/CHECK|NULL|DEFAULT/.test(contype))
    yield fault('a domain takes only DEFAULT, NOT NULL and CHECK');
  const isDefault = contype === 'CONSTR_DEFAULT';
  yield* expressionFaults(expression, isDefault ? 'a default' : 'a check', !isDefault);
}

/** The server names a constraint that has no name, after its domain. */
const additions = (constraints: Constraint[]): MemberChange[] =>
  constraints.flatMap(({ conname }) =>
    conname ? { verb: 'add', member: constraintMember(conname) } : [],
  );

function* readDomain({
  constraints: list,
  typeName,
  collClause,
  domainname,
}: CreateDomainStmt): Generator<Demand> {
  const constraints = nodesOf(list, 'Constraint');
  const kinds = constraints.map(({ contype }) => contype);
  const base = readType(typeName);
  if (!base.schema && PSEUDO_TYPES.test(base.name))
    yield fault(`a domain can't be over the pseudo-type ${base.name}`);
  if (kinds.includes('CONSTR_NULL') && kinds.includes('CONSTR_NOTNULL'))
    yield fault('the domain is declared both NULL and NOT NULL');
  if (kinds.filter((kind) => kind === 'CONSTR_DEFAULT').length > 1)
    yield fault('the domain has two defaults');
  if (kinds.filter((kind) => kind === 'CONSTR_NOTNULL').length > 1)
    yield faultOn({ refusedFrom: 18 }, 'the domain is declared NOT NULL twice');
  if (collClause) yield { kind: 'typeTakes', type: base, feature: 'collation' };
  for (const constraint of constraints) {
    yield* domainConstraintFaults(constraint);
    const { raw_expr: value, contype } = constraint;
    if (value)
      yield {
        kind: 'domainExpression',
        base,
        expression: readExpression(value),
        isCheck: contype === 'CONSTR_CHECK',
      };
  }
  yield {
    kind: 'domainConstraints',
    domain: named(domainname),
    changes: additions(constraints),
    isNew: true,
  };
}

function* readDomainChange({
  typeName,
  subtype,
  def,
  name = '',
  missing_ok: lenient,
}: AlterDomainStmt): Generator<Demand> {
  const domain = named(typeName);
  const constraint = unwrap(def, 'Constraint');
  const value = subtype === 'T' ? def : constraint?.raw_expr;
  const verb = subtype === 'X' ? 'drop' : 'keep';
  yield* constraint
    ? domainConstraintFaults(constraint)
    : expressionFaults(def, 'a default', false);
  if (constraint?.contype === 'CONSTR_NOTNULL')
    yield faultOn({ acceptedFrom: 17 }, 'ADD NOT NULL needs version 17', 'Use SET NOT NULL.');
  const changes: MemberChange[] = name
    ? [{ verb, member: constraintMember(name), lenient }]
    : additions(constraint ? [constraint] : []);
  yield {
    kind: 'domainConstraints',
    domain,
    changes,
    scans: constraint !== undefined && !constraint.skip_validation,
  };
  if (value)
    yield {
      kind: 'domainExpression',
      base: { ...domain, modifiers: [], array: false },
      expression: readExpression(value),
      isCheck: subtype !== 'T',
    };
}

function* readBaseType({ defnames, definition: list }: DefineStmt): Generator<Demand> {
  if (!list) return;
  const { find, support } = definitionOf(list);
  const type = { ...named(defnames), modifiers: [], array: false };
  if (!find('input') || !find('output')) yield fault('a base type needs INPUT and OUTPUT');
  yield { kind: 'type', name: type, expects: 'shell' };
  yield* support(['output'], [type]);
  yield* support(['send'], [type]);
}

function* readRange({ params }: CreateRangeStmt): Generator<Demand> {
  const { find, type, support } = definitionOf(params);
  const base = type('subtype');
  if (!base) return yield fault('a range needs SUBTYPE');
  yield { kind: 'type', name: base };
  if (find('collation')) yield { kind: 'typeTakes', type: base, feature: 'collation' };
  yield* support(['subtype_diff'], [base, base], { returns: typeNamed('float8') });
}

export function* readTypeDemands(node: Node): Generator<Demand> {
  if ('CreateEnumStmt' in node) yield* labelFaults(readStrings(node.CreateEnumStmt.vals));
  if ('CreateDomainStmt' in node) yield* readDomain(node.CreateDomainStmt);
  if ('AlterDomainStmt' in node) yield* readDomainChange(node.AlterDomainStmt);
  if ('CreateRangeStmt' in node) yield* readRange(node.CreateRangeStmt);
  if ('DefineStmt' in node) yield* readBaseType(node.DefineStmt);
  if ('AlterTypeStmt' in node)
    yield { kind: 'type', name: named(node.AlterTypeStmt.typeName), expects: 'base' };
  if ('CompositeTypeStmt' in node) {
    const attributes = nodesOf(node.CompositeTypeStmt.coldeflist, 'ColumnDef');
    const twice = repeatedIn(attributes.map(({ colname = '' }) => colname));
    if (twice !== undefined) yield fault(`the attribute \`${twice}\` is listed twice`);
    // A composite type has no system columns.
    for (const each of attributes)
      if (!SYSTEM_COLUMNS.has(each.colname ?? '')) yield* columnFaults(each);
  }
  if ('AlterEnumStmt' in node) {
    const {
      typeName,
      newVal = '',
      oldVal,
      newValNeighbor,
      skipIfNewValExists,
    } = node.AlterEnumStmt;
    const type = named(typeName);
    yield* labelFaults([newVal]);
    yield { kind: 'type', name: type, expects: 'enum' };
    yield skipIfNewValExists
      ? { kind: 'enumLabels', type }
      : { kind: 'enumLabels', type, present: oldVal ?? newValNeighbor, absent: newVal };
  }
}
