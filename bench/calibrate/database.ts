import { BLCKSZ, type Rates, type Server } from '../../src/simulator';
import { collectServer } from '../../src/statistics/collect';
import type { Query } from '../../src/statistics/queries';

/** The top node of EXPLAIN (FORMAT JSON). */
export interface PlanNode {
  readonly 'Node Type': string;
  readonly 'Total Cost': number;
  readonly 'WAL FPI': number;
  readonly 'WAL Bytes': number;
  readonly 'Shared Hit Blocks': number;
  readonly 'Shared Read Blocks': number;
}

/** A real PostgreSQL to measure, whether a server or PGlite. */
export class Database {
  constructor(
    private readonly query: Query,
    private readonly rates?: Rates,
  ) {}

  async server(): Promise<Server> {
    return { ...(await collectServer(this.query)), rates: this.rates };
  }

  async run(...statements: string[]): Promise<void> {
    for (const sql of statements) await this.query(sql);
  }

  /** Replaces the one table that all measurements use. */
  async createSample(columns: string): Promise<void> {
    await this.run(
      'DROP TABLE IF EXISTS sample',
      `CREATE TABLE sample (${columns}) WITH (autovacuum_enabled = off)`,
    );
  }

  async number(expression: string): Promise<number> {
    const [row] = await this.query<{ value: number }>(`SELECT (${expression})::float8 AS value`);
    return Number(row?.value);
  }

  async text(expression: string): Promise<string> {
    const [row] = await this.query<{ value: string }>(`SELECT (${expression})::text AS value`);
    return row?.value ?? '';
  }

  pages(relation: string): Promise<number> {
    return this.number(`pg_relation_size('${relation}') / ${BLCKSZ}`);
  }

  async explain(sql: string, ...options: string[]): Promise<PlanNode> {
    const [row] = await this.query<{ 'QUERY PLAN': [{ Plan: PlanNode }] }>(
      `EXPLAIN (${['FORMAT JSON', ...options].join(', ')}) ${sql}`,
    );
    if (!row) throw new Error(`No plan for ${sql}`);
    return row['QUERY PLAN'][0].Plan;
  }
}

/** A number from 0 to 1 that looks random, and is the same for row `n` on every run. */
export function scattered(seed: number): string {
  return `((hashint8extended(n, ${seed}) & 1073741823) / 1073741824::float8)`;
}
