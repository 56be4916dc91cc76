/**
 * Times the probes. Scratch tables exist only inside transactions that are never committed, so the
 * server itself removes them, however this process ends.
 */
import { randomBytes } from 'node:crypto';
import type { Client } from 'pg';
import type { Rates } from '../../simulator';
import { collectServer } from '../collect';
import { connect, reasonOf } from '../connect';
import { CALIBRATION_KIND, type Calibration } from './file';
import { bytesWrittenBy, samplesWithin, type Probe, type Sample } from './probes';
import { solveRates } from './solve';

/** The median of three passes over one timing that something else on the server disturbed. */
export const ROUNDS = 3;
const QUERY_CANCELED = '57014';
/** How long after the time limit a server may stay silent before the connection is given up. */
const GRACE_MILLISECONDS = 5000;

/**
 * The search path keeps users' functions out. The other two end the transaction if this process is
 * suspended or killed; servers before version 14, and those on Windows, refuse the last.
 */
const BEGIN = `
  BEGIN ISOLATION LEVEL READ COMMITTED;
  SET LOCAL search_path = pg_catalog;
  SET LOCAL idle_in_transaction_session_timeout = '10s';
  DO $$ BEGIN
    PERFORM set_config('client_connection_check_interval', '250ms', true);
  EXCEPTION WHEN OTHERS THEN END $$`;

/** A change to the catalog that has to be flushed, leaves nothing, and fires no event trigger. */
const COMMIT_PROBE = 'SELECT pg_catalog.lo_unlink(pg_catalog.lo_create(0))';

const PLACE = `
  SELECT pg_catalog.current_database() AS database, pg_catalog.quote_ident(schema) AS schema,
         pg_catalog.has_schema_privilege(schema, 'CREATE') AS "mayCreate",
         pg_catalog.current_setting('transaction_read_only')::bool AS "isReadOnly"
  FROM pg_catalog.current_schema() schema`;

interface Place {
  database: string;
  schema: string | null;
  mayCreate: boolean | null;
  isReadOnly: boolean;
}

export interface Plan {
  database: string;
  /** What the SQL names of the scratch tables start with. */
  prefix: string;
  samples: Sample[];
  bytesPerRound: number;
}

export interface Request {
  url: string | undefined;
  /** What one round may write. */
  maxBytes: number;
  maxSeconds: number;
  /** Called before anything is written. Nothing is, unless it answers true. */
  approve(plan: Plan): boolean;
  progress(round: number, sample: Sample, probe: string, seconds: number): void;
}

export interface Measured {
  calibration: Calibration;
  /** How many rounds there was time for. */
  rounds: number;
  /** How many times as long a statement's slowest round typically took as its quickest. */
  unevenness: number;
}

function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? 0) + (sorted[Math.ceil(middle)] ?? 0)) / 2;
}

class Stopwatch {
  readonly times = new Map<Probe, number[]>();
  readonly commits: number[] = [];
  readonly #deadline: number;

  constructor(
    private readonly client: Client,
    private readonly request: Request,
  ) {
    this.#deadline = performance.now() + 1000 * request.maxSeconds;
  }

  get isOver(): boolean {
    return performance.now() >= this.#deadline;
  }

  async #seconds(sql: string): Promise<number> {
    const start = performance.now();
    await this.client.query(sql);
    return (performance.now() - start) / 1000;
  }

  async #timeSample(sample: Sample, round: number): Promise<void> {
    for (const probe of sample.probes) {
      const left = Math.max(1, Math.ceil(this.#deadline - performance.now()));
      // This also times the way to the server and back, which is no work of the server's.
      const trip = await this.#seconds(`SET LOCAL statement_timeout = ${left}`);
      const seconds = await this.#seconds(probe.sql);
      if (probe.name === undefined) continue;
      const work = seconds > trip ? seconds - trip : seconds;
      this.times.set(probe, [...(this.times.get(probe) ?? []), work]);
      this.request.progress(round, sample, probe.name, work);
    }
  }

  /** False if the time ran out. */
  async timeRound(samples: Sample[], round: number): Promise<boolean> {
    try {
      for (const sample of samples) {
        // The first commit also flushes what the last sample left in the WAL buffers.
        await this.client.query(COMMIT_PROBE);
        this.commits.push(await this.#seconds(COMMIT_PROBE));
        await this.client.query(BEGIN);
        await this.#timeSample(sample, round);
        await this.client.query('ROLLBACK');
      }
      return true;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== QUERY_CANCELED || !this.isOver) throw error;
      await this.client.query('ROLLBACK');
      return false;
    }
  }

  get rates(): Rates {
    const timings = [...this.times].map(([{ efforts }, all]) => ({
      efforts,
      seconds: median(all),
    }));
    const rates = { ...solveRates(timings), commits: 1 / median(this.commits) };
    const rounded = Object.entries(rates).map(([name, rate]) => [
      name,
      Number(rate.toPrecision(3)),
    ]);
    return Object.fromEntries(rounded) as Rates;
  }
}

async function measure(client: Client, request: Request): Promise<Measured | undefined> {
  const query = async <Row>(sql: string) => (await client.query(sql)).rows as Row[];
  const [place] = await query<Place>(PLACE);
  if (!place || place.isReadOnly)
    throw new Error("it is read-only, and scratch tables can't be made");
  if (!place.mayCreate)
    throw new Error('the role may not create tables in the first schema of its search_path');
  await query('BEGIN READ ONLY; SET LOCAL search_path = pg_catalog');
  const server = await collectServer(query);
  await query('ROLLBACK');

  const prefix = `${place.schema}.pg_migrations_scratch_${randomBytes(4).toString('hex')}`;
  const samples = samplesWithin(request.maxBytes, prefix, server);
  const plan = {
    database: place.database,
    prefix,
    samples,
    bytesPerRound: bytesWrittenBy(samples),
  };
  if (!request.approve(plan)) return undefined;

  const stopwatch = new Stopwatch(client, request);
  let rounds = 0;
  while (rounds < ROUNDS && !stopwatch.isOver && (await stopwatch.timeRound(samples, rounds + 1)))
    rounds++;
  if (rounds === 0)
    throw new Error(
      `one round takes over ${request.maxSeconds} s; raise --max-seconds or lower --max-size`,
    );
  const { postgresVersion } = server;
  const takenAt = new Date().toISOString();
  return {
    calibration: { ...CALIBRATION_KIND, takenAt, postgresVersion, rates: stopwatch.rates },
    rounds,
    unevenness: median(
      [...stopwatch.times.values()].map((all) => Math.max(...all) / Math.min(...all)),
    ),
  };
}

/**
 * Undefined if the plan wasn't approved. No error that it throws contains the password.
 * @throws SnapshotError
 */
export async function calibrate(request: Request): Promise<Measured | undefined> {
  const { client, failure } = await connect(request.url);
  const giveUp = setTimeout(
    () => client.connection.stream.destroy(new Error("the server doesn't answer")),
    1000 * request.maxSeconds + GRACE_MILLISECONDS,
  );
  try {
    return await measure(client, request);
  } catch (error) {
    throw failure('calibrate on', reasonOf(error));
  } finally {
    await client.end();
    clearTimeout(giveUp);
  }
}
