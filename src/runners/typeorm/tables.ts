/** The tables and columns that TypeORM reads from the database, as the catalog knows them. */
import type { Machine } from '../../js/machine';
import { copyOf } from '../../js/members';
import {
  knownString,
  Native,
  record,
  Unknown,
  unknown,
  withFunctions,
  type Obj,
  type Value,
} from '../../js/values';
import { UNKNOWN } from '../../source/sql-text';
import type { ColumnFacts } from '../script/database';
import { serverOf } from '../script/server';

/** TypeORM has a loaded column's type as `regtype` spells it. */
const TYPE_NAMES = new Map(
  Object.entries({
    int2: 'smallint',
    int4: 'integer',
    int8: 'bigint',
    float4: 'real',
    float8: 'double precision',
    bool: 'boolean',
    bpchar: 'character',
    varchar: 'character varying',
    varbit: 'bit varying',
    timestamp: 'timestamp without time zone',
    timestamptz: 'timestamp with time zone',
    time: 'time without time zone',
    timetz: 'time with time zone',
  }),
);
const HAS_LENGTH = /^(?:bpchar|varchar|bit|varbit)$/;

/** Gives a column's options the method that `TableColumn` has. */
export function clonable(column: Obj): Obj {
  column.props.set('clone', new Native((_, m, self) => copyOf(m, self, 1)));
  return column;
}

function loadedColumn({ name, type, isEnum, notNull, hasDefault, ...keys }: ColumnFacts): Value {
  if (!type) return withFunctions(record({ name }), {});
  const [first, second] = type.modifiers;
  const hasLength = HAS_LENGTH.test(type.name);
  return clonable(
    record({
      name,
      type: isEnum ? 'enum' : (TYPE_NAMES.get(type.name) ?? type.name),
      ...(isEnum && { enumName: type.name, enum: new Unknown() }),
      length: hasLength ? String(first ?? '') : '',
      ...(!hasLength && { precision: first, scale: second }),
      isArray: type.array,
      isNullable: !notNull,
      default: hasDefault ? UNKNOWN : undefined,
      isPrimary: keys.isPrimary,
      isUnique: keys.uniqueKey !== undefined,
      isGenerated: hasDefault && keys.isPrimary ? unknown : false,
    }),
  );
}

export function describe(m: Machine, table: string) {
  const [name = '', schema] = table.split('.').reverse();
  return serverOf(m).describe(name, schema);
}

export function columnOf(m: Machine, table: string, name: string | undefined): Value {
  const facts = describe(m, table);
  const column = facts?.columns.find((each) => each.name === name);
  if (column) return loadedColumn(column);
  return facts?.isComplete && name !== undefined ? undefined : unknown;
}

/** What `getTable` gives. Its keys and indexes are unknown. */
export function loadedTable(m: Machine, name: Value): Value {
  const facts = describe(m, knownString(name) ?? '');
  const columns = facts?.columns.map((each) => [each.name, loadedColumn(each)] as const) ?? [];
  const table = record({
    name,
    ...(facts?.isComplete && { columns: columns.map(([, each]) => each) }),
  });
  return withFunctions(table, {
    findColumnByName([given]) {
      const wanted = knownString(given);
      const found = columns.find(([each]) => each === wanted)?.[1];
      return found ?? (facts?.isComplete && wanted !== undefined ? undefined : unknown);
    },
  });
}
