/** Removes the imports and declarations that an edit has left unused. */
import type { Node } from 'oxc-parser';
import { namesIn } from '../../js/patterns';
import { findIn } from '../../js/syntax';
import { applied, remove, type Replacement } from '../../source/replacements';
import { NoCure } from './cures';
import { lineRemoval } from './prune';
import { ScriptSource } from './script-source';

/** How often each name stands in a script, with its declaration but not as a property's name. */
function usesIn({ parents }: ScriptSource): Map<string, number> {
  const places = new Map<string, Set<number>>();
  for (const [node, parent] of parents) {
    if (node.type !== 'Identifier' || !parent) continue;
    const isLabel =
      ('key' in parent && parent.key === node) ||
      ('property' in parent && parent.property === node);
    if (isLabel && !('computed' in parent && parent.computed)) continue;
    places.set(node.name, (places.get(node.name) ?? new Set<number>()).add(node.start));
  }
  return new Map(Array.from(places, ([name, starts]) => [name, starts.size]));
}

function declaredBy(node: Node): string[] {
  if (node.type === 'VariableDeclaration')
    return node.declarations.flatMap(({ id }) => namesIn(id));
  if (node.type === 'ImportDeclaration') return node.specifiers.map(({ local }) => local.name);
  const isNamed =
    node.type === 'FunctionDeclaration' || /^TS(Interface|TypeAlias)Declaration$/.test(node.type);
  return isNamed && 'id' in node && node.id?.type === 'Identifier' ? [node.id.name] : [];
}

function removals(source: ScriptSource, before: ReadonlyMap<string, number>): Replacement[] {
  const uses = usesIn(source);
  const isUnused = (name: string) => uses.get(name) === 1 && (before.get(name) ?? 0) > 1;
  return [...source.parents].flatMap(([node, parent]) => {
    const names = declaredBy(node);
    if (!/^(Program|BlockStatement)$/.test(parent?.type ?? '') || !names.some(isUnused)) return [];
    const awaits = findIn(node, ({ type }) => type === 'AwaitExpression').length > 0;
    if (names.every(isUnused)) return awaits ? [] : lineRemoval(source, node);
    const list =
      node.type === 'ImportDeclaration'
        ? node.specifiers.filter(({ type }) => type === 'ImportSpecifier')
        : [];
    const at = list.findIndex(({ local }) => isUnused(local.name));
    const [previous, own, next] = [list[at - 1], list[at], list[at + 1]];
    if (own && next) return remove(own.start, next.start);
    return own && previous ? remove(previous.end, own.end) : [];
  });
}

export function withoutUnused(original: ScriptSource, edited: string): string {
  const before = usesIn(original);
  let source = new ScriptSource(original.file, edited);
  for (let edits; (edits = removals(source, before)).length > 0;)
    source = new ScriptSource(original.file, applied(source.text, edits));

  const declared = (each: ScriptSource) => new Set([...each.parents.keys()].flatMap(declaredBy));
  const [now, uses] = [declared(source), usesIn(source)];
  const isParameter = (name: string) =>
    [...source.parents.keys()].some(
      (node) => 'params' in node && node.params.some((each) => namesIn(each).includes(name)),
    );
  const lost = [...declared(original)].find(
    (name) => !now.has(name) && uses.has(name) && !isParameter(name),
  );
  if (lost)
    throw new NoCure(`statements that have to move use \`${lost}\`, which is read before them`);
  return source.text;
}
