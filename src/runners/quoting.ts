/** Whether, and how, new SQL can be written into the file. */
import { isHidden } from '../sql/placeholders';

/** It must hold no stand-in of ours, and no `?`, which Knex and others take for a binding. */
export function isWritable(sql: string): boolean {
  return !sql.includes('?') && !isHidden(sql);
}

export function jsString(sql: string): string | undefined {
  if (!isWritable(sql)) return undefined;
  const json = JSON.stringify(sql);
  return sql.includes("'") ? json : `'${json.slice(1, -1).replaceAll('\\"', '"')}'`;
}
