/**
 * Sequelize's query interface waits for the server between its steps, so it can't be driven here. Its
 * query generator can, and that writes all of the SQL. This file takes the interface's steps on it.
 */
import type * as Tool from 'sequelize';
import { UNKNOWN } from '../../source/sql-text';
import { loadCompiler, quietly } from '../script/compilers';
import { optionsIn } from './versions';

type Options = Record<string, unknown>;

/** The parts of Sequelize that its types leave out. */
interface Internals {
  normalizeAttribute(attribute: unknown): Options;
  getQueryInterface(): {
    normalizeAttribute(attribute: unknown): Options;
    queryGenerator: Record<string, (...args: unknown[]) => unknown>;
  };
}

export const library = () => loadCompiler('sequelize') as typeof Tool;

let instance: Internals | undefined;

/** With a driver that has nothing in it. Sequelize would connect only for a query. */
function connectionless(): Internals {
  const options = {
    dialect: 'postgres',
    dialectModule: { types: {} },
    databaseVersion: '17.0.0',
    logging: false,
  } as const;
  return (instance ??= new (library().Sequelize)(options) as unknown as Internals);
}

const generate = (method: string, ...args: unknown[]) =>
  connectionless()
    .getQueryInterface()
    .queryGenerator[method]?.(...args);

/**
 * Sequelize would convert the marker for an unknown default as if it were a value of the type. And
 * version 7 has `references.table` where 6 has `model`.
 */
function readable(attribute: unknown): unknown {
  const options = optionsIn(attribute);
  const { table, ...reference } = optionsIn(options.references);
  if (table && !reference.model)
    return readable({ ...options, references: { ...reference, model: table } });
  return options.defaultValue === UNKNOWN
    ? { ...options, defaultValue: library().literal(UNKNOWN) }
    : attribute;
}

function createTable(name: unknown, given: unknown, withOptions: unknown): unknown[] {
  const options = optionsIn(withOptions);
  const attributes = Object.entries(optionsIn(given)).map(
    ([key, attribute]) => [key, connectionless().normalizeAttribute(readable(attribute))] as const,
  );
  for (const key of Object.values(optionsIn(options.uniqueKeys)))
    (key as Options).customIndex ??= true;
  const enums = attributes.flatMap(([key, { type, field }]) => {
    const element = (type as Options | undefined)?.type ?? type;
    return element instanceof library().DataTypes.ENUM
      ? [generate('pgEnum', name, field ?? key, element, options)]
      : [];
  });
  const { schema, withoutForeignKeyConstraints } = options;
  const table =
    schema && !optionsIn(name).schema
      ? generate('addSchema', { tableName: name, _schema: schema })
      : name;
  const context = { table, context: 'createTable', withoutForeignKeyConstraints };
  const columns = generate('attributesToSQL', Object.fromEntries(attributes), context);
  return [...enums, generate('createTableQuery', table, columns, options)];
}

function changeColumn(table: unknown, column: unknown, given: unknown): unknown {
  const attribute = connectionless().getQueryInterface().normalizeAttribute(readable(given));
  const columns = generate(
    'attributesToSQL',
    { [String(column)]: attribute },
    { context: 'changeColumn', table },
  );
  return generate('changeColumnQuery', table, columns);
}

function addIndex(table: unknown, ...rest: unknown[]): unknown {
  const [fields, options, rawName = table] = Array.isArray(rest[0])
    ? rest
    : [optionsIn(rest[0]).fields, ...rest];
  return generate('addIndexQuery', table, { ...optionsIn(options), fields }, rawName);
}

/** Before version 6 the fields were an argument of their own. */
function addConstraint(table: unknown, first: unknown, second: unknown): unknown {
  const options = Array.isArray(first) ? { ...optionsIn(second), fields: first } : optionsIn(first);
  for (const needed of ['fields', 'type'])
    if (!optionsIn(options)[needed]) throw new Error(`a constraint needs the option \`${needed}\``);
  return generate('addConstraintQuery', table, options);
}

function bulkDelete(table: unknown, where: unknown, given: unknown): unknown {
  const options: Options = { limit: null, ...optionsIn(given) };
  return options.truncate === true
    ? generate('truncateTableQuery', table, options)
    : generate('deleteQuery', table, where, options);
}

const passing =
  (method: string) =>
  (...args: unknown[]) =>
    generate(method, ...args);

/** Each gives the SQL of one query, or a list of those. */
const METHODS = new Map<string, (...args: unknown[]) => unknown>(
  Object.entries({
    createTable,
    changeColumn,
    addIndex,
    addConstraint,
    bulkDelete,
    dropTable: (table: unknown, given: unknown) => {
      const { cascade, force } = optionsIn(given);
      return generate('dropTableQuery', table, { cascade: cascade || force });
    },
    addColumn: (table: unknown, column: unknown, attribute: unknown) =>
      generate(
        'addColumnQuery',
        table,
        column,
        connectionless().normalizeAttribute(readable(attribute)),
      ),
    renameColumn: (table: unknown, from: unknown, to: unknown) =>
      generate('renameColumnQuery', table, from, { [String(to)]: '' }),
    dropEnum: (name: unknown) =>
      generate('pgEnumDrop', null, null, generate('pgEscapeAndQuote', name)),
    bulkUpdate: (table: unknown, values: unknown, where: unknown) =>
      optionsIn(generate('updateQuery', table, values, where, { bindParam: false })).query,
    bulkInsert: (table: unknown, rows: unknown) =>
      generate(
        'bulkInsertQuery',
        table,
        Array.isArray(rows) ? rows.slice(0, 3) : [{ [UNKNOWN]: UNKNOWN }],
        {},
      ),
    truncate: passing('truncateTableQuery'),
    renameTable: passing('renameTableQuery'),
    removeColumn: passing('removeColumnQuery'),
    removeIndex: passing('removeIndexQuery'),
    removeConstraint: passing('removeConstraintQuery'),
    ...Object.fromEntries(
      ['Schema', 'Function', 'Trigger']
        .flatMap((object) =>
          ['create', 'drop', ...(object === 'Schema' ? [] : ['rename'])].map(
            (verb) => verb + object,
          ),
        )
        .map((method) => [method, passing(method)]),
    ),
  }),
);

export const isCompiled = (method: string): boolean => METHODS.has(method);

/** The queries that a method of the query interface sends. */
export function compile(method: string, args: unknown[]): string[] {
  return quietly(() =>
    [METHODS.get(method)?.(...args)].flat().filter((sql) => typeof sql === 'string'),
  );
}
