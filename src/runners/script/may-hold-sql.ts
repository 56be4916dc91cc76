import type { ScriptOptions } from './database';

const CARRIER =
  /\bsql(?:\.\w+)?(?:<[^`\n]{0,200}>)?\s{0,20}`|\/\*\s{0,20}sql\s{0,20}\*\/|\.(?:query|runSql|sql|raw|addSql)\s{0,20}[(<]/i;

/** Whether `findSql` could find anything. Cheap, and loads no parser. */
export function mayHoldSql(text: string, options: Pick<ScriptOptions, 'sqlTags'>): boolean {
  return (
    CARRIER.test(text) ||
    options.sqlTags.some((tag) => text.includes(tag.slice(tag.lastIndexOf('.') + 1)))
  );
}
