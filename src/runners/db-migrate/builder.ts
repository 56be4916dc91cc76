import { BOXED } from '../../js/calls';
import type { Machine } from '../../js/machine';
import { entriesOf, getMember, restOf } from '../../js/members';
import { concat, isStr, join, type Str } from '../../js/text';
import { Obj, toPlain, truthOf, type Value } from '../../js/values';
import { UNKNOWN } from '../../source/sql-text';
import { literalOf } from '../script/client';
import { clause, flag, option, quoted, quotedList, type Translate } from '../script/options';

/** db-migrate's names for types. Its PostgreSQL driver passes any other name through. */
const TYPES = new Map([
  ['string', 'VARCHAR'],
  ['int', 'INTEGER'],
  ['datetime', 'TIMESTAMP'],
  ['blob', 'BYTEA'],
  ['binary', 'BYTEA'],
]);

function typeOf(m: Machine, spec: Value): string {
  const written = toPlain(spec instanceof Obj ? getMember(m, spec, 'type') : spec, m);
  if (flag(m, spec, 'primaryKey') && flag(m, spec, 'autoIncrement'))
    return written === 'bigint' ? 'BIGSERIAL' : 'SERIAL';
  const length = option(m, spec, 'length');
  const type = TYPES.get(written) ?? written;
  const zone = flag(m, spec, 'timezone') ? ' WITH TIME ZONE' : '';
  return `${type}${length && type !== 'text' ? `(${toPlain(length, m)})` : ''}${zone}`;
}

function defaultOf(m: Machine, value: Value): string {
  if (!(value instanceof Obj)) return literalOf(value);
  // `new String('now()')`, `{ raw }` and `{ special }` are SQL rather than a literal.
  const sql = [BOXED, 'raw', 'special'].map((key) => getMember(m, value, key)).find(Boolean);
  return toPlain(sql ?? value, m);
}

function column(m: Machine, columnName: Value, spec: Value, inlineKey: boolean): Str {
  const fallback = option(m, spec, 'defaultValue');
  return clause(
    m,
    spec,
    `${quoted(m, columnName)} ${typeOf(m, spec)}`,
    inlineKey && flag(m, spec, 'primaryKey') && 'PRIMARY KEY',
    flag(m, spec, 'notNull') && 'NOT NULL',
    flag(m, spec, 'unique') && 'UNIQUE',
    fallback !== undefined && `DEFAULT ${defaultOf(m, fallback)}`,
  );
}

function addForeignKey(m: Machine, [table, parent, key, mapping, rules]: Value[]): string[] {
  const pairs = entriesOf(m, mapping);
  const rule = (event: string): string => toPlain(option(m, rules, event) ?? 'NO ACTION', m);
  const side = (index: 0 | 1): string =>
    quotedList(
      m,
      pairs.map((pair) => pair[index]),
    ) || UNKNOWN;
  return [
    `ALTER TABLE ${quoted(m, table)} ADD CONSTRAINT ${quoted(m, key)} FOREIGN KEY (${side(0)}) ` +
      `REFERENCES ${quoted(m, parent)} (${side(1)}) ON DELETE ${rule('onDelete')} ON UPDATE ${rule('onUpdate')}`,
  ];
}

function foreignKeyOf(m: Machine, table: Value, columnName: string, spec: Value): Str[] {
  const key = option(m, spec, 'foreignKey');
  if (!(key instanceof Obj)) return [];
  const [parent, keyName, mapping, rules] = ['table', 'name', 'mapping', 'rules'].map((each) =>
    getMember(m, key, each),
  );
  const pairs = isStr(mapping) ? new Obj([[columnName, mapping]]) : mapping;
  return addForeignKey(m, [table, parent, keyName, pairs, rules]).map((sql) => clause(m, key, sql));
}

function createTable(m: Machine, [table, definition]: Value[]): Str[] {
  const nested = option(m, definition, 'columns');
  const specs = nested instanceof Obj ? nested : definition;
  const columns = entriesOf(m, specs);
  const key = columns.filter(([, spec]) => flag(m, spec, 'primaryKey')).map(([each]) => each);
  const parts = columns.map(([each, spec]) => column(m, each, spec, key.length === 1));
  if (restOf(specs)) parts.push(`${UNKNOWN} ${UNKNOWN}`);
  if (key.length > 1) parts.push(`PRIMARY KEY (${quotedList(m, key)})`);
  const guard = flag(m, definition, 'ifNotExists') ? 'IF NOT EXISTS ' : '';
  return [
    concat([`CREATE TABLE ${guard}${quoted(m, table)} (`, join(parts, ', '), ')']),
    ...columns.flatMap(([each, spec]) => foreignKeyOf(m, table, each, spec)),
  ];
}

function changeColumn(m: Machine, [table, columnName, spec]: Value[]): string[] {
  const alter = `ALTER TABLE ${quoted(m, table)}`;
  const alterColumn = `${alter} ALTER COLUMN ${quoted(m, columnName)}`;
  const [unique, fallback] = [option(m, spec, 'unique'), option(m, spec, 'defaultValue')];
  const key = quoted(m, `${toPlain(table, m)}_${toPlain(columnName, m)}_key`);
  const type = option(m, spec, 'type') && typeOf(m, spec);
  return [
    `${alterColumn} ${flag(m, spec, 'notNull') ? 'SET' : 'DROP'} NOT NULL`,
    unique === true && `${alter} ADD CONSTRAINT ${key} UNIQUE (${quoted(m, columnName)})`,
    unique === false && `${alter} DROP CONSTRAINT ${key}`,
    `${alterColumn} ${fallback === undefined ? 'DROP DEFAULT' : `SET DEFAULT ${defaultOf(m, fallback)}`}`,
    isStr(type) && `${alterColumn} TYPE ${type} USING ${quoted(m, columnName)}::${type}`,
  ].filter((statement) => statement !== false);
}

/** The statements that db-migrate's PostgreSQL driver sends for each method of its builder. */
export const DB_MIGRATE_METHODS = new Map<string, Translate>(
  Object.entries({
    createTable,
    changeColumn,
    addForeignKey,
    dropTable: (m, [table, options]) => [
      `DROP TABLE ${flag(m, options, 'ifExists') ? 'IF EXISTS ' : ''}${quoted(m, table)}`,
    ],
    truncate: (m, [table]) => [`TRUNCATE ${quoted(m, table)}`],
    renameTable: (m, [table, to]) => [`ALTER TABLE ${quoted(m, table)} RENAME TO ${quoted(m, to)}`],
    addColumn: (m, [table, added, spec]) => [
      concat([`ALTER TABLE ${quoted(m, table)} ADD COLUMN `, column(m, added, spec, false)]),
      ...foreignKeyOf(m, table, toPlain(added, m), spec),
    ],
    removeColumn: (m, [table, removed]) => [
      `ALTER TABLE ${quoted(m, table)} DROP COLUMN ${quoted(m, removed)}`,
    ],
    renameColumn: (m, [table, from, to]) => [
      `ALTER TABLE ${quoted(m, table)} RENAME COLUMN ${quoted(m, from)} TO ${quoted(m, to)}`,
    ],
    addIndex: (m, [table, index, columns, unique]) => [
      `CREATE ${truthOf(unique) ? 'UNIQUE ' : ''}INDEX ${quoted(m, index)} ON ${quoted(m, table)} (${quotedList(m, columns)})`,
    ],
    removeIndex: (m, args) => [`DROP INDEX ${quoted(m, args.at(-1))}`],
    removeForeignKey: (m, [table, key]) => [
      `ALTER TABLE ${quoted(m, table)} DROP CONSTRAINT ${quoted(m, key)}`,
    ],
    insert: (m, [table, columns, values]) => {
      const row = columns instanceof Obj ? entriesOf(m, columns) : undefined;
      const literals = (row?.map(([, value]) => value) ?? [values].flat()).map(literalOf);
      const targets = quotedList(m, row?.map(([key]) => key) ?? columns);
      return [`INSERT INTO ${quoted(m, table)} (${targets}) VALUES (${literals.join(', ')})`];
    },
  } satisfies Record<string, Translate>),
);
