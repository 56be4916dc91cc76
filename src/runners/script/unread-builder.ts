import type { Machine } from '../../js/machine';
import { getMember } from '../../js/members';
import { knownString, Obj, type Value } from '../../js/values';
import type { Span } from '../../source/sql-text';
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

/** Gathers the uses of a schema builder that we don't read into one report for the file. */
export class UnreadBuilder {
  private first?: Span;
  private readonly tables = new Set<string>();

  constructor(private readonly name: string) {}

  note(m: Machine, ...tables: Value[]): void {
    const span = m.headSpan;
    const names = tables.flatMap((table) => tableNamed(m, table));
    m.outbox.add({
      kind: 'report',
      key: () => `${span.start}`,
      subjects: () => names,
      apply: () => {
        this.first ??= span;
        for (const name of names) this.tables.add(name);
      },
    });
  }

  report(m: Machine): void {
    if (!this.first) return;
    const reason = `it is written with ${this.name}, of which only raw SQL is read`;
    m.outbox.unreadable(this.first, reason, [...this.tables]);
  }
}
