/** Edits to a node-pg-migrate migration. */
import { insert, type Replacements } from '../../source/replacements';
import { jsString } from '../quoting';
import type { BuilderEdits } from '../runner';
import { addOption } from '../script/option-edits';

/** Puts `pgm.noTransaction()` first in `up`, where that has a block for its body. */
export function optOut({ text, newLine }: { text: string; newLine: string }): Replacements {
  const head =
    /\bup\b\s*(?:[=:]\s*)?(?:async\s*)?(?:function\s*\w*\s*)?(?:\(\s*([\w$]+)[^()]*\)(?:\s*:[^={]+)?|([\w$]+))\s*(?:=>\s*)?\{/.exec(
      text,
    );
  if (!head || text.includes('noTransaction')) return undefined;
  const at = head.index + head[0].length;
  const space = /^\r?\n[ \t]*/.exec(text.slice(at))?.[0] ?? `${newLine}  `;
  return [insert(at, `${space}${head[1] ?? head[2]}.noTransaction();`)];
}

const INDEX_METHODS = /^(?:create|add|drop)Index$/;

export const PGM_EDITS: BuilderEdits = {
  concurrently: (site) => addOption(site, INDEX_METHODS, () => 2, 'concurrently: true'),
  makePartial(site, predicate) {
    const literal = jsString(predicate);
    return literal === undefined
      ? undefined
      : addOption(site, INDEX_METHODS, () => 2, `where: ${literal}`);
  },
  timestamptz: [/(:\s*['"]timestamp)(?=['"(])/, '$1tz'],
};
