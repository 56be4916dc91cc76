/** Operator classes and families. */
import type { CreateOpClassItem, Node } from 'libpg-query';
import { nodesOf, readStrings, readType, toName } from '../read-nodes';
import { fault, faultOn, repeatedIn, type Demand } from './model';
import type { ObjectName } from './object-model';
import { readSignature, typeLabel, typeNamed } from './object-names';

/** The parser's codes for the items of a class. */
const [OPERATOR, FUNCTION] = [1, 2];
/** amstrategies and amsupport. Other methods fix no number of strategies. */
const LIMITS = new Map([
  ['btree', { operators: 5, functions: 6, takes: 2 }],
  ['hash', { operators: 1, functions: 3, takes: 1 }],
]);

const typesOf = ({ class_args: types }: CreateOpClassItem) =>
  nodesOf(types, 'TypeName').map(readType);

/** Its name in a message, where its types are written or follow from its function's. */
function memberOf(item: CreateOpClassItem, method: string): string | undefined {
  const { itemtype, number = 0, name } = item;
  const follows = itemtype === OPERATOR || (number === 1 && LIMITS.has(method));
  const written = typesOf(item);
  const [left, right = left] =
    written.length > 0 ? written : follows ? (readSignature('function', name).inputs ?? []) : [];
  return (
    left &&
    right &&
    `${itemtype === OPERATOR ? 'operator' : 'function'} ${number} for (${typeLabel(left)}, ${typeLabel(right)})`
  );
}

function* itemDemands(item: CreateOpClassItem, method: string): Generator<Demand> {
  const { itemtype, number = 0, name, order_family: order } = item;
  const limits = LIMITS.get(method);
  const most = itemtype === OPERATOR ? limits?.operators : limits?.functions;
  const [left, right = left] = typesOf(item).map(typeLabel);
  if (itemtype !== OPERATOR && itemtype !== FUNCTION) return;
  if (number < 1 || number > (most ?? Infinity))
    yield fault(
      `${method} has no ${itemtype === OPERATOR ? 'operator' : 'function'} number ${number}`,
    );
  if (itemtype === FUNCTION && method === 'btree' && number === 6)
    yield faultOn({ acceptedFrom: 18 }, 'function 6 of btree needs version 18');
  if (typesOf(item).length > 2) yield fault('an item takes one or two types');
  if (order && limits) yield fault(`${method} has no operators FOR ORDER BY`);
  if (itemtype !== FUNCTION || !name) return;
  const { name: called, inputs } = readSignature('function', name);
  if (method === 'btree' && number >= 4 && left !== right)
    yield fault(`function ${number} of btree can't be for two types`);
  if (limits && number === 1 && inputs && inputs.length !== limits.takes)
    yield fault(
      `function 1 of ${method} takes ${limits.takes === 1 ? 'one argument' : 'two arguments'}`,
    );
  if (inputs)
    yield {
      kind: 'support',
      name: called,
      isLoose: !limits || number !== 1,
      inputs,
      returns: limits && number === 1 ? typeNamed('int4') : undefined,
    };
}

function named(
  object: 'operator class' | 'operator family',
  parts: Node[] | undefined,
  within: string | undefined,
): ObjectName {
  return { object, name: toName(readStrings(parts)), within };
}

export function* readOperatorClassDemands(node: Node): Generator<Demand> {
  if ('CreateOpFamilyStmt' in node) {
    const { opfamilyname, amname } = node.CreateOpFamilyStmt;
    yield {
      kind: 'create',
      ...named('operator family', opfamilyname, amname),
      onClash: 'fail',
      members: [],
    };
  } else if ('CreateOpClassStmt' in node) {
    const { opclassname, opfamilyname, amname = '', items, isDefault } = node.CreateOpClassStmt;
    // Without FAMILY, it gets one of its own name.
    if (!opfamilyname)
      yield { kind: 'create', ...named('operator family', opclassname, amname), onClash: 'skip' };
    yield {
      kind: 'alter',
      ...named('operator family', opfamilyname ?? opclassname, amname),
      forgets: 'members',
    };
    for (const item of nodesOf(items, 'CreateOpClassItem')) yield* itemDemands(item, amname);
    yield {
      kind: 'create',
      ...named('operator class', opclassname, amname),
      onClash: 'fail',
      traits: { isDefault },
    };
  } else if ('AlterOpFamilyStmt' in node) {
    const { opfamilyname, amname = '', isDrop } = node.AlterOpFamilyStmt;
    const items = nodesOf(node.AlterOpFamilyStmt.items, 'CreateOpClassItem');
    const members = items.flatMap((item) => memberOf(item, amname) ?? []);
    const twice = repeatedIn(members);
    for (const item of items) {
      yield* itemDemands(item, amname);
      if (item.storedtype) yield fault('only an operator class takes STORAGE');
      if (item.itemtype === OPERATOR && !memberOf(item, amname))
        yield fault("a family's operator needs its argument types");
      if (item.itemtype === FUNCTION && !item.class_args && /^(gist|gin|spgist|brin)$/.test(amname))
        yield fault(`a function for ${amname} needs the types that it is for`);
    }
    if (twice !== undefined) yield fault(`${twice} is listed twice`);
    const changes = members.map((member) => ({
      verb: isDrop ? ('drop' as const) : ('add' as const),
      member,
    }));
    yield {
      kind: 'alter',
      ...named('operator family', opfamilyname, amname),
      changes,
      forgets: members.length < items.length ? 'members' : undefined,
    };
  }
}
