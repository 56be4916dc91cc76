import type { Machine } from '../../js/machine';
import { getMember } from '../../js/members';
import { knownString, Obj, type Value } from '../../js/values';
import { possibleTables } from './unknown-senders';

/** The table that a builder's argument names: a string, or an object with a name and a schema. */
export function tableNamed(m: Machine, value: Value): string[] {
  if (!(value instanceof Obj)) return [knownString(value) ?? []].flat();
  const field = (name: string): string | undefined => knownString(getMember(m, value, name));
  const [table, schema] = [field('tableName') ?? field('name'), field('schema')];
  if (table === undefined) return [];
  return [schema ? `${schema}.${table}` : table];
}

/** Reports a method that we don't read, of a builder that we otherwise do. */
export function reportMethod(m: Machine, owner: string, method: string, table: Value): void {
  const tables = possibleTables(tableNamed(m, table));
  m.outbox.unreadable(
    m.headSpan,
    `${owner} \`${method}\` isn't among the methods that are read`,
    tables,
  );
}
