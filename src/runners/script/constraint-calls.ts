/** The builders name a column's constraints much alike, whether as calls in a chain or as options. */
import type { Node } from 'oxc-parser';
import { childrenOf } from '../../js/children';
import { dottedName, memberOf } from '../../js/syntax';
import { remove, type Replacement } from '../../source/replacements';

const CONSTRAINT =
  /^(references|(is)?unique|index|(is)?primary(Key)?|check\w*|notNull(able)?|allowNull|foreignKeys)$/i;
/** What says more about a foreign key. */
const DETAIL =
  /^(inTable|on|onDelete|onUpdate|withKeyName|deferrable|deferred|match|referencesConstraint\w+)$/;

interface Piece {
  name: string;
  removal: Replacement;
}

function piecesOf(node: Node, text: string): Piece[] {
  if (node.type === 'ObjectExpression') {
    return node.properties.map((property) => {
      const comma = /^\s*,/.exec(text.slice(property.end))?.[0] ?? '';
      const start = text.slice(0, property.start).trimEnd().length;
      const name = property.type === 'Property' ? dottedName(property.key) : '';
      return { name, removal: remove(start, property.end + comma.length) };
    });
  }
  const member = node.type === 'CallExpression' ? memberOf(node) : undefined;
  if (!member) return [];
  const earlier = member.object.type === 'CallExpression' ? piecesOf(member.object, text) : [];
  return [...earlier, { name: member.name, removal: remove(member.object.end, node.end) }];
}

/** For each constraint that is written within a call, the edits that would take it out. */
export function constraintRemovals(node: Node, text: string): Replacement[][] {
  const pieces = piecesOf(node, text);
  const details = pieces.filter(({ name }) => DETAIL.test(name));
  const own = pieces
    .filter(({ name }) => CONSTRAINT.test(name))
    .map((piece) =>
      [piece, ...(piece.name === 'references' ? details : [])].map(({ removal }) => removal),
    );
  const argumentsIn = (call: Node | undefined): Node[] =>
    call?.type === 'CallExpression'
      ? [...argumentsIn(memberOf(call)?.object), ...call.arguments]
      : [];
  const inner = node.type === 'CallExpression' ? argumentsIn(node) : childrenOf(node);
  return [...own, ...inner.flatMap((child) => constraintRemovals(child, text))];
}
