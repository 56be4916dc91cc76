import { LimitError, figure } from '../../js/limits';
import type { Machine, Site } from '../../js/machine';
import { marksOf, plain, segmentsOf, type Str, type Text } from '../../js/text';
import type { Host } from '../../js/values';
import type { SenderFault, Span, SqlText } from '../../source/sql-text';
import type { Database, Failure, ScriptOptions, TableFacts } from './database';
import { changesSchema, rowTarget, tablesIn } from './sql-shape';

const MAX_STATEMENTS = 20_000;
const MAX_SQL_LENGTH = 60_000_000;
const MAX_ALIKE_WRITES = 10;

export type GeneratedFacts = Pick<SqlText, 'uncertain' | 'redefinition'>;

/** The database server as one evaluation reaches it. All that is sent goes through the outbox. */
export class Server {
  /** Strings that a tag or comment declares to be SQL, in the order of their evaluation. */
  declared: { sql: Text; site: Site }[] = [];
  /** How many transaction callbacks there have been. */
  transactions = 0;
  /** The lazy builders that `up` has begun and put to no use yet, each with its first call. */
  readonly waiting = new Map<Host, Span>();
  private statements = 0;
  private sqlLength = 0;
  private readonly writes = new Map<string, number>();

  constructor(
    private readonly m: Machine,
    private readonly database: Database,
    readonly options: ScriptOptions,
  ) {}

  private execute(sql: SqlText): void {
    if (++this.statements > MAX_STATEMENTS) {
      throw new LimitError(`it sends over ${figure(MAX_STATEMENTS)} statements`);
    }
    if ((this.sqlLength += sql.text.length) > MAX_SQL_LENGTH) {
      throw new LimitError(`it sends over ${figure(MAX_SQL_LENGTH)} characters of SQL`);
    }
    const { isUncertain, hazards } = this.m;
    const sent = {
      ...sql,
      ...(isUncertain && { uncertain: true }),
      ...(hazards.racing && { unordered: true }),
      ...(hazards.loop && { loop: hazards.loop }),
    };
    this.m.outbox.add({
      kind: changesSchema(sql.text) ? 'change' : 'minor',
      key: () => sql.text.replace(/\s+/g, ' ').trim(),
      subjects: () => tablesIn(sql.text),
      apply: () => this.database.execute(sent),
    });
  }

  /** Notes a builder that sends nothing until it is awaited. One in a branch may be lost by us. */
  expect(builder: Host): void {
    if (!this.m.journal && !this.waiting.has(builder)) this.waiting.set(builder, this.m.headSpan);
  }

  /** Reports the builders that hold a statement when the migration has ended. */
  reportUnsent(): void {
    // Code that isn't followed may have got hold of one.
    if (this.m.outbox.hasReported) return;
    for (const [builder, span] of this.waiting)
      if (builder.isStatement?.()) this.database.unsent?.(span);
  }

  /** Reports a call at which the tool throws. One that may not be reached, or be caught, is only unreadable. */
  fail(span: Span, failure: Failure, tables?: string[]): void {
    if (this.m.isUncertain)
      return tables && this.m.outbox.unreadable(span, failure.problem, tables);
    this.m.outbox.add({
      kind: 'report',
      key: () => `${span.start} ${failure.problem}`,
      subjects: () => tables ?? [],
      apply: () => this.database.fails(span, failure, tables),
    });
  }

  /** Keeps a refusal from resting on an index's name, which depends on a version that isn't known. */
  mayHaveIndex(name: string): void {
    const span = this.m.headSpan;
    const apply = () => this.database.mayHaveIndex?.(span, name);
    this.m.outbox.add({ kind: 'minor', key: () => name, subjects: () => [], apply });
  }

  /** The database hasn't seen what is held back, so its answers about that may be out of date. */
  private isChanging(name: string): boolean {
    return this.m.outbox.holds((effect) => effect.kind === 'change' && effect.key().includes(name));
  }

  describe(table: string, schema?: string): TableFacts | undefined {
    return this.isChanging(table) ? undefined : this.database.describeTable?.(table, schema);
  }

  enumLabels(type: string, schema?: string): readonly string[] | undefined {
    return this.isChanging(type) ? undefined : this.database.enumLabels?.(type, schema);
  }

  /** Whether a table, or a column of it, exists. Undefined when that isn't known. */
  has(table: string, column?: string, schema?: string): boolean | undefined {
    if (this.isChanging(table)) return undefined;
    return column === undefined
      ? this.database.hasTable(table, schema)
      : this.database.hasColumn(table, column, schema);
  }

  /**
   * Counts a statement on rows, and tells whether its call has made so many like it that more would
   * add nothing for a rule. `target` names the kind of statement and its table.
   */
  isRepetitive(site: Site, target: string): boolean {
    const key = `${site?.start} ${site?.end} ${target}`;
    const count = (this.writes.get(key) ?? 0) + 1;
    this.writes.set(key, count);
    return count > MAX_ALIKE_WRITES;
  }

  /** Sends SQL that the script wrote. */
  send(sql: Str, transactionId?: number, fault?: SenderFault): void {
    for (const mark of marksOf(sql)) mark.sent = true;
    const text = plain(sql);
    if (text.trim() === '') return;
    const target = rowTarget(text);
    if (target !== undefined && this.isRepetitive(this.m.site, target)) return;
    const segments = segmentsOf(sql);
    this.m.spend(segments.length);
    this.execute({
      text,
      span: this.m.span,
      segments,
      ...(transactionId && { transactionId }),
      ...(fault && { fault }),
    });
  }

  /** Sends SQL that a builder call stands for. */
  sendGenerated(text: Str, span: Span, transactionId?: number, facts?: GeneratedFacts): void {
    const sql = { text: plain(text), span, segments: segmentsOf(text), generated: true };
    this.execute({ ...sql, ...facts, ...(transactionId && { transactionId }) });
  }
}

const servers = new WeakMap<Machine, Server>();

export function connect(m: Machine, database: Database, options: ScriptOptions): void {
  servers.set(m, new Server(m, database, options));
}

export function serverOf(m: Machine): Server {
  const server = servers.get(m);
  if (!server) throw new Error('This evaluation has no database.');
  return server;
}
