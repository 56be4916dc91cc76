/** Statements that define or change a type. */
import type { CreateDomainStmt, Node } from 'libpg-query';
import { nodesOf, readRelation, readStrings, toName } from '../read-nodes';
import { expressionFaults } from './expression-faults';
import { fault, type Demand } from './model';
import { repeatedIn } from './table-faults';

/** NAMEDATALEN, less the terminator. A label isn't cut short as a name is. */
const MAX_LABEL_BYTES = 63;

function* labelFaults(labels: string[]): Generator<Demand> {
  const twice = repeatedIn(labels);
  if (twice !== undefined) yield fault(`the label \`${twice}\` is listed twice`);
  if (labels.some((label) => Buffer.byteLength(label) > MAX_LABEL_BYTES)) {
    yield fault(`an enum's label can have at most ${MAX_LABEL_BYTES} bytes`);
  }
}

function* domainFaults({ constraints }: CreateDomainStmt): Generator<Demand> {
  for (const { contype = '', raw_expr: expression } of nodesOf(constraints, 'Constraint')) {
    if (/PRIMARY|UNIQUE|FOREIGN|IDENTITY|GENERATED|DEFERR/.test(contype)) {
      yield fault('a domain takes only DEFAULT, NOT NULL and CHECK');
    }
    const isDefault = contype === 'CONSTR_DEFAULT';
    yield* expressionFaults(expression, isDefault ? 'a default' : 'a check', !isDefault);
  }
}

const named = (parts: Node[] | undefined) => toName(readStrings(parts));

export function* readTypeDemands(node: Node): Generator<Demand> {
  if ('CreateEnumStmt' in node) yield* labelFaults(readStrings(node.CreateEnumStmt.vals));
  if ('CreateDomainStmt' in node) yield* domainFaults(node.CreateDomainStmt);
  if ('CompositeTypeStmt' in node) {
    const { typevar, coldeflist } = node.CompositeTypeStmt;
    const attributes = nodesOf(coldeflist, 'ColumnDef').map(({ colname = '' }) => colname);
    const twice = repeatedIn(attributes);
    if (twice !== undefined) yield fault(`the attribute \`${twice}\` is listed twice`);
    yield {
      kind: 'create',
      object: 'type',
      name: readRelation(typevar),
      onClash: 'fail',
      attributes,
    };
  }
  if ('AlterDomainStmt' in node) {
    yield { kind: 'type', name: named(node.AlterDomainStmt.typeName), expects: 'domain' };
  }
  if ('CreateRangeStmt' in node) {
    const { name } = named(node.CreateRangeStmt.typeName);
    // A multirange type and constructors come with it.
    const names = [name, name.replace('range', 'multirange'), `${name}_multirange`];
    yield { kind: 'obscure', aspects: ['everything'], names };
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
