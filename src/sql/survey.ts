import type { FuncCall, JsonFuncExpr, Node, TypeName } from 'libpg-query';
import { readStrings } from './read-nodes';

/** What one walk over a parse tree finds. */
export interface Survey {
  calls: FuncCall[];
  types: TypeName[];
  /** Each by the parts of its name. */
  collations: string[][];
  /** The node types that occur, and the fields that are set. */
  keys: Set<string>;
}

export function survey(tree: unknown): Survey {
  const found: Survey = { calls: [], types: [], collations: [], keys: new Set() };
  const visit = (value: object) => {
    if (Array.isArray(value)) {
      for (const item of value as unknown[]) if (item && typeof item === 'object') visit(item);
      return;
    }
    for (const key in value) {
      const child = (value as Record<string, unknown>)[key];
      found.keys.add(key);
      if (typeof child !== 'object' || child === null || key === 'A_Const') continue;
      if (key === 'FuncCall') found.calls.push(child);
      // These are syntax to the parser, but were free to be the names of functions before version 17.
      else if (key === 'JsonFuncExpr')
        found.calls.push({
          funcname: [
            { String: { sval: (child as JsonFuncExpr).op?.replace('_OP', '').toLowerCase() } },
          ],
        });
      else if (key === 'typeName' && 'names' in child) found.types.push(child as TypeName);
      else if (key === 'collname' || (key === 'collation' && Array.isArray(child)))
        found.collations.push(readStrings(child as Node[]));
      visit(child);
    }
  };
  visit([tree]);
  return found;
}
