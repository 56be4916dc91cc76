/** Reads the statements that define or change an enum, a domain, a range or a base type. */
import type {
  AlterDomainStmt,
  AlterEnumStmt,
  Constraint,
  CreateDomainStmt,
  CreateEnumStmt,
  CreateRangeStmt,
  DefineStmt,
} from 'libpg-query';
import { PSEUDO_TYPES } from './column-types';
import { constraintMember, typeNamed } from './object-names';
import type { Expression, Operation } from './operations';
import { supportFunction, typeOption } from './rare/definition-lists';
import {
  findOption,
  nodesOf,
  readName,
  readObjectName,
  readStrings,
  readType,
  unwrap,
} from './read-nodes';
import { readDefault, readStoredExpression } from './read-stored-expression';
import type { StatementText } from './statement-text';

/** NAMEDATALEN, less the terminator. A label isn't cut short as a name is. */
const MAX_LABEL_BYTES = 63;

function validateLabels(source: StatementText, labels: string[]): void {
  source.rejectRepeat(labels, (twice) => `the label \`${twice}\` is listed twice`);
  if (labels.some((label) => Buffer.byteLength(label) > MAX_LABEL_BYTES)) {
    source.reject(`an enum's label can have at most ${MAX_LABEL_BYTES} bytes`);
  }
}

export function readCreateEnum(
  source: StatementText,
  { typeName, vals }: CreateEnumStmt,
): Operation[] {
  const values = readStrings(vals);
  validateLabels(source, values);
  return [{ kind: 'createEnum', type: readName(typeName), values }];
}

export function readAlterEnum(source: StatementText, alter: AlterEnumStmt): Operation[] {
  const { newVal: value = '', oldVal: replaces, newValNeighbor: neighbour } = alter;
  validateLabels(source, [value]);
  const ifNotExists = alter.skipIfNewValExists ?? false;
  return [
    {
      kind: 'addEnumValue',
      type: readName(alter.typeName),
      value,
      replaces,
      neighbour,
      ifNotExists,
    },
  ];
}

/** The expression of a domain's default or check. */
function readDomainClause(source: StatementText, clause: Constraint): Expression | undefined {
  const { contype = 'CONSTR_NULL', raw_expr: node, is_no_inherit: isAlone, deferrable } = clause;
  if (isAlone ?? deferrable ?? !/CHECK|NULL|DEFAULT/.test(contype))
    source.reject('a domain takes only DEFAULT, NOT NULL and CHECK');
  return (
    node &&
    (contype === 'CONSTR_DEFAULT'
      ? readDefault(source, node)
      : readStoredExpression(source, node, 'a check'))
  );
}

export function readCreateDomain(source: StatementText, domain: CreateDomainStmt): Operation[] {
  const clauses = nodesOf(domain.constraints, 'Constraint').map((each) => ({
    ...each,
    value: readDomainClause(source, each),
  }));
  const ofKind = (kind: string) => clauses.filter(({ contype }) => contype === `CONSTR_${kind}`);
  const [defaults, notNulls, checks] = [ofKind('DEFAULT'), ofKind('NOTNULL'), ofKind('CHECK')];
  const base = readType(domain.typeName);
  if (!base.schema && PSEUDO_TYPES.test(base.name))
    source.reject(`a domain can't be over the pseudo-type ${base.name}`);
  if (ofKind('NULL').length > 0 && notNulls.length > 0)
    source.reject('the domain is declared both NULL and NOT NULL');
  if (defaults.length > 1) source.reject('the domain has two defaults');
  if (notNulls.length > 1)
    source.rejectOn({ refusedFrom: 18 }, 'the domain is declared NOT NULL twice');
  const members = clauses.flatMap(({ conname }) => (conname ? constraintMember(conname) : []));
  source.rejectRepeat(members, (twice) => `${twice} is defined twice`);
  return [
    {
      kind: 'createDomain',
      type: readName(domain.domainname),
      base,
      hasCollation: domain.collClause !== undefined,
      constrained: checks.length + notNulls.length > 0,
      checks: checks.flatMap(({ value }) => value ?? []),
      members,
      default: defaults[0]?.value,
    },
  ];
}

export function readAlterDomain(source: StatementText, alter: AlterDomainStmt): Operation[] {
  // The subtypes are T for the default, N and O for NOT NULL, and C, X and V to add, drop and validate a constraint.
  const { subtype = '', def, missing_ok: lenient } = alter;
  const constraint = unwrap(def, 'Constraint');
  const name = alter.name ?? constraint?.conname;
  const verb = constraint ? 'add' : subtype === 'X' ? 'drop' : 'keep';
  const constrains = 'COV'.includes(subtype);
  if (constraint?.contype === 'CONSTR_NOTNULL')
    source.needsVersion(17, 'ADD NOT NULL', 'Use SET NOT NULL.');
  return [
    {
      kind: 'alterDomain',
      type: readName(alter.typeName),
      changes: name ? [{ verb, member: constraintMember(name), lenient }] : [],
      default: subtype === 'T' ? (def ? readDefault(source, def) : null) : undefined,
      check: constraint && readDomainClause(source, constraint),
      constrains,
      scans: constrains && !constraint?.skip_validation,
    },
  ];
}

export function readBaseType(
  source: StatementText,
  { defnames, definition: list }: DefineStmt,
): Operation[] {
  const type = { ...typeNamed(''), ...readName(defnames) };
  if (!list) return [{ kind: 'createBaseType', type, shell: true }];
  if (!findOption(list, 'input') || !findOption(list, 'output'))
    source.reject('a base type needs INPUT and OUTPUT');
  return [
    { kind: 'useType', name: type, expects: 'shell' },
    ...supportFunction(list, ['output'], [type]),
    ...supportFunction(list, ['send'], [type]),
    { kind: 'createBaseType', type, shell: false },
  ];
}

export function readCreateRange(
  source: StatementText,
  { typeName, params }: CreateRangeStmt,
): Operation[] {
  const type = readName(typeName);
  const base = typeOption(params, 'subtype');
  if (!base) source.reject('a range needs SUBTYPE');
  const named = findOption(params, 'multirange_type_name');
  // makeMultirangeTypeName
  const name = type.name.includes('range')
    ? type.name.replace('range', 'multirange')
    : `${type.name}_multirange`;
  return [
    ...(base ? supportFunction(params, ['subtype_diff'], [base, base], typeNamed('float8')) : []),
    {
      kind: 'createRange',
      type,
      base: base ?? typeNamed(''),
      hasCollation: findOption(params, 'collation') !== undefined,
      multirange: named ? readObjectName(named) : { ...type, name },
    },
  ];
}
