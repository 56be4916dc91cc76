/** Definitions of tables, columns, keys and indexes that are wrong whatever the schema holds. */
import type {
  AlterTableCmd,
  ColumnDef,
  Constraint,
  CreateStmt,
  IndexStmt,
  Node,
  PartitionBoundSpec,
  RangeVar,
} from 'libpg-query';
import {
  findNodes,
  isOptionOn,
  nodesOf,
  readOption,
  readStrings,
  readType,
  unwrap,
} from '../read-nodes';
import type { StatementText } from '../statement-text';
import { expressionFaults } from './expression-faults';
import { fault, type Demand } from './model';
import { sequenceFaults } from './sequence-faults';

export const SYSTEM_COLUMNS = new Set(['tableoid', 'cmax', 'xmax', 'cmin', 'xmin', 'ctid']);
const PSEUDO_TYPES = /^(unknown|record|cstring|void|trigger|internal|any(array|element|enum)?)$/;
/** INDEX_MAX_KEYS */
const MAX_KEY_COLUMNS = 32;

export function repeatedIn(names: readonly string[]): string | undefined {
  const seen = new Set<string>();
  return names.find((name) => seen.size === seen.add(name).size);
}

function* constraintFaults(constraint: Constraint, inColumn: boolean): Generator<Demand> {
  const { contype, raw_expr: expression, keys, fk_attrs: from, pk_attrs: to } = constraint;
  if (contype === 'CONSTR_DEFAULT') yield* expressionFaults(expression, 'a default', false);
  if (contype === 'CONSTR_CHECK') yield* expressionFaults(expression, 'a check');
  if (contype === 'CONSTR_GENERATED') yield* expressionFaults(expression, 'a generated column');
  const used = findNodes(expression, 'ColumnRef').map(({ fields }) => readStrings(fields).join());
  const system = used.find((name) => SYSTEM_COLUMNS.has(name) && name !== 'tableoid');
  if (system) yield fault(`a stored expression can't use the system column \`${system}\``);
  const twice = repeatedIn(readStrings(keys ?? to));
  if (twice !== undefined) yield fault(`the key lists \`${twice}\` twice`);
  const count = inColumn ? 1 : from?.length;
  if (to && to.length !== count) {
    yield fault("the foreign key's two lists of columns differ in length");
  }
  const own = inColumn ? undefined : readStrings(from);
  const unset = readStrings(constraint.fk_del_set_cols).find((name) => own && !own.includes(name));
  if (unset !== undefined) yield fault(`ON DELETE SET names \`${unset}\`, which isn't in the key`);
  yield* optionFaults(contype === 'CONSTR_IDENTITY' ? undefined : constraint.options);
}

/** The clauses of which a column can have only one, by their constraint type. */
const FILLERS = new Map<string | undefined, string>([
  ['CONSTR_DEFAULT', 'a default'],
  ['CONSTR_IDENTITY', 'an identity'],
  ['CONSTR_GENERATED', 'a generation expression'],
]);

function* columnFaults({ colname = '', typeName, constraints }: ColumnDef): Generator<Demand> {
  const column = `\`${colname}\``;
  const type = typeName && readType(typeName);
  const isSerial = /^((small|big)?serial|serial[248])$/.test(type?.name ?? '');
  if (SYSTEM_COLUMNS.has(colname)) yield fault(`${column} is the name of a system column`);
  if (isSerial && type?.array) yield fault(`${column} can't be an array of serial`);
  if (typeName?.setof) yield fault(`${column} can't be declared SETOF`);
  if (type && !type.schema && PSEUDO_TYPES.test(type.name)) {
    yield fault(`${column} can't have the pseudo-type ${type.name}`);
  }
  const clauses = nodesOf(constraints, 'Constraint');
  const clause = (wanted: string) => clauses.find(({ contype }) => contype === wanted);
  const fillers = clauses.flatMap(({ contype }) => FILLERS.get(contype) ?? []);
  const [first, second] = isSerial ? ['the default of a serial', ...fillers] : fillers;
  if (first && second) {
    yield fault(`${column} has both ${first} and ${second === first ? 'another' : second}`);
  }
  const identity = clause('CONSTR_IDENTITY');
  if (clause('CONSTR_NULL') && (isSerial || identity || clause('CONSTR_NOTNULL'))) {
    yield fault(`${column} is declared both NULL and NOT NULL`);
  }
  if (identity && type && (type.array || !/^int[248]$/.test(type.name))) {
    yield fault(`the identity column ${column} must be smallint, integer or bigint`);
  }
  if (identity) yield* sequenceFaults(identity.options, type?.name);
  for (const each of clauses) yield* constraintFaults(each, true);
}

function* optionFaults(options: Node[] | undefined): Generator<Demand> {
  const fillfactor = Number(readOption(options, 'fillfactor') ?? 100);
  if (fillfactor < 10 || fillfactor > 100) yield fault('fillfactor must be from 10 to 100');
  for (const { defname = '', defnamespace } of nodesOf(options, 'DefElem')) {
    const value = readOption(options, defname) ?? '';
    const isNumber =
      /^(fillfactor|parallel_workers|autovacuum_\w+_(factor|threshold|age|limit))$/.test(defname);
    const isSwitch = /^(autovacuum_enabled|fastupdate|deduplicate_items)$/.test(defname);
    const isWrong = isNumber
      ? /^[a-z]+$/i.test(value)
      : isSwitch && !/^([tfyno][a-z]*|[01])$/i.test(value);
    if (isWrong && !defnamespace) yield fault(`\`${value}\` is no value for ${defname}`);
  }
  if (isOptionOn(options, 'oids')) {
    yield fault('tables WITH OIDS went in version 12');
  }
}

function* boundFaults(bound: PartitionBoundSpec | undefined): Generator<Demand> {
  const { strategy, modulus = 0, remainder = 0, listdatums = [] } = bound ?? {};
  if (strategy === 'h' && remainder >= modulus) {
    yield fault("a hash partition's remainder must be less than its modulus");
  }
  for (const value of listdatums) yield* expressionFaults(value, 'a partition bound', false);
  for (const values of [bound?.lowerdatums, bound?.upperdatums]) {
    let open: string | undefined;
    for (const value of values ?? []) {
      const word = readStrings(unwrap(value, 'ColumnRef')?.fields).join();
      if (open && word !== open) yield fault(`only ${open} can follow ${open} in a bound`);
      if (/^m(in|ax)value$/.test(word)) open = word;
      else yield* expressionFaults(value, 'a partition bound', false);
      if (unwrap(value, 'A_Const')?.isnull) yield fault("a range bound can't be NULL");
    }
  }
}

export function* placeFaults(
  relation: RangeVar | undefined,
  onCommit = 'ONCOMMIT_NOOP',
): Generator<Demand> {
  const { relpersistence, schemaname = 'pg_temp' } = relation ?? {};
  const isTemporary = relpersistence === 't' || relation?.schemaname === 'pg_temp';
  if (onCommit !== 'ONCOMMIT_NOOP' && !isTemporary)
    yield fault('ON COMMIT is only for temporary tables');
  if (relpersistence === 'u' && isTemporary) yield fault("a temporary table can't be unlogged");
  if (relpersistence === 't' && !schemaname.startsWith('pg_temp')) {
    yield fault(`a temporary relation can't be in the schema \`${schemaname}\``);
  }
}

export function* createTableFaults(create: CreateStmt, source: StatementText): Generator<Demand> {
  const { relation, partspec, partbound, inhRelations, oncommit } = create;
  const columns = nodesOf(create.tableElts, 'ColumnDef');
  const constraints = nodesOf(create.tableElts, 'Constraint');
  const twice = repeatedIn(columns.map(({ colname = '' }) => colname));
  if (twice !== undefined) {
    const second = columns.findLast(({ colname }) => colname === twice);
    yield fault(
      `the column \`${twice}\` is listed twice`,
      undefined,
      source.itemAt(second?.location),
    );
  }
  for (const column of columns) {
    for (const each of columnFaults(column)) {
      yield each.kind === 'fault' ? { ...each, origin: source.itemAt(column.location) } : each;
    }
  }
  for (const constraint of constraints) yield* constraintFaults(constraint, false);
  const all = [
    ...columns.flatMap((each) => nodesOf(each.constraints, 'Constraint')),
    ...constraints,
  ];
  if (all.filter(({ contype }) => contype === 'CONSTR_PRIMARY').length > 1) {
    yield fault(
      `\`${relation?.relname ?? ''}\` is given more than one primary key`,
      'For a key of several columns, write PRIMARY KEY (a, b) once.',
    );
  }
  if (all.some(({ indexname }) => indexname)) yield fault('a new table has no index to use');
  yield* placeFaults(relation, oncommit);
  yield* optionFaults(create.options);
  yield* boundFaults(partbound);
  if (!partspec) return;
  const keys = nodesOf(partspec.partParams, 'PartitionElem');
  if (inhRelations && !partbound) yield fault("a partitioned table can't inherit");
  if (readOption(create.options, 'fillfactor') !== undefined) {
    yield fault("a partitioned table can't have storage parameters", 'Set them on each partition.');
  }
  if (partspec.strategy === 'PARTITION_STRATEGY_LIST' && keys.length > 1) {
    yield fault('PARTITION BY LIST takes only one column');
  }
  if (all.some(({ is_no_inherit: alone, contype }) => alone && contype === 'CONSTR_CHECK')) {
    yield fault("a partitioned table can't have a NO INHERIT check");
  }
  for (const { expr } of keys) yield* expressionFaults(expr, 'a partition key');
}

export function* alterationFaults({ subtype, def }: AlterTableCmd): Generator<Demand> {
  const column = unwrap(def, 'ColumnDef');
  const constraint = unwrap(def, 'Constraint');
  if (subtype === 'AT_AddColumn' && column) yield* columnFaults(column);
  if (subtype === 'AT_AddConstraint' && constraint) yield* constraintFaults(constraint, false);
  if (subtype === 'AT_ColumnDefault') yield* expressionFaults(def, 'a default', false);
  if (subtype === 'AT_AlterColumnType') yield* expressionFaults(column?.raw_default, 'USING');
  if (subtype === 'AT_SetRelOptions') yield* optionFaults(unwrap(def, 'List')?.items);
  yield* boundFaults(unwrap(def, 'PartitionCmd')?.bound);
}

export function* indexFaults(index: IndexStmt): Generator<Demand> {
  const keys = nodesOf(index.indexParams, 'IndexElem');
  const included = nodesOf(index.indexIncludingParams, 'IndexElem');
  for (const { expr } of keys) yield* expressionFaults(expr, 'an index');
  yield* expressionFaults(index.whereClause, "an index's WHERE");
  if (included.some(({ expr }) => expr)) yield fault('INCLUDE takes only plain columns');
  if (keys.length + included.length > MAX_KEY_COLUMNS) {
    yield fault(`an index takes at most ${MAX_KEY_COLUMNS} columns`);
  }
  yield* optionFaults(index.options);
}
