import type * as Kysely from 'kysely';
import { call } from '../../js/functions';
import type { Machine } from '../../js/machine';
import { getMember } from '../../js/members';
import { toPromise } from '../../js/promises';
import { isStr } from '../../js/text';
import {
  Host,
  namespace,
  Native,
  toPlain,
  unknown,
  type NativeCode,
  type Value,
} from '../../js/values';
import { adoptions } from '../script/adoption';
import { sqlArgument, sqlFragment, withStatement } from '../script/carriers';
import { inTransaction } from '../script/client';
import { Handle } from '../script/handle';
import { serverOf } from '../script/server';
import { OTHER_CONNECTION } from '../script/transaction-ids';
import { Builder, type Link } from './builder';
import { compilerFor, rawSql } from './compiler';

/** The methods by which an object that can't be traced, such as the application's client, is taken for Kysely. */
const OWN_METHOD =
  /(?:^|\.)(?:(schema\.(?:(?:create|alter|drop)\w+|refreshMaterializedView|withSchema))|(executeQuery|selectFrom|selectNoFrom|updateTable|deleteFrom|insertInto|mergeInto|transaction))$/;

/** `db`, or a `trx` made from it. The real Kysely is loaded only when a builder is asked for. */
class Connection extends Host {
  constructor(
    private readonly link: Link,
    private readonly schema?: string,
  ) {
    super();
  }

  private get real(): Kysely.Kysely<unknown> {
    const db = compilerFor(this.link.snakeCase);
    return this.schema === undefined ? db : db.withSchema(this.schema);
  }

  private executeQuery(m: Machine, query: Value): Value {
    if (query instanceof Builder) return query.send(m);
    withStatement(m, sqlArgument(m, query), (sql) =>
      serverOf(m).send(sql, this.link.transactionId),
    );
    return toPromise(m, unknown);
  }

  /** What `transaction()` and `connection()` give: options, and then `execute(callback)`. */
  private lending(link: Link): Value {
    const lender: Handle = new Handle(
      'the Kysely connection',
      { execute: inTransaction(() => new Connection(link, this.schema)) },
      () => lender,
    );
    return lender;
  }

  get(name: string): Value {
    const { link, schema } = this;
    switch (name) {
      case 'then':
        return undefined;
      case 'schema':
        return Builder.of(this.real.schema, link, true);
      case 'executeQuery':
        return new Native(([query], m) => this.executeQuery(m, query));
      case 'transaction':
        return new Native((_, m) =>
          this.lending({ ...link, transactionId: ++serverOf(m).transactions }),
        );
      case 'connection':
        return new Native(() => this.lending(link));
      case 'withSchema':
        return new Native(([given], m) => new Connection(link, toPlain(given, m)));
      case 'withPlugin':
        return new Native(
          ([plugin]) =>
            new Connection({ ...link, snakeCase: link.snakeCase || plugin === CAMEL_CASE }, schema),
        );
      case 'withoutPlugins':
        return new Native(() => new Connection({ ...link, snakeCase: false }, schema));
      case 'withTables':
        return new Native(() => this);
      case 'destroy':
        return new Native(() => unknown);
      case 'introspection':
        return unknown;
      case 'isTransaction':
        return link.isWrapped === true || (link.transactionId ?? 0) > 0;
      default:
        return Builder.of(this.real, link).get(name);
    }
  }

  override handle() {
    return { name: 'the Kysely connection', subjects: [] };
  }
}

const CAMEL_CASE = 'CamelCasePlugin';

export function openConnection(m: Machine, snakeCase: boolean, isWrapped: boolean): Value {
  const link = { snakeCase };
  const own = new Connection({ ...link, transactionId: OTHER_CONNECTION });
  adoptions.set(m, {
    call(name, args) {
      const [, ofSchema, ofConnection] = OWN_METHOD.exec(name) ?? [];
      const path = (ofSchema ?? ofConnection)?.split('.');
      return (
        path &&
        call(
          m,
          path.reduce<Value>((owner, member) => getMember(m, owner, member), own),
          args,
        )
      );
    },
    member(sql, name) {
      for (const mark of sql.marks) mark.sent = true;
      return Builder.of(rawSql(sql.text), link).get(name);
    },
  });
  return new Connection({ ...link, isWrapped });
}

/** The evaluator knows the `sql` tag by its name. Its functions may also be passed around. */
export function kyselyPackage(): Value {
  const fragments = ['raw', 'join', 'lit', 'literal', 'id', 'ref', 'table'].map(
    (name): [string, NativeCode] => [
      name,
      (args, m) =>
        sqlFragment(
          m,
          `sql.${name}`,
          name === 'join' ? args : args.filter((arg, at) => at === 0 || isStr(arg)),
        ) ?? unknown,
    ],
  );
  const exported = namespace({ CamelCasePlugin: () => CAMEL_CASE });
  exported.props.set('sql', namespace(Object.fromEntries(fragments)));
  exported.props.set('CompiledQuery', namespace({ raw: ([sql]) => sql }));
  return exported;
}
