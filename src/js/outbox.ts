import type { Span, SqlText } from '../source/sql-text';
import type { Database } from './host';
import { figure, LimitError, LIMITS } from './limits';
import { changesSchema, tablesIn } from './sql-shape';

/** Something a script does to the database, which can be held back until it is known to count. */
export interface Effect {
  /** `builder` is a call on a table builder, which later becomes part of a statement. */
  kind: 'data' | 'schema' | 'builder' | 'report';
  /** Equal for effects that do the same. */
  key(): string;
  tables(): string[];
  apply(): void;
}

/** The only way from a script to the database. */
export class Outbox {
  /** How many effects there have been, and how many of them may change the schema. */
  effects = 0;
  schemaEffects = 0;
  private readonly held: Effect[][] = [];
  private readonly reported = new Set<string>();
  private statements = 0;
  private sqlLength = 0;

  constructor(private readonly database: Database) {}

  add(effect: Effect): void {
    this.effects++;
    if (effect.kind !== 'data') this.schemaEffects++;
    const holder = this.held.at(-1);
    if (holder) holder.push(effect);
    else effect.apply();
  }

  /** Runs `action`, with its effects put in `effects` instead of being applied. */
  holding<T>(effects: Effect[], action: () => T): T {
    const { schemaEffects } = this;
    const depth = this.held.length;
    this.held.push(effects);
    try {
      return action();
    } finally {
      this.held.length = depth;
      this.schemaEffects = schemaEffects;
    }
  }

  execute(sql: SqlText): void {
    if (++this.statements > LIMITS.statements) {
      throw new LimitError(`it sends over ${figure(LIMITS.statements)} statements`);
    }
    if ((this.sqlLength += sql.text.length) > LIMITS.sqlLength) {
      throw new LimitError(`it sends over ${figure(LIMITS.sqlLength)} characters of SQL`);
    }
    this.add({
      kind: changesSchema(sql.text) ? 'schema' : 'data',
      key: () => sql.text.replace(/\s+/g, ' ').trim(),
      tables: () => tablesIn(sql.text),
      apply: () => this.database.execute(sql),
    });
  }

  unreadable(span: Span, reason: string, tables: string[] = []): void {
    const key = `${span.start} ${reason} ${tables.join()}`;
    this.add({
      kind: 'report',
      key: () => key,
      tables: () => tables,
      apply: () => {
        if (this.reported.has(key)) return;
        this.reported.add(key);
        this.database.unreadable(span, reason, [...new Set(tables)]);
      },
    });
  }

  /** Whether a table, or a column of it, exists. Undefined when that isn't known. */
  has(table: string, column?: string, schema?: string): boolean | undefined {
    // The database hasn't seen what is held back, so its answer may be out of date.
    const stale = this.held.some((effects) =>
      effects.some((effect) => effect.kind === 'schema' && effect.key().includes(table)),
    );
    if (stale) return undefined;
    return column === undefined
      ? this.database.hasTable(table, schema)
      : this.database.hasColumn(table, column, schema);
  }
}
