/** The history's types: what kind each is, what holds one, and what keeps one from being dropped. */
import { typesContaining } from '../catalog/drop';
import type { ColumnType, Id, Table } from '../catalog/model';
import { didYouMean, nearest } from '../catalog/nearest';
import { isTable, named } from '../catalog/records';
import { findAnyType } from '../catalog/rename';
import { domainsOf, findOwnType } from '../catalog/type-facts';
import type { TypeCreation } from '../catalog/types';
import { isIdentical, knownType, writtenType } from '../catalog/typing/types';
import { UNKNOWN } from '../source/sql-text';
import { typeNamed } from '../sql/object-names';
import type { MemberChange } from '../sql/objects';
import type { Name, OperationOf, TypeExpectation } from '../sql/operations';
import { describeTypeUser, describeUser, refuseDrop } from './dependants';
import { checkDomainExpression, checkFeature } from './expressions';
import type { Judge } from './judge';
import { requireType } from './lookups';
import { checkNewName } from './names';
import { checkMembers } from './objects';

/** The type or row type, and those that are sure to have a value of it inside them. */
export function typesHolding({ catalog, knows }: Judge, id: Id): Set<Id> {
  return typesContaining(catalog, id, (outer, inner) =>
    isTable(outer)
      ? outer.columns.some(({ name, type }) => type?.id === inner && knows.column(outer, name))
      : knows.record(outer),
  );
}

/** A stored column that holds the type or row type. With `onlyInside`, not one that is simply of it. */
export function columnContaining(judge: Judge, id: Id, onlyInside = false): string | undefined {
  const { catalog, knows } = judge;
  const ids = typesHolding(judge, id);
  const isPlain = (type: ColumnType | undefined) =>
    domainsOf(catalog, type).some((each) => each.id === id);
  for (const table of [...ids].flatMap((each) => catalog.table(each) ?? [])) {
    const column = table.columns.find(
      ({ type }) => ids.has(type?.id ?? 0) && !(onlyInside && isPlain(type)),
    );
    if (table.kind === 'table' && column && knows.column(table, column.name))
      return `the column ${named(table, column.name)}`;
  }
  return undefined;
}

export function checkType(judge: Judge, name: Name, expects?: TypeExpectation): void {
  const found = findOwnType(judge.session, name);
  requireType(judge, name);
  if (!found) return;
  const kind = found.kind === 'compositeType' ? 'composite' : found.kind;

  if (expects === 'defined' ? kind === 'shell' : expects && expects !== kind) {
    const problem =
      kind === 'shell'
        ? 'is only a shell'
        : expects === 'shell'
          ? 'already exists'
          : `is no ${expects ?? ''}${expects === 'composite' || expects === 'base' ? ' type' : ''}`;
    judge.refuseOn({ duplicate: expects === 'shell' }, `the type \`${found.name}\` ${problem}`);
  }
}

export function checkLabels(
  judge: Judge,
  { type: name, value, replaces, neighbour, ifNotExists }: OperationOf<'addEnumValue'>,
): void {
  const present = replaces ?? neighbour;
  const type = judge.session.findType(name, true);
  if (ifNotExists || type?.kind !== 'enum' || !judge.knows.type(type)) return;
  const { values } = type;
  if (values.some((label) => label.includes(UNKNOWN))) return;
  if (present !== undefined && !values.includes(present)) {
    const remedy = didYouMean('', nearest(present, values));
    judge.refuse(`the enum \`${type.name}\` has no label \`${present}\``, remedy);
  } else if (values.includes(value)) {
    judge.refuseOn(
      { duplicate: true },
      `the enum \`${type.name}\` already has the label \`${value}\``,
    );
  }
}

/** ALTER TABLE … OF needs the type's very columns, in its order. */
export function checkRowType(judge: Judge, table: Table, name: Name): void {
  const { knows } = judge;

  const type = judge.session.findComposite(name);
  if (!type || !knows.allColumns(type) || !knows.allColumns(table)) return;
  if (table.inherits?.length)
    judge.refuse("a table that inherits can't take its columns from a type");
  const differs = type.columns.some((wanted, at) => {
    const [own, other] = [table.columns[at], wanted].map((column) =>
      knownType(judge.session, column?.type),
    );
    return table.columns[at]?.name !== wanted.name || (own && other && !isIdentical(own, other));
  });
  if (differs || table.columns.length !== type.columns.length)
    judge.refuse(
      `${named(table)} must have exactly the columns of the type ${named(type)}, in their order`,
    );
}

/** From version 14 a range comes with a multirange, which needs a name too. */
function checkMultirangeName(judge: Judge, name: Name): void {
  const taken = findOwnType(judge.session, name);
  if (taken && taken.kind !== 'shell' && taken.schema === judge.session.schemaFor(name))
    judge.refuse(
      `the name \`${name.name}\`, which its multirange needs, is taken`,
      'Set MULTIRANGE_TYPE_NAME.',
      { refusedFrom: 14 },
    );
}

export function checkCreateType(judge: Judge, operation: TypeCreation): void {
  const fillsShell = !(operation.kind === 'createBaseType' && operation.shell);
  if ('base' in operation && operation.hasCollation)
    checkFeature(judge, writtenType(judge.session, operation.base), 'collation');
  if (operation.kind === 'createDomain') {
    if (operation.default) checkDomainExpression(judge, operation.base, operation.default, false);
    for (const each of operation.checks) checkDomainExpression(judge, operation.base, each, true);
  }
  checkNewName(judge, operation.type, { relations: false, types: true, fillsShell });
  if (operation.kind === 'createRange') checkMultirangeName(judge, operation.multirange);
}

export function checkAlterDomain(judge: Judge, operation: OperationOf<'alterDomain'>): void {
  const { type: name, changes, check, scans } = operation;
  const domain = judge.session.findType(name, true);
  const value = check ?? operation.default;
  if (domain?.kind === 'domain' && judge.knows.type(domain)) {
    const what = `the domain \`${domain.name}\``;
    // The server names the constraints that have no name, and those aren't followed.
    const isGenerated = ({ verb, member }: MemberChange) =>
      verb !== 'add' && /_(check|not_null)\d*`$/.test(member);
    checkMembers(
      judge,
      what,
      domain.members,
      changes.map((each) => ({ ...each, lenient: each.lenient ?? isGenerated(each) })),
    );
    const container = scans && check && columnContaining(judge, domain.id, true);
    if (container)
      judge.refuse(
        `${container} holds ${what} inside another type, where no new constraint can be checked`,
        'Add it NOT VALID.',
      );
  }
  if (value)
    checkDomainExpression(judge, { ...typeNamed(name.name), ...name }, value, check !== undefined);
}

export function checkRenameType(judge: Judge, { name, to }: OperationOf<'renameType'>): void {
  const { schema } = findAnyType(judge.session, name) ?? {};
  if (schema) checkNewName(judge, { schema, name: to }, { relations: false, types: true }, true);
}

export function checkDropType(
  judge: Judge,
  { names, isDomain, cascade }: OperationOf<'dropType'>,
): void {
  const types = names.flatMap((name) => findOwnType(judge.session, name) ?? []);
  const dropped = new Set(types.map(({ id }) => id));
  for (const type of types) {
    const what = `the type \`${type.name}\``;
    if (isDomain && !isTable(type)) checkType(judge, type, 'domain');
    if (isTable(type) && type.kind !== 'compositeType')
      judge.refuse(`${what} is that of the rows of ${named(type)}`, 'Drop that.');
    if (type.kind === 'multirange' && !dropped.has(type.base.id ?? 0))
      judge.refuse(`${what} belongs to its range`, 'Drop that.', { refusedFrom: 14 });
    if (!cascade)
      refuseDrop(
        judge,
        what,
        describeTypeUser(judge, type, dropped) ?? describeUser(judge, type, undefined, dropped),
      );
  }
}
