/** What a migration's own code shows of how a key is filled. */
import type { Node } from 'oxc-parser';
import type { Site } from '../catalog';
import { nodesHolding } from '../js/children';
import { moduleAt, nameOf, partsOf, type Located } from '../js/declarations';
import type { Files } from '../source/files';
import { generatorOf, JAVASCRIPT, type Generator } from './generators';

/** The property or the call in which a statement, or a column of it, was written. */
function writtenAt(files: Files, { origin }: Site): Located | undefined {
  const module = JAVASCRIPT.extension.test(origin.file) && moduleAt(files, origin.file);
  if (!module) return undefined;
  const found = nodesHolding(module.program, origin).findLast(({ type }) =>
    /^(Property|CallExpression|TaggedTemplateExpression)$/.test(type),
  );
  return found && { module, node: found };
}

const loosely = (name = '') => name.replaceAll('_', '').toLowerCase();

/**
 * The generator that a script gives a column, in its definition or in an inserted row.
 * `isOnlyValue` says that the statement computes nothing else, so the column needn't be named.
 */
export function generatorAt(
  files: Files,
  site: Site,
  column: string,
  isOnlyValue = false,
): Generator | undefined {
  const written = writtenAt(files, site);
  if (!written) return undefined;
  const isColumn = (node: Node) => loosely(nameOf(node)) === loosely(column);
  for (const { module, node } of partsOf(written, true)) {
    if (node.type === 'Property' && isColumn(node.key))
      return generatorOf({ module, node: node.value });
  }
  const takesName = [...partsOf(written, false)].some(
    ({ node }) =>
      node.type === 'CallExpression' &&
      node.arguments.some((each) => each.type === 'Literal' && isColumn(each)),
  );
  return takesName || isOnlyValue ? generatorOf(written) : undefined;
}
