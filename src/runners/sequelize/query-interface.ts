/** `queryInterface`, and the connection behind it. */
import type { Machine } from '../../js/machine';
import { getMember, hasProperty } from '../../js/members';
import { toPromise } from '../../js/promises';
import {
  Host,
  Native,
  Obj,
  knownString,
  namespace,
  record,
  toPlain,
  unknown,
  withFunctions,
  type NativeCode,
  type Value,
} from '../../js/values';
import type { Redefinition } from '../../source/sql-text';
import { withStatement } from '../script/carriers';
import { locatedByName, placesOf } from '../script/clauses';
import { inTransaction, literalOf, replacePlaceholders } from '../script/client';
import { quietly, refusalBy } from '../script/compilers';
import { Handle } from '../script/handle';
import { reportMethod, tableNamed } from '../script/named-tables';
import { option } from '../script/options';
import { reportIfPartial } from '../script/real-values';
import { serverOf } from '../script/server';
import { quoteIdentifier } from '../script/sql-shape';
import { compile, isCompiled } from './compiler';
import { SequelizeClass, sharedMember, toSequelize } from './types';

const ON_TABLE = /Table$|Column$|Index$|Constraint$/;
const CHANGES_SCHEMA = /^(?:create|drop|add|remove|change|rename)/;

/** Only the queries that are given one as an option run in it. */
class Transaction extends Host {
  constructor(readonly id: number) {
    super();
  }

  get(name: string): Value {
    return name === 'then' ? undefined : new Native((_, m) => toPromise(m, unknown));
  }
}

function transactionIn(args: Value[]): number | undefined {
  const options = args.map((arg) =>
    arg instanceof Obj ? arg.props.get('transaction') : undefined,
  );
  return options.find((each) => each instanceof Transaction)?.id;
}

/** What `describeTable` and `showAllTables` give: something that can be asked for one name at a time. */
class Names extends Host {
  constructor(
    private readonly has: (name: string) => boolean | undefined,
    private readonly isList: boolean,
  ) {
    super();
  }

  get(name: string): Value {
    if (name === 'then') return undefined;
    if (name === (this.isList ? 'includes' : 'hasOwnProperty')) {
      return new Native(([wanted]) => {
        const known = knownString(wanted);
        return (known === undefined ? undefined : this.has(known)) ?? unknown;
      });
    }
    const answer = this.isList ? undefined : this.has(name);
    if (answer === undefined) return unknown;
    return answer ? namespace({}) : undefined;
  }
}

function exists(m: Machine, table: Value, column?: string): boolean | undefined {
  const [name, schema] = tableNamed(m, table)[0]?.split('.').reverse() ?? [];
  return name === undefined ? undefined : serverOf(m).has(name, column, schema);
}

/** The real description is a copy, so a name keeps its first answer when the script then changes the table. */
function describeTable(m: Machine, table: Value): Value {
  const answers = new Map<string, boolean | undefined>();
  return new Names((column) => {
    if (!answers.has(column)) answers.set(column, exists(m, table, column));
    return answers.get(column);
  }, false);
}

/** `changeColumn` sets the type, NOT NULL and the default anew, unless it only adds a reference. */
function redefinitionBy(m: Machine, definition: Value): Redefinition {
  const states = (key: string) =>
    definition instanceof Obj && hasProperty(m, definition, key) !== false;
  return {
    call: '`changeColumn`',
    statesNullability: states('allowNull'),
    statesDefault: states('defaultValue'),
  };
}

function send(m: Machine, method: string, args: Value[]): void {
  const named = ON_TABLE.test(method) ? args.slice(0, method === 'renameTable' ? 2 : 1) : [];
  const tables = named.flatMap((table) => tableNamed(m, table));
  const span = m.headSpan;
  const server = serverOf(m);
  const isData = method.startsWith('bulk');
  if (isData && server.isRepetitive(m.site, method)) return;
  try {
    const places = method === 'createTable' ? placesOf(m, args[1], 1) : [];
    const facts = method === 'changeColumn' ? { redefinition: redefinitionBy(m, args[2]) } : {};
    for (const sql of compile(
      method,
      quietly(() => args.map((arg) => toSequelize(m, arg))),
    )) {
      server.sendGenerated(locatedByName(sql, places, span), span, transactionIn(args), facts);
    }
    if (method === 'createTable') reportIfPartial(m, args[1], tables);
    else if (/^(?:add|change)Column$/.test(method)) reportIfPartial(m, [args[2]], tables);
  } catch (error) {
    const reason = refusalBy('Sequelize', error);
    if (!isData) m.outbox.unreadable(span, reason, tables);
  }
}

function query([sql, options]: Value[], m: Machine): Value {
  const given = sql instanceof Obj && sql.props.has('query');
  const text = given ? getMember(m, sql, 'query') : sql;
  const values = given ? getMember(m, sql, 'values') : option(m, options, 'replacements');
  withStatement(m, text, (statement) =>
    serverOf(m).send(
      values instanceof Obj || Array.isArray(values) || (values && options instanceof Obj)
        ? replacePlaceholders(m, statement, values)
        : statement,
      transactionIn([options]),
    ),
  );
  return toPromise(m, unknown);
}

export function queryInterfaceOf(): Handle {
  const dialect = withFunctions(record({ name: 'postgres' }), {});
  const connection: Handle = new Handle('Sequelize', {
    ...Object.fromEntries(
      ['literal', 'fn', 'col', 'cast', 'Sequelize', 'Op'].map((name) => [name, sharedMember(name)]),
    ),
    query,
    transaction: (args, m) =>
      inTransaction(() => new Transaction(++serverOf(m).transactions))(args, m, undefined),
    getDialect: () => 'postgres',
    getQueryInterface: () => queryInterface,
    escape: ([value]) => literalOf(value),
    dialect,
    options: withFunctions(record({ dialect: 'postgres' }), {}),
  });
  const quoted: NativeCode = ([name], m) => quoteIdentifier(toPlain(name, m));
  // Umzug passes `{ context }`, which holds either of the two, and some projects `{ queryInterface }`.
  const queryInterface: Handle = new Handle(
    'the query interface',
    {
      sequelize: connection,
      Sequelize: new SequelizeClass(),
      getQueryInterface: () => queryInterface,
      query,
      transaction: connection.get('transaction'),
      quoteIdentifier: quoted,
      queryGenerator: namespace({ quoteIdentifier: quoted, quoteTable: quoted }),
      tableExists: ([table], m) => toPromise(m, exists(m, table) ?? unknown),
      describeTable: ([table], m) => toPromise(m, describeTable(m, table)),
      showAllTables: (_, m) => toPromise(m, new Names((table) => exists(m, table), true)),
    },
    (method, args, m) => {
      if (isCompiled(method)) send(m, method, args);
      else if (CHANGES_SCHEMA.test(method)) reportMethod(m, "Sequelize's", method, args[0]);
      return toPromise(m, unknown);
    },
  ).alsoAs('context', 'queryInterface');
  return queryInterface;
}
