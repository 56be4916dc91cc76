/** Edits to a Kysely migration. */
import { memberOf } from '../../js/syntax';
import type { Replacements } from '../../source/replacements';
import type { BuilderEdits, CallSite } from '../runner';
import { capitalised } from '../script/capitalised';

/** Undefined unless the file has the `sql` tag at hand. */
export function sendCall(handle: string, literal: string, text: string): string | undefined {
  const hasTag =
    /(?:\bimport|\bconst)\s*\{[^}]*(?<!type )\bsql\b(?!\s*(?:as\b|:))[^}]*\}\s*(?:from|=\s*require\()\s*['"]kysely['"]/.test(
      text,
    );
  return hasTag ? `sql.raw(${literal}).execute(${handle})` : undefined;
}

/** The builder has neither CONCURRENTLY nor NOT VALID, so the whole chain becomes raw SQL. */
function asRaw(site: CallSite, change: (sql: string) => string): Replacements {
  const { text, path, compiled, handle } = site;
  const call = path.findLast(
    (node) => node.type === 'CallExpression' && memberOf(node)?.name === 'execute',
  );
  if (!call || !compiled || site.isShadowed || site.statementsIn(call) !== 1) return undefined;
  const written = text.slice(call.start, call.end);
  const isOwn = written.startsWith(handle) && /^\s*\.schema\b/.test(written.slice(handle.length));
  const raw = isOwn && !/\/[/*]/.test(written) && site.send(change(capitalised(compiled)));
  return raw ? [{ start: call.start, end: call.end, text: raw }] : undefined;
}

export const KYSELY_EDITS: BuilderEdits = {
  asRaw,
  timestamptz: [/(,\s*['"]timestamp)(?=['"(])/, '$1tz'],
};
