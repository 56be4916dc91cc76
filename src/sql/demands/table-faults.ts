/** Definitions of tables, columns, keys and indexes that are wrong whatever the schema holds. */
import type {
  ColumnDef,
  Constraint,
  CreateStmt,
  IndexStmt,
  PartitionBoundSpec,
  RangeVar,
} from 'libpg-query';
import { findNodes, nodesOf, readStrings, readType, unwrap } from '../read-nodes';
import type { StatementText } from '../statement-text';
import { expressionFaults } from './expression-faults';
import { fault, faultOn, repeatedIn, type Demand, type DemandOf } from './model';
import { sequenceFaults } from './read-sequences';
import { optionFaults, readStorageOptions } from './storage-options';

export const SYSTEM_COLUMNS = new Set(['tableoid', 'cmax', 'xmax', 'cmin', 'xmin', 'ctid']);
export const PSEUDO_TYPES =
  /^(unknown|record|cstring|void|trigger|internal|any(array|element|enum)?)$/;
/** INDEX_MAX_KEYS */
const MAX_KEY_COLUMNS = 32;

export function* constraintFaults(constraint: Constraint, inColumn: boolean): Generator<Demand> {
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
  if (contype !== 'CONSTR_IDENTITY')
    yield* optionFaults(
      constraint.access_method ?? (constraint.without_overlaps ? 'gist' : 'btree'),
      constraint.options,
    );
}

export function* storageFaults(
  type: DemandOf<'typeTakes'>['type'],
  compression = 'default',
  storage = 'default',
): Generator<Demand> {
  if (!/^(pglz|lz4|default)$/.test(compression))
    yield fault(`\`${compression}\` is no compression method`, 'Use pglz or lz4.');
  if (!/^(plain|main|external|extended|default)$/i.test(storage))
    yield fault(`\`${storage}\` is no kind of storage`);
  if (compression !== 'default') yield { kind: 'typeTakes', type, feature: 'compression' };
  if (/^(main|ext)/i.test(storage)) yield { kind: 'typeTakes', type, feature: 'storage' };
}

/** In a column's definition, DEFERRABLE and ENFORCED are clauses of their own that follow a constraint. */
function* attributeFaults(clauses: Constraint[]): Generator<Demand> {
  let last = '';
  for (const { contype = '' } of clauses) {
    if (!contype.startsWith('CONSTR_ATTR')) last = contype;
    else if (contype.endsWith('ENFORCED')) {
      if (!/CHECK|FOREIGN/.test(last))
        yield fault('ENFORCED can only follow a check or a foreign key');
    } else if (!/PRIMARY|UNIQUE|FOREIGN/.test(last))
      yield fault('DEFERRABLE can only follow a key');
  }
}

/** A foreign table's rows lie elsewhere, so nothing here could enforce a key. */
export function* foreignTableFaults(tree: unknown): Generator<Demand> {
  if (
    findNodes(tree, 'Constraint').some(({ contype = '' }) =>
      /PRIMARY|UNIQUE|EXCLUSION|FOREIGN/.test(contype),
    )
  )
    yield fault("a foreign table can't have a key");
}

/** The clauses of which a column can have only one, by their constraint type. */
const FILLERS = new Map<string | undefined, string>([
  ['CONSTR_DEFAULT', 'a default'],
  ['CONSTR_IDENTITY', 'an identity'],
  ['CONSTR_GENERATED', 'a generation expression'],
]);

export function* columnFaults(definition: ColumnDef): Generator<Demand> {
  const { colname = '', typeName, constraints, compression, storage_name: storage } = definition;
  const column = `\`${colname}\``;
  const type = typeName && readType(typeName);
  const isSerial = /^((small|big)?serial|serial[248])$/.test(type?.name ?? '');
  if (SYSTEM_COLUMNS.has(colname)) yield fault(`${column} is the name of a system column`);
  if (isSerial && type?.array) yield fault(`${column} can't be an array of serial`);
  if (typeName?.setof) yield fault(`${column} can't be declared SETOF`);
  if (type && !type.schema && PSEUDO_TYPES.test(type.name)) {
    yield fault(`${column} can't have the pseudo-type ${type.name}`);
  }
  if (type) yield* storageFaults(type, compression, storage);
  const clauses = nodesOf(constraints, 'Constraint');
  yield* attributeFaults(clauses);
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

export function* boundFaults(bound: PartitionBoundSpec | undefined): Generator<Demand> {
  const { strategy, modulus = 0, remainder = 0, listdatums = [] } = bound ?? {};
  if (strategy === 'h' && remainder >= modulus) {
    yield fault("a hash partition's remainder must be less than its modulus");
  }
  if (strategy === 'h' && modulus < 1) yield fault("a hash partition's modulus must be at least 1");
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
  if (/^pg_(catalog|toast)$/.test(schemaname))
    yield fault(`nothing can be created in \`${schemaname}\``);
  if (relpersistence === 't' && !schemaname.startsWith('pg_temp')) {
    yield fault(`a temporary relation can't be in the schema \`${schemaname}\``);
  }
}

export function* readTableMethod(name: string): Generator<Demand> {
  if (/^(btree|hash|gist|gin|spgist|brin)$/.test(name))
    yield fault(`${name} is a method for indexes, not for tables`);
  yield { kind: 'alter', object: 'access method', name: { name } };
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
  if (!create.accessMethod) yield* optionFaults('table', create.options);
  else yield* readTableMethod(create.accessMethod);
  if (
    all.some(({ contype }) => contype === 'CONSTR_IDENTITY') &&
    (create.ofTypename ?? partbound)
  ) {
    yield fault("a partition or a typed table can't define an identity column");
  }
  yield* boundFaults(partbound);
  if (!partspec) return;
  const keys = nodesOf(partspec.partParams, 'PartitionElem');
  if (inhRelations && !partbound) yield fault("a partitioned table can't inherit");
  if (create.accessMethod)
    yield faultOn({ acceptedFrom: 17 }, 'USING on a partitioned table needs version 17');
  if (relation?.relpersistence === 'u')
    yield faultOn({ refusedFrom: 18 }, "a partitioned table can't be unlogged");
  if (
    readStorageOptions(create.options).some(({ namespace, name }) => !namespace && name !== 'oids')
  ) {
    yield fault("a partitioned table can't have storage parameters", 'Set them on each partition.');
  }
  if (partspec.strategy === 'PARTITION_STRATEGY_LIST' && keys.length > 1) {
    yield fault('PARTITION BY LIST takes only one column');
  }
  if (all.some(({ is_no_inherit: alone }) => alone)) {
    yield fault("a partitioned table can't have a NO INHERIT constraint");
  }
  for (const { expr } of keys) {
    yield* expressionFaults(expr, 'a partition key');
    if (expr && 'RowExpr' in expr)
      yield fault("a partition key can't be a row", 'Leave out the inner brackets.');
  }
}

export function* indexFaults(index: IndexStmt): Generator<Demand> {
  const { accessMethod: method = 'btree' } = index;
  const keys = nodesOf(index.indexParams, 'IndexElem');
  const included = nodesOf(index.indexIncludingParams, 'IndexElem');
  for (const { expr } of keys) yield* expressionFaults(expr, 'an index');
  yield* expressionFaults(index.whereClause, "an index's WHERE");
  if (included.some(({ expr }) => expr)) yield fault('INCLUDE takes only plain columns');
  if (keys.length + included.length > MAX_KEY_COLUMNS) {
    yield fault(`an index takes at most ${MAX_KEY_COLUMNS} columns`);
  }
  if (
    included.some(
      ({ opclass, collation, ordering = '', nulls_ordering: nulls = '' }) =>
        opclass ?? collation ?? /ASC|DESC|FIRST|LAST/.test(ordering + nulls),
    )
  ) {
    yield fault('a column in INCLUDE takes no order, collation or operator class');
  }
  if (keys.some(({ expr }) => expr && 'RowExpr' in expr))
    yield fault("an index's column can't be a row", 'Leave out the inner brackets.');
  for (const { opclass, opclassopts: options } of keys) {
    const name = readStrings(opclass).at(-1) ?? '';
    if (options && /^(btree|hash)$/.test(method)) yield fault(`${name} takes no parameters`);
    yield* optionFaults(name, options);
  }
  yield* optionFaults(method, index.options);
}
