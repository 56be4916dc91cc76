/** What a migration inherits from Lucid's `BaseSchema`. All of it is Knex underneath. */
import { call } from '../../js/functions';
import type { Machine, Site } from '../../js/machine';
import { getMember } from '../../js/members';
import { awaitValue, runTasks, toPromise } from '../../js/promises';
import type { Str } from '../../js/text';
import {
  Getter,
  Native,
  Unknown,
  isFunction,
  record,
  withFunctions,
  type Obj,
  type Value,
} from '../../js/values';
import { Replayable } from '../knex/arguments';
import { Connection } from '../knex/connection';
import { Raw } from '../knex/raw';
import type { Invocation } from '../runner';
import { inTransaction } from '../script/client';
import { Handle } from '../script/handle';

/** Lucid's query client. Its own builders have nearly the methods of Knex's. */
function queryClient(knex: Connection, m: Machine): Handle {
  const builder = knex.get('queryBuilder');
  const raw = new Native((args) => {
    const query = call(m, knex.get('raw'), args);
    return query instanceof Raw ? new RawQuery(query) : query;
  });
  const client: Handle = new Handle("Lucid's query client", {
    raw,
    rawQuery: raw,
    knexRawQuery: knex.get('raw'),
    query: builder,
    knexQuery: builder,
    insertQuery: builder,
    from: knex.get('from'),
    table: knex.get('table'),
    getWriteClient: () => knex,
    getReadClient: () => knex,
    schema: new Getter(() => knex.get('schema')),
    connection: () => client,
    transaction: inTransaction(() => client),
    dialect: withFunctions(record({ name: 'postgres' }), {}),
  });
  return client;
}

/** Lucid's wrapper of `knex.raw(…)`. */
class RawQuery extends Replayable {
  constructor(private readonly raw: Raw) {
    super();
  }

  get(name: string): Value {
    if (name === 'knexQuery') return this.raw;
    if (name === 'toKnex') return new Native(() => this.raw);
    return name === 'exec' ? new Native((_, m) => toPromise(m, this.raw)) : this.raw.get(name);
  }

  replay(...args: Parameters<Raw['replay']>): unknown {
    return this.raw.replay(...args);
  }

  override start(m: Machine): Value {
    return this.raw.start(m);
  }

  override toText(m: Machine): Str {
    return this.raw.toText(m);
  }
}

export function inheritBaseSchema(m: Machine, migration: Obj): Invocation {
  const knex = new Connection({});
  const db = queryClient(knex, m);
  // Lucid notes each use of `this.schema` and `this.defer`, and runs them in order once `up` has ended.
  const tracked: { value: Value; site: Site; isCaught: boolean }[] = [];
  const track = (value: Value): Value => {
    const entry = { value, site: m.site, isCaught: m.isUncertain };
    const { start } = m.span;
    m.outbox.add({
      kind: 'minor',
      key: () => `${start}`,
      subjects: () => [],
      apply: () => tracked.push(entry),
    });
    return value;
  };
  const inherited = record({
    db,
    schema: new Getter(() => track(knex.get('schema'))),
    defer: new Native(([callback]) => void track(callback)),
    raw: knex.get('raw'),
    knex: knex.get('queryBuilder'),
    now: getMember(m, knex.get('fn'), 'now'),
    dryRun: false,
  });
  for (const [name, value] of inherited.props) {
    if (getMember(m, migration, name) instanceof Unknown) migration.props.set(name, value);
  }
  const finish = () => {
    for (const { value, site, isCaught } of tracked) {
      const run = () => awaitValue(m, isFunction(value) ? call(m, value, [db]) : value);
      m.at(site, () => m.under(isCaught ? { caught: true } : {}, run));
    }
    runTasks(m);
  };
  const isDisabled =
    getMember(m, getMember(m, migration, 'constructor'), 'disableTransactions') === true;
  return { args: [], transaction: isDisabled ? false : undefined, finish };
}
