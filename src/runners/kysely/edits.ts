/** Edits to a Kysely migration. */
import { memberOf } from '../../js/syntax';
import { insert, type Replacement, type Replacements } from '../../source/replacements';
import type { BuilderEdits, CallSite } from '../runner';
import { capitalised } from '../script/capitalised';
import type { Script } from '../writing/script-text';

/** Undefined unless the file has the `sql` tag at hand. */
export function sendCall(handle: string, literal: string, text: string): string | undefined {
  const hasTag =
    /(?:\bimport|\bconst)\s*\{[^}]*(?<!type )\bsql\b(?!\s*(?:as\b|:))[^}]*\}\s*(?:from|=\s*require\()\s*['"]kysely['"]/.test(
      text,
    );
  return hasTag ? `sql.raw(${literal}).execute(${handle})` : undefined;
}

export function sendImport(text: string, script: Script): Replacement[] {
  if (sendCall('', '', text)) return [];
  const list =
    /\b(?:import|const)\s*\{[^}]*?(?=,?\s*\}\s*(?:from|=\s*require\()\s*['"]kysely['"])/.exec(text);
  if (list) return [insert(list.index + list[0].length, ', sql')];
  const line =
    script.punctuated(script.importing('sql', 'kysely')) + (text.includes('\r\n') ? '\r\n' : '\n');
  return [insert(Math.max(0, text.search(/^(?:import|const|export|module)/m)), line)];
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
