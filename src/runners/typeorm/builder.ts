import type { Machine } from '../../js/machine';
import { restOf, spread } from '../../js/members';
import { concat, join, type Str } from '../../js/text';
import { isNullish, Obj, toPlain, Unknown, unwrap, type Value } from '../../js/values';
import { UNKNOWN } from '../../source/sql-text';
import {
  clause,
  flag,
  nameOf,
  option,
  quoted,
  quotedList,
  type Translate,
} from '../script/options';
import { quoteIdentifier, quoteLiteral } from '../script/sql-shape';
import { columnOf, describe } from './tables';

const SERIALS = new Map([
  ['smallint', 'SMALLSERIAL'],
  ['int2', 'SMALLSERIAL'],
  ['bigint', 'BIGSERIAL'],
  ['int8', 'BIGSERIAL'],
]);

function text(m: Machine, options: Value, key: string): string | undefined {
  const value = option(m, options, key);
  return isNullish(value) || value === '' ? undefined : toPlain(value, m);
}

const list = (m: Machine, options: Value, key: string): Value[] =>
  spread(m, option(m, options, key) ?? []);

/** The table that a call is about, and the names that TypeORM derives from it. */
class Table {
  readonly name: string;
  private readonly schema?: string;

  constructor(
    private readonly m: Machine,
    given: Value,
    /** From its options, as opposed to its name; its foreign keys take it for their parents'. */
    readonly declaredSchema = given instanceof Obj && !given.rest
      ? text(m, given, 'schema')
      : undefined,
  ) {
    const parts = nameOf(m, given).split('.');
    this.name = parts.at(-1) ?? '';
    this.schema = parts.at(-2) ?? declaredSchema;
  }

  /** A name in the table's schema, by default its own. */
  path(name = this.name): string {
    return [this.schema ?? [], name].flat().map(quoteIdentifier).join('.');
  }

  alter(change: Str): Str {
    return concat([`ALTER TABLE ${this.path()} `, change]);
  }

  /** The name that is given, or else the one from TypeORM's default naming strategy. */
  objectName(prefix: string, given: Value, columns = list(this.m, given, 'columnNames')): string {
    const { m } = this;
    const own = given instanceof Obj ? text(m, given, 'name') : given && toPlain(given, m);
    if (typeof own === 'string' && own) return own;
    const detail = text(m, given, 'where') ?? text(m, given, 'expression') ?? [];
    const key = [this.name, columns.map((column) => nameOf(m, column)).sort(), detail].flat();
    // Loaded here, since few histories get this far.
    const hash = process.getBuiltinModule('node:crypto').createHash('sha1');
    const escaped = encodeURIComponent(Buffer.from(key.join('_')).toString());
    return `${prefix}_${hash.update(escaped).digest('hex')}`.slice(0, 30);
  }

  enumType(column: Value): string | undefined {
    const { m } = this;
    if (!/^(?:simple-)?enum$/.test(text(m, column, 'type') ?? '')) return undefined;
    const derived = `${this.name}_${nameOf(m, column).toLowerCase()}_enum`;
    return this.path(text(m, column, 'enumName') ?? derived);
  }
}

type Describe = (m: Machine, table: Table, options: Value) => Str;

function typeOf(m: Machine, table: Table, column: Value): string {
  const get = (key: string): string | undefined => text(m, column, key);
  const written = get('type') ?? UNKNOWN;
  const strategy = flag(m, column, 'isGenerated') && (get('generationStrategy') ?? 'increment');
  if (strategy === 'identity') {
    return `${written} GENERATED ${get('generatedIdentity') ?? 'BY DEFAULT'} AS IDENTITY`;
  }
  if (strategy && written !== 'uuid') return SERIALS.get(written) ?? 'SERIAL';
  const size = get('length') ?? [get('precision') ?? [], get('scale') ?? []].flat().join();
  const sized = size ? written.replace(/(?= with(?:out)? time zone)|$/, `(${size})`) : written;
  return `${table.enumType(column) ?? sized}${flag(m, column, 'isArray') ? '[]' : ''}`;
}

const columnDefinition: Describe = (m, table, column) => {
  if (restOf(column)) return `${UNKNOWN} ${UNKNOWN}`;
  const isUuid = flag(m, column, 'isGenerated') && text(m, column, 'generationStrategy') === 'uuid';
  const fallback = text(m, column, 'default') ?? (isUuid && 'uuid_generate_v4()');
  const computed = text(m, column, 'generatedType') === 'STORED' && text(m, column, 'asExpression');
  return clause(
    m,
    column,
    quoted(m, column),
    typeOf(m, table, column),
    computed && `GENERATED ALWAYS AS (${computed}) STORED`,
    !flag(m, column, 'isNullable') && 'NOT NULL',
    fallback && `DEFAULT ${fallback}`,
  );
};

const columnsOf = (m: Machine, options: Value, key = 'columnNames'): string =>
  `(${quotedList(m, list(m, options, key))})`;

const constraint =
  (prefix: string, body: (m: Machine, options: Value, table: Table) => unknown[]): Describe =>
  (m, table, options) =>
    clause(
      m,
      options,
      `CONSTRAINT ${quoteIdentifier(table.objectName(prefix, options))}`,
      ...body(m, options, table),
    );

function suffix(m: Machine, options: Value, key: string, words: string): string | undefined {
  const value = text(m, options, key);
  return value && `${words} ${value}`;
}

const foreignKey = constraint('FK', (m, key, { declaredSchema }) => [
  `FOREIGN KEY ${columnsOf(m, key)} REFERENCES`,
  new Table(
    m,
    option(m, key, 'referencedTableName'),
    text(m, key, 'referencedSchema') ?? declaredSchema,
  ).path(),
  columnsOf(m, key, 'referencedColumnNames'),
  suffix(m, key, 'onDelete', 'ON DELETE'),
  suffix(m, key, 'onUpdate', 'ON UPDATE'),
  suffix(m, key, 'deferrable', 'DEFERRABLE'),
]);
const unique = constraint('UQ', (m, key) => [`UNIQUE ${columnsOf(m, key)}`]);
const check = constraint('CHK', (m, rule) => [`CHECK (${text(m, rule, 'expression')})`]);
const exclusion = constraint('XCL', (m, rule) => [`EXCLUDE ${text(m, rule, 'expression')}`]);

const index: Describe = (m, table, options) =>
  clause(
    m,
    options,
    flag(m, options, 'isUnique') ? 'CREATE UNIQUE INDEX' : 'CREATE INDEX',
    flag(m, options, 'isConcurrent') && 'CONCURRENTLY',
    `${quoteIdentifier(table.objectName('IDX', options))} ON ${table.path()}`,
    flag(m, options, 'isSpatial') && 'USING gist',
    columnsOf(m, options),
    suffix(m, options, 'where', 'WHERE'),
  );

function keyOn(m: Machine, table: Table, kind: 'PK' | 'UQ', columns: Value[], name?: Value): Str {
  return clause(
    m,
    columns[0],
    `CONSTRAINT ${quoteIdentifier(table.objectName(kind, name, columns))}`,
    `${kind === 'PK' ? 'PRIMARY KEY' : 'UNIQUE'} (${quotedList(m, columns)})`,
  );
}

/** The constraints that columns declare by `isUnique` and `isPrimary`. */
function keysOf(m: Machine, table: Table, columns: Value[]): Str[] {
  const primary = columns.filter((column) => flag(m, column, 'isPrimary'));
  const name = option(m, primary[0], 'primaryKeyConstraintName');
  return [
    ...columns.flatMap((each) => (flag(m, each, 'isUnique') ? keyOn(m, table, 'UQ', [each]) : [])),
    ...(primary.length > 0 ? [keyOn(m, table, 'PK', primary, name)] : []),
  ];
}

function createEnums(m: Machine, table: Table, columns: Value[]): string[] {
  const statements = columns.flatMap((column) => {
    const type = table.enumType(column);
    if (!type) return [];
    const labels = list(m, column, 'enum').map((label) => quoteLiteral(toPlain(label, m)));
    return `CREATE TYPE ${type} AS ENUM (${labels.join(', ')})`;
  });
  return [...new Set(statements)];
}

const createTable: Translate = (m, [given, ifNotExists, withKeys = true, withIndexes = true]) => {
  const table = new Table(m, given);
  const all = (key: string, describe: Describe): Str[] =>
    list(m, given, key).map((each) => describe(m, table, each));
  const columns = list(m, given, 'columns');
  const parts = [
    ...all('columns', columnDefinition),
    ...all('uniques', unique),
    ...all('checks', check),
    ...all('exclusions', exclusion),
    ...(withKeys ? all('foreignKeys', foreignKey) : []),
    ...keysOf(m, table, columns),
  ];
  const head = `CREATE TABLE ${ifNotExists ? 'IF NOT EXISTS ' : ''}${table.path()} (`;
  return [
    ...createEnums(m, table, columns),
    concat([head, join(parts, ', '), ')']),
    ...(withIndexes ? all('indices', index) : []),
  ];
};

const onTable =
  (statements: (m: Machine, table: Table, args: Value[]) => Str | Str[]): Translate =>
  (m, [given, ...args]) =>
    [statements(m, new Table(m, given), args)].flat();

const adding = (describe: Describe): Translate =>
  onTable((m, table, [options]) => table.alter(concat(['ADD ', describe(m, table, options)])));

const dropping = (prefix: string): Translate =>
  onTable((_, table, [given]) =>
    table.alter(`DROP CONSTRAINT ${quoteIdentifier(table.objectName(prefix, given))}`),
  );

const addColumn = (m: Machine, table: Table, column: Value): Str[] => [
  ...createEnums(m, table, [column]),
  ...[columnDefinition(m, table, column), ...keysOf(m, table, [column])].map((part) =>
    table.alter(concat(['ADD ', part])),
  ),
];

/** TypeORM compares the two definitions. Where the type differs, it drops the column and adds another. */
const changeColumn: Translate = (m, [given, from, to]) => {
  const table = new Table(m, given);
  const old = from instanceof Obj ? from : columnOf(m, nameOf(m, given), toPlain(from, m));
  if (!(old instanceof Obj && to instanceof Obj) || old.rest || to.rest) return undefined;
  const both = (key: string) => [old, to].map((each) => unwrap(option(m, each, key)));
  const differs = (...keys: string[]) =>
    keys.some((key) => {
      // An option that is left out means '' or false.
      const [before, after] = both(key).map((value) =>
        value === '' || (value === false && key !== 'default') ? undefined : (value ?? undefined),
      );
      return Array.isArray(before) ? toPlain(before, m) !== toPlain(after, m) : before !== after;
    });
  const isOpen = (key: string) => both(key).some((value) => value instanceof Unknown);
  if (['type', 'length', 'isArray', 'isNullable', 'isUnique'].some(isOpen)) return undefined;
  if (differs('type', 'length', 'isArray'))
    return [table.alter(`DROP COLUMN ${quoted(m, old)}`), ...addColumn(m, table, to)];
  if (differs('enum', 'enumName', 'isPrimary', 'isGenerated', 'generatedType', 'asExpression'))
    return undefined;

  const column = `ALTER COLUMN ${quoted(m, to)}`;
  const fallback = text(m, to, 'default');
  const key = describe(m, nameOf(m, given))?.columns.find(
    ({ name }) => name === nameOf(m, old),
  )?.uniqueKey;
  const uniqueness = flag(m, to, 'isUnique')
    ? concat(['ADD ', keyOn(m, table, 'UQ', [to])])
    : `DROP CONSTRAINT ${quoteIdentifier(key ?? UNKNOWN)}`;
  return [
    differs('name') && `RENAME COLUMN ${quoted(m, old)} TO ${quoted(m, to)}`,
    differs('precision', 'scale') && `${column} TYPE ${typeOf(m, table, to)}`,
    differs('isNullable') && `${column} ${flag(m, to, 'isNullable') ? 'DROP' : 'SET'} NOT NULL`,
    differs('isUnique') && uniqueness,
    differs('default') && `${column} ${fallback ? `SET DEFAULT ${fallback}` : 'DROP DEFAULT'}`,
  ].flatMap((change) => (change ? table.alter(change) : []));
};

const METHODS = new Map<string, Translate>(
  Object.entries({
    createTable,
    createSchema: (m, [name]) => [`CREATE SCHEMA IF NOT EXISTS ${quoted(m, name)}`],
    dropSchema: (m, [name, , cascade]) => [
      `DROP SCHEMA IF EXISTS ${quoted(m, name)}${cascade ? ' CASCADE' : ''}`,
    ],
    dropTable: onTable(
      (_, table, [ifExists]) => `DROP TABLE ${ifExists ? 'IF EXISTS ' : ''}${table.path()}`,
    ),
    renameTable: onTable((m, table, [name]) => table.alter(`RENAME TO ${quoted(m, name)}`)),
    addColumn: onTable((m, table, [column]) => addColumn(m, table, column)),
    changeColumn,
    dropColumn: onTable((m, table, [column]) => table.alter(`DROP COLUMN ${quoted(m, column)}`)),
    renameColumn: onTable((m, table, [from, to]) =>
      table.alter(`RENAME COLUMN ${quoted(m, from)} TO ${quoted(m, to)}`),
    ),
    createPrimaryKey: onTable((m, table, [columns, name]) =>
      table.alter(concat(['ADD ', keyOn(m, table, 'PK', spread(m, columns), name)])),
    ),
    createForeignKey: adding(foreignKey),
    createUniqueConstraint: adding(unique),
    createCheckConstraint: adding(check),
    createExclusionConstraint: adding(exclusion),
    dropForeignKey: dropping('FK'),
    dropUniqueConstraint: dropping('UQ'),
    dropCheckConstraint: dropping('CHK'),
    dropExclusionConstraint: dropping('XCL'),
    createIndex: onTable((m, table, [options]) => index(m, table, options)),
    dropIndex: onTable(
      (_, table, [given]) => `DROP INDEX ${table.path(table.objectName('IDX', given))}`,
    ),
  } satisfies Record<string, Translate>),
);

/** How to read a method of the query runner. Those in the plural take a list. */
export function typeormMethod(name: string): Translate | undefined {
  const singular = name.replace(/Indices$/, 'Index').replace(/s$/, '');
  const translate = METHODS.get(singular);
  if (!translate || singular === name) return translate;
  return (m, [table, items]) => {
    const argsOf = (item: Value) =>
      translate === changeColumn
        ? ['oldColumn', 'newColumn'].map((key) => option(m, item, key))
        : [item];
    const all = spread(m, items).map((item) => translate(m, [table, ...argsOf(item)]));
    return all.every((each) => each !== undefined) ? all.flat() : undefined;
  };
}
