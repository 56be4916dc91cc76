/** Whether, and how, new SQL can be written into the file. */
import { UNKNOWN } from '../source/sql-text';
import { isPlaceholder } from '../sql/placeholders';

/** It must hold no stand-in of ours, and no `?`, which Knex and others take for a binding. */
export function isWritable(sql: string): boolean {
  return !sql.includes('?') && !sql.includes(UNKNOWN) && !isPlaceholder(sql);
}

export function jsString(sql: string): string | undefined {
  if (!isWritable(sql)) return undefined;
  const json = JSON.stringify(sql);
  return sql.includes("'") ? json : `'${json.slice(1, -1).replaceAll('\\"', '"')}'`;
}
