/** `queryInterface`, and the connection behind it. */
import type { Machine } from '../../js/machine';
import { getMember, hasProperty } from '../../js/members';
import { toPromise } from '../../js/promises';
import { plain, splice, type Str } from '../../js/text';
import {
  Getter,
  Host,
  Native,
  Obj,
  namespace,
  record,
  toPlain,
  unknown,
  withFunctions,
  type NativeCode,
  type Value,
} from '../../js/values';
import type { Redefinition } from '../../source/sql-text';
import { sendBuilderCall, usesVersion } from '../script/builder-calls';
import { withStatement } from '../script/carriers';
import { inTransaction, literalOf, replacePlaceholders } from '../script/client';
import { quietly, refusalBy } from '../script/compilers';
import { Handle } from '../script/handle';
import { reportMethod, tableNamed } from '../script/named-tables';
import { option } from '../script/options';
import { serverOf } from '../script/server';
import { quoteIdentifier, quoteLiteral } from '../script/sql-shape';
import { compile, isCompiled } from './compiler';
import { SequelizeClass, sharedMember, toSequelize } from './types';
import {
  asVersion7,
  isVersion7,
  newIndexName,
  optionsIn,
  SEQUELIZE,
  withNewOptions,
} from './versions';

const CREATES_ENUM = /CREATE TYPE ((?:"([^"]+)"\.)?"([^"]+)") AS ENUM\((.*)\); EXCEPTION/;
const CHANGES_SCHEMA =
  /^(?:create|drop|add|remove|change|rename|alter|modify)|^(?:delete|update)(?:Table|Column|Index|Constraint)/;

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

/** What `showAllTables` gives: a list that can be asked for one name at a time. */
class TableNames extends Host {
  get(name: string): Value {
    if (name === 'then') return undefined;
    return name === 'includes' ? new Native(([table], m) => exists(m, table) ?? unknown) : unknown;
  }
}

const partsOf = (m: Machine, table: Value) => tableNamed(m, table)[0]?.split('.').reverse() ?? [];

function exists(m: Machine, table: Value): boolean | undefined {
  const [name, schema] = partsOf(m, table);
  return name === undefined ? undefined : serverOf(m).has(name, undefined, schema);
}

function describeTable(m: Machine, table: Value): Value {
  const [name, schema] = partsOf(m, table);
  const facts = name === undefined ? undefined : serverOf(m).describe(name, schema);
  const description = new Obj(facts?.columns.map((column) => [column.name, namespace({})]));
  if (!(facts?.isComplete ?? exists(m, table) === false)) description.rest = unknown;
  return description;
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

/** `createTable` alone looks for an enum's type, and adds the labels that an existing one lacks. */
function ensuringLabels(m: Machine, sql: string): string[] {
  const [, type, schema, name, labels = ''] = CREATES_ENUM.exec(sql) ?? [];
  const existing = name && serverOf(m).enumLabels(name, schema)?.map(quoteLiteral);
  if (!existing) return [sql];
  const wanted = labels.replaceAll("''", "'").match(/'(?:[^']|'')*'/g) ?? [];
  return wanted
    .filter((label) => !existing.includes(label))
    .map((label) => `ALTER TYPE ${type} ADD VALUE IF NOT EXISTS ${label}`);
}

/** The queries that the project's version sends for a call. */
function queriesOf(m: Machine, method: string, given: Value[]): string[] {
  const args = quietly(() => given.map((arg) => toSequelize(m, arg)));
  const isNew = isVersion7(m);
  const { where } = optionsIn(args[1]);
  if (method === 'bulkDelete' && (isNew ?? where)) args[1] = where;
  if (method === 'addConstraint' && Array.isArray(args[1]) && usesVersion(m, 'sequelize', '6'))
    throw new Error('since version 6, the columns go in the option `fields`');
  return compile(method, args).flatMap((compiled) => {
    const sql = isNew === false ? compiled : withNewOptions(compiled, method, args);
    const otherName = isNew === undefined && newIndexName(sql, method, args);
    if (otherName) serverOf(m).mayHaveIndex(otherName);
    const own = isNew ? asVersion7(sql, method, args) : sql;
    return method === 'createTable' ? ensuringLabels(m, own) : own;
  });
}

function send(m: Machine, method: string, args: Value[]): void {
  const isData = method.startsWith('bulk');
  if (isData && serverOf(m).isRepetitive(m.site, method)) return;
  const call = {
    method,
    args,
    takesColumns: method === 'createTable',
    options: /^(?:add|change)Column$/.test(method) ? [args[2]] : undefined,
    transactionId: transactionIn(args),
    facts: method === 'changeColumn' ? { redefinition: redefinitionBy(m, args[2]) } : {},
  };
  sendBuilderCall(m, SEQUELIZE, call, () => {
    try {
      return queriesOf(m, method, args);
    } catch (error) {
      // Rows are often unknown, and they change no schema.
      if (isData && refusalBy(SEQUELIZE.title, error)) return [];
      throw error;
    }
  });
}

/** Sequelize numbers each `$name` of the `bind` option, for the server to fill in. */
function numbered(sql: Str): Str {
  const names: string[] = [];
  const edits = [...plain(sql).matchAll(/'[^']*'|(?<![\w$])\$([a-z_]\w*)\b(?!\$)/gi)].flatMap(
    ({ 0: written, 1: name, index }) => {
      if (name === undefined) return [];
      const text = `$${names.indexOf(name) + 1 || names.push(name)}`;
      return { start: index, end: index + written.length, text };
    },
  );
  return splice(sql, edits);
}

function query([sql, options]: Value[], m: Machine): Value {
  const given = sql instanceof Obj && sql.props.has('query');
  const text = given ? getMember(m, sql, 'query') : sql;
  const values = given ? getMember(m, sql, 'values') : option(m, options, 'replacements');
  const isBound = Boolean(option(m, given ? sql : options, 'bind'));
  withStatement(m, text, (written) => {
    const statement = isBound ? numbered(written) : written;
    serverOf(m).send(
      values instanceof Obj || Array.isArray(values) || (values && options instanceof Obj)
        ? replacePlaceholders(m, statement, values)
        : statement,
      transactionIn([options]),
    );
  });
  return toPromise(m, unknown);
}

export function queryInterfaceOf(): Handle {
  const dialect = withFunctions(record({ name: 'postgres' }), {});
  const connection: Handle = new Handle('Sequelize', {
    ...Object.fromEntries(
      ['literal', 'fn', 'col', 'cast', 'Sequelize', 'Op'].map((name) => [name, sharedMember(name)]),
    ),
    query,
    queryInterface: new Getter(() => queryInterface),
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
      showAllTables: (_, m) => toPromise(m, new TableNames()),
    },
    (method, args, m) => {
      if (isCompiled(method)) send(m, method, args);
      else if (CHANGES_SCHEMA.test(method)) reportMethod(m, "Sequelize's", method, args[0]);
      return toPromise(m, unknown);
    },
  ).alsoAs('context', 'queryInterface');
  return queryInterface;
}
