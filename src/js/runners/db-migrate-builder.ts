import { UNKNOWN } from '../../source/sql-text';
import type { Machine } from '../machine';
import { entriesOf, getMember, restOf } from '../members';
import { quoteIdentifier } from '../sql-shape';
import { isStr } from '../text';
import { isFunction, Obj, toPlain, truthOf, type Value } from '../values';
import { literalOf } from './client';

/** db-migrate's names for types. Its PostgreSQL driver passes any other name through. */
const TYPES = new Map([
  ['string', 'VARCHAR'],
  ['int', 'INTEGER'],
  ['datetime', 'TIMESTAMP'],
  ['blob', 'BYTEA'],
  ['binary', 'BYTEA'],
]);

const name = (m: Machine, value: Value): string => quoteIdentifier(toPlain(value, m));

const names = (m: Machine, value: Value): string =>
  [value]
    .flat()
    .map((each) => name(m, each instanceof Obj ? getMember(m, each, 'name') : each))
    .join(', ');

const option = (m: Machine, spec: Value, key: string): Value =>
  spec instanceof Obj ? getMember(m, spec, key) : undefined;

const flag = (m: Machine, spec: Value, key: string): boolean =>
  truthOf(option(m, spec, key)) === true;

function typeOf(m: Machine, spec: Value): string {
  const written = toPlain(spec instanceof Obj ? getMember(m, spec, 'type') : spec, m);
  if (flag(m, spec, 'autoIncrement')) return written === 'bigint' ? 'BIGSERIAL' : 'SERIAL';
  const length = option(m, spec, 'length');
  const type = TYPES.get(written) ?? written;
  const zone = flag(m, spec, 'timezone') ? ' WITH TIME ZONE' : '';
  return `${type}${length && type !== 'text' ? `(${toPlain(length, m)})` : ''}${zone}`;
}

function defaultOf(m: Machine, value: Value): string {
  if (!(value instanceof Obj)) return literalOf(value);
  // `new String('now()')`, `{ raw }` and `{ special }` are SQL rather than a literal.
  return toPlain(getMember(m, value, 'raw') ?? getMember(m, value, 'special') ?? value, m);
}

function column(m: Machine, columnName: Value, spec: Value, inlineKey: boolean): string {
  const fallback = option(m, spec, 'defaultValue');
  return [
    `${name(m, columnName)} ${typeOf(m, spec)}`,
    inlineKey && flag(m, spec, 'primaryKey') && 'PRIMARY KEY',
    flag(m, spec, 'notNull') && 'NOT NULL',
    flag(m, spec, 'unique') && 'UNIQUE',
    fallback !== undefined && `DEFAULT ${defaultOf(m, fallback)}`,
  ]
    .filter(Boolean)
    .join(' ');
}

function addForeignKey(m: Machine, [table, parent, key, mapping, rules]: Value[]): string[] {
  const pairs = entriesOf(m, mapping);
  const rule = (event: string): string => toPlain(option(m, rules, event) ?? 'NO ACTION', m);
  const side = (index: 0 | 1): string =>
    names(
      m,
      pairs.map((pair) => pair[index]),
    ) || UNKNOWN;
  return [
    `ALTER TABLE ${name(m, table)} ADD CONSTRAINT ${name(m, key)} FOREIGN KEY (${side(0)}) ` +
      `REFERENCES ${name(m, parent)} (${side(1)}) ON DELETE ${rule('onDelete')} ON UPDATE ${rule('onUpdate')}`,
  ];
}

function foreignKeyOf(m: Machine, table: Value, columnName: string, spec: Value): string[] {
  const key = option(m, spec, 'foreignKey');
  if (!(key instanceof Obj)) return [];
  const [parent, keyName, mapping, rules] = ['table', 'name', 'mapping', 'rules'].map((each) =>
    getMember(m, key, each),
  );
  const pairs = isStr(mapping) ? new Obj([[columnName, mapping]]) : mapping;
  return addForeignKey(m, [table, parent, keyName, pairs, rules]);
}

function createTable(m: Machine, [table, definition]: Value[]): string[] {
  const nested = option(m, definition, 'columns');
  const specs = nested instanceof Obj ? nested : definition;
  const columns = entriesOf(m, specs);
  const key = columns.filter(([, spec]) => flag(m, spec, 'primaryKey')).map(([each]) => each);
  const parts = columns.map(([each, spec]) => column(m, each, spec, key.length === 1));
  if (restOf(specs)) parts.push(`${UNKNOWN} ${UNKNOWN}`);
  if (key.length > 1) parts.push(`PRIMARY KEY (${names(m, key)})`);
  const guard = flag(m, definition, 'ifNotExists') ? 'IF NOT EXISTS ' : '';
  return [
    `CREATE TABLE ${guard}${name(m, table)} (${parts.join(', ')})`,
    ...columns.flatMap(([each, spec]) => foreignKeyOf(m, table, each, spec)),
  ];
}

function changeColumn(m: Machine, [table, columnName, spec]: Value[]): string[] {
  const alter = `ALTER TABLE ${name(m, table)}`;
  const alterColumn = `${alter} ALTER COLUMN ${name(m, columnName)}`;
  const [unique, fallback] = [option(m, spec, 'unique'), option(m, spec, 'defaultValue')];
  const key = name(m, `${toPlain(table, m)}_${toPlain(columnName, m)}_key`);
  const type = option(m, spec, 'type') && typeOf(m, spec);
  return [
    `${alterColumn} ${flag(m, spec, 'notNull') ? 'SET' : 'DROP'} NOT NULL`,
    unique === true && `${alter} ADD CONSTRAINT ${key} UNIQUE (${name(m, columnName)})`,
    unique === false && `${alter} DROP CONSTRAINT ${key}`,
    `${alterColumn} ${fallback === undefined ? 'DROP DEFAULT' : `SET DEFAULT ${defaultOf(m, fallback)}`}`,
    isStr(type) && `${alterColumn} TYPE ${type} USING ${name(m, columnName)}::${type}`,
  ].filter((statement) => statement !== false);
}

type Translate = (m: Machine, args: Value[]) => string[];

const METHODS = new Map<string, Translate>(
  Object.entries({
    createTable,
    changeColumn,
    addForeignKey,
    dropTable: (m, [table, options]) => [
      `DROP TABLE ${flag(m, options, 'ifExists') ? 'IF EXISTS ' : ''}${name(m, table)}`,
    ],
    renameTable: (m, [table, to]) => [`ALTER TABLE ${name(m, table)} RENAME TO ${name(m, to)}`],
    addColumn: (m, [table, added, spec]) => [
      `ALTER TABLE ${name(m, table)} ADD COLUMN ${column(m, added, spec, true)}`,
      ...foreignKeyOf(m, table, toPlain(added, m), spec),
    ],
    removeColumn: (m, [table, removed]) => [
      `ALTER TABLE ${name(m, table)} DROP COLUMN ${name(m, removed)}`,
    ],
    renameColumn: (m, [table, from, to]) => [
      `ALTER TABLE ${name(m, table)} RENAME COLUMN ${name(m, from)} TO ${name(m, to)}`,
    ],
    addIndex: (m, [table, index, columns, unique]) => [
      `CREATE ${unique === true ? 'UNIQUE ' : ''}INDEX ${name(m, index)} ON ${name(m, table)} (${names(m, columns)})`,
    ],
    removeIndex: (m, args) => [`DROP INDEX ${name(m, args.at(-1))}`],
    removeForeignKey: (m, [table, key]) => [
      `ALTER TABLE ${name(m, table)} DROP CONSTRAINT ${name(m, key)}`,
    ],
    insert: (m, [table, columns, values]) => {
      const row = columns instanceof Obj ? entriesOf(m, columns) : undefined;
      const literals = (row?.map(([, value]) => value) ?? [values].flat()).map(literalOf);
      const targets = names(m, row?.map(([key]) => key) ?? columns);
      return [`INSERT INTO ${name(m, table)} (${targets}) VALUES (${literals.join(', ')})`];
    },
  } satisfies Record<string, Translate>),
);

/** The statements that db-migrate's PostgreSQL driver sends for a builder method, if we know it. */
export function translate(m: Machine, method: string, args: Value[]): string[] | undefined {
  return METHODS.get(method)?.(
    m,
    args.filter((arg) => !isFunction(arg)),
  );
}
