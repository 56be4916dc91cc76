/** Operator classes and families. */
import type { CreateOpClassItem, Node } from 'libpg-query';
import { repeatedIn } from '../faults';
import { readSignature, typeLabel, typeNamed } from '../object-names';
import type { ObjectName } from '../objects';
import type { Operation } from '../operations';
import { nodesOf, readName, readType } from '../read-nodes';
import type { StatementText } from '../statement-text';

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

function* readItem(
  source: StatementText,
  item: CreateOpClassItem,
  method: string,
): Generator<Operation> {
  const { itemtype, number = 0, name, order_family: order } = item;
  const limits = LIMITS.get(method);
  const most = itemtype === OPERATOR ? limits?.operators : limits?.functions;
  const [left, right = left] = typesOf(item).map(typeLabel);
  if (itemtype !== OPERATOR && itemtype !== FUNCTION) return;
  if (number < 1 || number > (most ?? Infinity))
    source.reject(
      `${method} has no ${itemtype === OPERATOR ? 'operator' : 'function'} number ${number}`,
    );
  if (itemtype === FUNCTION && method === 'btree' && number === 6)
    source.rejectOn({ acceptedFrom: 18 }, 'function 6 of btree needs version 18');
  if (typesOf(item).length > 2) source.reject('an item takes one or two types');
  if (order && limits) source.reject(`${method} has no operators FOR ORDER BY`);
  if (itemtype !== FUNCTION || !name) return;
  const { name: called, inputs } = readSignature('function', name);
  if (method === 'btree' && number >= 4 && left !== right)
    source.reject(`function ${number} of btree can't be for two types`);
  if (limits && number === 1 && inputs && inputs.length !== limits.takes)
    source.reject(
      `function 1 of ${method} takes ${limits.takes === 1 ? 'one argument' : 'two arguments'}`,
    );
  if (inputs)
    yield {
      kind: 'useFunction',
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
  return { object, name: readName(parts), within };
}

export function* readOperatorClasses(source: StatementText, node: Node): Generator<Operation> {
  if ('CreateOpFamilyStmt' in node) {
    const { opfamilyname, amname } = node.CreateOpFamilyStmt;
    yield {
      kind: 'createObject',
      ...named('operator family', opfamilyname, amname),
      onClash: 'fail',
      members: [],
    };
  } else if ('CreateOpClassStmt' in node) {
    const { opclassname, opfamilyname, amname = '', items, isDefault } = node.CreateOpClassStmt;
    // Without FAMILY, it gets one of its own name.
    if (!opfamilyname)
      yield {
        kind: 'createObject',
        ...named('operator family', opclassname, amname),
        onClash: 'skip',
      };
    yield {
      kind: 'alterObject',
      ...named('operator family', opfamilyname ?? opclassname, amname),
      forgets: 'members',
    };
    for (const item of nodesOf(items, 'CreateOpClassItem')) yield* readItem(source, item, amname);
    yield {
      kind: 'createObject',
      ...named('operator class', opclassname, amname),
      onClash: 'fail',
      details: { isDefault },
    };
  } else if ('AlterOpFamilyStmt' in node) {
    const { opfamilyname, amname = '', isDrop } = node.AlterOpFamilyStmt;
    const items = nodesOf(node.AlterOpFamilyStmt.items, 'CreateOpClassItem');
    const members = items.flatMap((item) => memberOf(item, amname) ?? []);
    const twice = repeatedIn(members);
    for (const item of items) {
      yield* readItem(source, item, amname);
      if (item.storedtype) source.reject('only an operator class takes STORAGE');
      if (item.itemtype === OPERATOR && !memberOf(item, amname))
        source.reject("a family's operator needs its argument types");
      if (item.itemtype === FUNCTION && !item.class_args && /^(gist|gin|spgist|brin)$/.test(amname))
        source.reject(`a function for ${amname} needs the types that it is for`);
    }
    if (twice !== undefined) source.reject(`${twice} is listed twice`);
    const changes = members.map((member) => ({
      verb: isDrop ? ('drop' as const) : ('add' as const),
      member,
    }));
    yield {
      kind: 'alterObject',
      ...named('operator family', opfamilyname, amname),
      changes,
      forgets: members.length < items.length ? 'members' : undefined,
    };
  }
}
