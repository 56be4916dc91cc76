import { call } from '../js/functions';
import { getMember } from '../js/members';
import { Deferred, toPromise } from '../js/promises';
import {
  isFunction,
  Native,
  Obj,
  record,
  unknown,
  withFunctions,
  type NativeCode,
  type Value,
} from '../js/values';
import { sendArgument } from './script/carriers';
import { query, queryWith } from './script/client';
import { Handle, type Runner } from './script/handle';
import { UnreadBuilder } from './script/unread-builder';

/** `transaction(callback)` in any tool: the callback runs with `handle`. */
const inTransaction =
  (handle: () => Value): NativeCode =>
  (args, m) => {
    const callback = args.find(isFunction);
    return Deferred.of(m, () => (callback ? call(m, callback, [handle()]) : handle()));
  };

export function sequelize(): Runner {
  const unread = new UnreadBuilder("Sequelize's query interface");
  const connection: Handle = new Handle('Sequelize', {
    query: (args, m) =>
      queryWith(
        m,
        args,
        args[1] instanceof Obj ? getMember(m, args[1], 'replacements') : undefined,
      ),
    transaction: inTransaction(() => unknown),
    getDialect: () => 'postgres',
    getQueryInterface: () => queryInterface,
    options: withFunctions(record({ dialect: 'postgres' }), {}),
  });
  // Umzug passes `{ context }`, and some projects `{ queryInterface }`.
  const queryInterface: Handle = new Handle(
    'the query interface',
    { sequelize: connection },
    (name, args, m) => {
      if (/^(?:create|drop|add|remove|change|rename)/.test(name)) {
        unread.note(m, ...args.slice(0, name === 'renameTable' ? 2 : 1));
      }
      return toPromise(m, unknown);
    },
  ).alsoAs('context', 'queryInterface');
  return { facts: { runner: 'script' }, args: [queryInterface, unknown], unread };
}

export function kysely(): Runner {
  const unread = new UnreadBuilder("Kysely's schema builder");
  const schema: Handle = new Handle('the schema builder', {}, (name, [subject], m) => {
    if (/^(?:create|alter|drop)Table$|^on$|^renameTo$/.test(name)) unread.note(m, subject);
    else if (/^(?:create|alter|drop)/.test(name)) unread.note(m);
    return name === 'execute' ? toPromise(m, unknown) : schema;
  });
  const db: Handle = new Handle('the Kysely connection', {
    schema,
    executeQuery: query,
    withSchema: () => db,
    transaction: () => record({ execute: new Native(inTransaction(() => db)) }),
  });
  return { facts: { runner: 'script', transaction: true }, args: [db], unread };
}

/** A tool that passes a driver's client, or something that holds one. */
export function plainClient(): Runner {
  const senders = ['query', 'execute', 'exec', 'run', 'none', 'any', 'unsafe', 'runSql'];
  const client: Handle = new Handle(
    'the database client',
    {
      ...Object.fromEntries(senders.map((name) => [name, query])),
      transaction: inTransaction(() => client),
      tx: inTransaction(() => client),
      begin: inTransaction(() => client),
      connect: inTransaction(() => client),
    },
    (name, args, m) => call(m, unknown, args, undefined, name),
  ).alsoAs('context', 'client', 'db', 'pool', 'connection');
  return { facts: { runner: 'script' }, args: [client, new Native(() => undefined)] };
}

/** MikroORM's migrations queue their SQL on themselves. */
export function addQueueingMethods(migration: Obj): void {
  migration.props.set('addSql', new Native(([sql], m) => void sendArgument(m, sql)));
  migration.props.set('execute', new Native(query));
}
