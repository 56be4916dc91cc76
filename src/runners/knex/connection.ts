import { call } from '../../js/functions';
import type { Machine } from '../../js/machine';
import { awaitValue, Deferred, toPromise } from '../../js/promises';
import { isStr, plain } from '../../js/text';
import {
  Host,
  isFunction,
  namespace,
  Native,
  record,
  toPlain,
  unknown,
  withFunctions,
  type NativeCode,
  type Obj,
  type Value,
} from '../../js/values';
import { DIALECT } from '../script/dialects';
import { serverOf } from '../script/server';
import { quoteIdentifier } from '../script/sql-shape';
import type { Packages } from '../script/sql-world';
import { possibleTables } from '../script/unknown-senders';
import type { Link } from './compiler';
import { objectionPackage, stringcasePackage } from './identifier-case';
import { isQueryMethod, QueryBuilder } from './query-builder';
import { Raw } from './raw';
import { SchemaBuilder } from './schema-builder';

/** `knex`, or a `trx` made from it. */
export class Connection extends Host {
  constructor(readonly link: Link) {
    super();
  }

  private raw(m: Machine, sql: Value, bindings?: Value): Raw {
    const raw = new Raw(this.link, sql, bindings, m.site);
    // A SELECT is as likely to be meant as part of another statement.
    if (isStr(sql) && !/^\W*(select|with)\b/i.test(plain(sql))) serverOf(m).expect(raw);
    return raw;
  }

  private transaction(m: Machine, callback: Value): Deferred {
    const transactionId = this.link.transactionId ?? ++serverOf(m).transactions;
    const trx = new Connection({ ...this.link, transactionId });
    if (!isFunction(callback)) return toPromise(m, trx);
    return Deferred.of(m, () => awaitValue(m, call(m, callback, [trx])));
  }

  private client(): Obj {
    const config = withFunctions(record({ client: DIALECT }), {});
    const constructor = record({ name: 'Client_PG' });
    return withFunctions(record({ config, constructor, dialect: 'postgresql', driverName: 'pg' }), {
      raw: ([sql, bindings], m) => this.raw(m, sql, bindings),
      wrapIdentifier: ([name], m) => {
        const written = toPlain(name, m);
        return quoteIdentifier(this.link.mapIdentifier?.(written) ?? written);
      },
    });
  }

  override call([table]: Value[], m: Machine): Value {
    const builder = new QueryBuilder(this.link);
    return table === undefined ? builder : builder.add(m, 'table', [table]);
  }

  get(name: string): Value {
    switch (name) {
      case 'schema':
        return new SchemaBuilder(this.link, this);
      case 'raw':
        return new Native(([sql, bindings], m) => this.raw(m, sql, bindings));
      case 'fn':
        return namespace({
          uuid: (_, m) => this.raw(m, '(gen_random_uuid())'),
          now: ([precision], m) =>
            this.raw(
              m,
              `CURRENT_TIMESTAMP${typeof precision === 'number' ? `(${precision})` : ''}`,
            ),
        });
      case 'ref':
        return new Native(([column], m) => this.raw(m, '??', [column]));
      case 'client':
        return this.client();
      case 'transaction':
        return new Native(([callback], m) => this.transaction(m, callback));
      case 'queryBuilder':
        return new Native(() => new QueryBuilder(this.link));
      case 'batchInsert':
        return new Native(([table, rows], m) =>
          new QueryBuilder(this.link).add(m, 'table', [table]).add(m, 'insert', [rows]),
        );
      case 'withUserParams':
      case 'on':
        return new Native(() => this);
      case 'commit':
      case 'rollback':
      case 'destroy':
      case 'isCompleted':
        return new Native(() => unknown);
      case 'then':
        return undefined;
      case 'userParams':
      case 'isTransaction':
      case 'migrate':
      case 'seed':
      case 'context':
        return unknown;
      // Some runners pass `{ knex }` or a context that holds it.
      case 'knex':
        return this;
    }
    if (isQueryMethod(name) || name === 'transacting') {
      return new Native((args, m) => call(m, new QueryBuilder(this.link).get(name), args));
    }
    return withFunctions(
      new Native((args, m) => {
        m.outbox.unreadable(m.headSpan, `\`${name}\` isn't a method of Knex`, possibleTables(args));
        return unknown;
      }),
      {},
    );
  }

  override handle() {
    return { name: 'the Knex connection', subjects: [] };
  }
}

const open: NativeCode = () => new Connection({});

export const KNEX_PACKAGES: Packages = new Map([
  ['knex', () => withFunctions(new Native(open), { knex: open, default: open })],
  ['objection', objectionPackage],
  ['knex-stringcase', stringcasePackage],
]);
