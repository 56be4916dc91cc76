/** Definitions of tables and partitions that are wrong whatever the schema holds. */
import type { CreateStmt, PartitionBoundSpec, RangeVar } from 'libpg-query';
import { nodesOf, readStrings, unwrap } from '../read-nodes';
import type { StatementText } from '../statement-text';
import { columnFaults, constraintFaults, notNullFaults } from './column-faults';
import { expressionFaults } from './expression-faults';
import { fault, faultOn, repeatedIn, type Demand } from './model';
import { optionFaults, readStorageOptions } from './storage-options';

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
  yield* notNullFaults(columns, constraints);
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
