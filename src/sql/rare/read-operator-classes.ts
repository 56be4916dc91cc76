/** Operator classes and families. */
import type { CreateOpClassItem } from 'libpg-query';
import { readSignature, typeLabel, typeNamed } from '../object-names';
import { altering, creating } from '../objects';
import type { Operation } from '../operations';
import { nodesOf, readName, readType } from '../read-nodes';
import type { Readers, StatementText } from '../statement-text';

/** The parser's codes for the items of a class. */
const [OPERATOR, FUNCTION] = [1, 2];
/** amstrategies and amsupport. Other methods fix no number of strategies. */
const LIMITS = new Map([
  ['btree', { operators: 5, functions: 6, takes: 2 }],
  ['hash', { operators: 1, functions: 3, takes: 1 }],
]);

const typesOf = ({ class_args: types }: CreateOpClassItem) =>
  nodesOf(types, 'TypeName').map(readType);

const nounOfItem = ({ itemtype }: CreateOpClassItem) =>
  itemtype === OPERATOR ? 'operator' : 'function';

/** An item's name in a message, where its types are written or follow from its function's. */
function memberOf(item: CreateOpClassItem, method: string): string | undefined {
  const { itemtype, number = 0, name } = item;
  const follows = itemtype === OPERATOR || (number === 1 && LIMITS.has(method));
  const written = typesOf(item);
  const [left, right = left] =
    written.length > 0 ? written : follows ? (readSignature('function', name).inputs ?? []) : [];
  if (!left || !right) return undefined;
  return `${nounOfItem(item)} ${number} for (${typeLabel(left)}, ${typeLabel(right)})`;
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
    source.reject(`${method} has no ${nounOfItem(item)} number ${number}`);
  if (itemtype === FUNCTION && method === 'btree' && number === 6)
    source.needsVersion(18, 'function 6 of btree');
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

export const OPERATOR_CLASS_READERS: Readers = {
  CreateOpFamilyStmt: (_, { opfamilyname, amname: within }) => [
    creating('operator family', readName(opfamilyname), { within, members: [] }),
  ],
  *CreateOpClassStmt(source, { opclassname, opfamilyname, amname: within = '', items, isDefault }) {
    // Without FAMILY, it gets one of its own name.
    const family = readName(opfamilyname ?? opclassname);
    if (!opfamilyname) yield creating('operator family', family, { within, onClash: 'skip' });
    yield altering('operator family', family, { within, forgets: 'members' });
    for (const item of nodesOf(items, 'CreateOpClassItem')) yield* readItem(source, item, within);
    yield creating('operator class', readName(opclassname), { within, details: { isDefault } });
  },
  *AlterOpFamilyStmt(source, { opfamilyname, amname: within = '', isDrop, items: list }) {
    const items = nodesOf(list, 'CreateOpClassItem');
    const members = items.flatMap((item) => memberOf(item, within) ?? []);
    for (const item of items) {
      yield* readItem(source, item, within);
      if (item.storedtype) source.reject('only an operator class takes STORAGE');
      if (item.itemtype === OPERATOR && !memberOf(item, within))
        source.reject("a family's operator needs its argument types");
      if (item.itemtype === FUNCTION && !item.class_args && /^(gist|gin|spgist|brin)$/.test(within))
        source.reject(`a function for ${within} needs the types that it is for`);
    }
    source.rejectRepeat(members, (twice) => `${twice} is listed twice`);
    const changes = members.map((member) => ({ verb: isDrop ? 'drop' : 'add', member }) as const);
    const forgets = members.length < items.length ? 'members' : undefined;
    yield altering('operator family', readName(opfamilyname), { within, changes, forgets });
  },
};
