/** Reads CREATE TABLE and the statements like it: foreign tables, composite types, views and CREATE TABLE AS. */
import type {
  CreateStmt,
  IntoClause,
  Node,
  PartitionBoundSpec,
  PartitionSpec,
  RangeVar,
  TableLikeClause,
} from 'libpg-query';
import { repeatedIn } from './faults';
import { altering } from './objects';
import type {
  ColumnDefinition,
  ConstraintDefinition,
  Expression,
  LikeClause,
  Operation,
  OperationOf,
  PartitionBound,
} from './operations';
import { isStar } from './query';
import { readColumn, validateNotNulls } from './read-columns';
import { readConstraint, readKeyExpression } from './read-constraints';
import {
  findNodes,
  nodesOf,
  readExpression,
  readName,
  readOption,
  readRelation,
  readStrings,
  unwrap,
} from './read-nodes';
import { readQuery } from './read-query';
import { readStoredExpression } from './read-stored-expression';
import type { StatementText } from './statement-text';
import { readStorageOptions, validateStorageOptions } from './storage-options';

/** Bits of PostgreSQL's TableLikeOption. */
const LIKE = { constraints: 4, defaults: 8, generated: 16, identity: 32, indexes: 64 };

function readLike({ relation, options = 0 }: TableLikeClause): LikeClause {
  return {
    like: readRelation(relation),
    constraints: (options & LIKE.constraints) !== 0,
    defaults: (options & LIKE.defaults) !== 0,
    generated: (options & LIKE.generated) !== 0,
    identity: (options & LIKE.identity) !== 0,
    indexes: (options & LIKE.indexes) !== 0,
  };
}

function readRangeBound(source: StatementText, nodes: Node[] = []): Expression[] {
  let open: string | undefined;
  return nodes.map((node) => {
    const word = readStrings(unwrap(node, 'ColumnRef')?.fields).join();
    if (open && word !== open) source.reject(`only ${open} can follow ${open} in a bound`);
    if (unwrap(node, 'A_Const')?.isnull) source.reject("a range bound can't be NULL");
    if (!/^m(in|ax)value$/.test(word))
      return readStoredExpression(source, node, 'a partition bound', false);
    open = word;
    return readExpression(node);
  });
}

export function readPartitionBound(
  source: StatementText,
  bound: PartitionBoundSpec = {},
): PartitionBound {
  const { strategy, modulus = 0, remainder = 0, listdatums = [] } = bound;
  if (strategy === 'r')
    return {
      kind: 'range',
      from: readRangeBound(source, bound.lowerdatums),
      to: readRangeBound(source, bound.upperdatums),
    };
  if (strategy === 'l')
    return {
      kind: 'list',
      values: listdatums.map((node) =>
        readStoredExpression(source, node, 'a partition bound', false),
      ),
    };
  if (strategy !== 'h') return { kind: 'default' };
  if (remainder >= modulus)
    source.reject("a hash partition's remainder must be less than its modulus");
  return { kind: 'hash', modulus, remainder };
}

export function validatePlace(
  source: StatementText,
  relation: RangeVar | undefined,
  onCommit = 'ONCOMMIT_NOOP',
): void {
  const { relpersistence, schemaname = 'pg_temp' } = relation ?? {};
  const isTemporary = relpersistence === 't' || relation?.schemaname === 'pg_temp';
  if (onCommit !== 'ONCOMMIT_NOOP' && !isTemporary)
    source.reject('ON COMMIT is only for temporary tables');
  if (relpersistence === 'u' && isTemporary) source.reject("a temporary table can't be unlogged");
  // The catalog doesn't follow a table that goes at COMMIT.
  if (onCommit === 'ONCOMMIT_DROP') source.mayChange('everything', [relation?.relname ?? '']);
  if (/^pg_(catalog|toast)$/.test(schemaname))
    source.reject(`nothing can be created in \`${schemaname}\``);
  if (relpersistence === 't' && !schemaname.startsWith('pg_temp')) {
    source.reject(`a temporary relation can't be in the schema \`${schemaname}\``);
  }
}

export function readTableMethod(source: StatementText, name: string): Operation {
  if (/^(btree|hash|gist|gin|spgist|brin)$/.test(name))
    source.reject(`${name} is a method for indexes, not for tables`);
  return altering('access method', name);
}

/** A foreign table's rows lie elsewhere, so nothing here could enforce a key. */
export function rejectKeys(source: StatementText, constraints: ConstraintDefinition[]): void {
  if (constraints.some(({ kind }) => kind !== 'check' && kind !== 'notNull'))
    source.reject("a foreign table can't have a key");
}

function readElements(
  source: StatementText,
  { tableElts = [] }: CreateStmt,
  noun: 'column' | 'attribute',
) {
  const elements: (ColumnDefinition | LikeClause)[] = [];
  const constraints: ConstraintDefinition[] = [];
  const names = new Set<string>();
  for (const node of tableElts) {
    if ('ColumnDef' in node) {
      const { colname = '', location } = node.ColumnDef;
      const [origin, firstFault] = [source.itemAt(location), source.faults.length];
      if (names.has(colname)) source.reject(`the ${noun} \`${colname}\` is listed twice`);
      names.add(colname);
      const column = readColumn(source, node.ColumnDef, origin, noun === 'attribute');
      for (const fault of source.faults.slice(firstFault)) fault.origin = origin;
      elements.push(column);
      constraints.push(...column.constraints);
    } else if ('TableLikeClause' in node) {
      elements.push(readLike(node.TableLikeClause));
    } else if ('Constraint' in node) {
      const constraint = readConstraint(
        source,
        node.Constraint,
        source.itemAt(node.Constraint.location),
      );
      if (constraint) constraints.push(constraint);
    }
  }
  validateNotNulls(source, nodesOf(tableElts, 'ColumnDef'), nodesOf(tableElts, 'Constraint'));
  return { elements, constraints };
}

function readPartitionKey(
  source: StatementText,
  create: CreateStmt,
  { strategy, partParams }: PartitionSpec,
) {
  const keys = nodesOf(partParams, 'PartitionElem');
  if (create.inhRelations && !create.partbound) source.reject("a partitioned table can't inherit");
  if (create.accessMethod) source.needsVersion(17, 'USING on a partitioned table');
  if (create.relation?.relpersistence === 'u')
    source.rejectOn({ refusedFrom: 18 }, "a partitioned table can't be unlogged");
  if (
    readStorageOptions(create.options).some(({ namespace, name }) => !namespace && name !== 'oids')
  )
    source.reject(
      "a partitioned table can't have storage parameters",
      'Set them on each partition.',
    );
  if (strategy === 'PARTITION_STRATEGY_LIST' && keys.length > 1)
    source.reject('PARTITION BY LIST takes only one column');
  if (findNodes(create.tableElts, 'Constraint').some(({ is_no_inherit: isAlone }) => isAlone))
    source.reject("a partitioned table can't have a NO INHERIT constraint");
  if (keys.some(({ expr }) => expr && 'RowExpr' in expr))
    source.reject("a partition key can't be a row", 'Leave out the inner brackets.');
  return {
    strategy: strategy?.replace('PARTITION_STRATEGY_', '').toLowerCase(),
    partitionBy: keys.map((key) => readKeyExpression(source, key, 'a partition key')),
    partitionClasses: keys.map(({ opclass }) => readStrings(opclass).at(-1)),
  };
}

export function readCreateTable(
  source: StatementText,
  create: CreateStmt,
  relation: OperationOf<'createTable'>['relation'] = 'table',
  server?: string,
): Operation[] {
  const { partbound, partspec, ofTypename, accessMethod, options } = create;
  const table = readRelation(create.relation);
  const { elements, constraints } = readElements(
    source,
    create,
    relation === 'compositeType' ? 'attribute' : 'column',
  );
  if (relation === 'foreignTable') rejectKeys(source, constraints);
  if (constraints.filter(({ kind }) => kind === 'primary').length > 1)
    source.reject(
      `\`${table.name}\` is given more than one primary key`,
      'For a key of several columns, write PRIMARY KEY (a, b) once.',
    );
  if (constraints.some((each) => 'index' in each && each.usingIndex))
    source.reject('a new table has no index to use');
  if (
    (ofTypename ?? partbound) &&
    elements.some((each) => 'name' in each && each.generation === 'identity')
  )
    source.reject("a partition or a typed table can't define an identity column");
  validatePlace(source, create.relation, create.oncommit);
  if (!accessMethod) validateStorageOptions(source, 'table', options);
  const parents = nodesOf(create.inhRelations, 'RangeVar').map(readRelation);
  const persistence = create.relation?.relpersistence;
  const operation: Operation = {
    kind: 'createTable',
    relation,
    table,
    ifNotExists: create.if_not_exists ?? false,
    persistence: persistence === 't' ? 'temporary' : persistence === 'u' ? 'unlogged' : 'permanent',
    elements,
    constraints,
    inherits: partbound ? [] : parents,
    partitionOf: partbound && parents[0],
    bound: partbound && readPartitionBound(source, partbound),
    hypertableColumn: readOption(options, 'partition_column'),
    ofType: ofTypename && readName(ofTypename.names),
    server,
    ...(partspec && readPartitionKey(source, create, partspec)),
  };
  return accessMethod ? [operation, readTableMethod(source, accessMethod)] : [operation];
}

export function readCreateFromQuery(
  source: StatementText,
  relation: OperationOf<'createFromQuery'>['relation'],
  into: IntoClause = {},
  node?: Node,
  { ifNotExists = false, replace = false } = {},
): Operation {
  const names = readStrings(into.colNames);
  const { query, references } = readQuery(node, names);
  const { outputs } = query;
  const twice = repeatedIn(outputs.flatMap((output) => (!isStar(output) && output.name) || []));
  validatePlace(source, into.rel, into.onCommit);
  if (!into.accessMethod)
    validateStorageOptions(source, relation === 'view' ? 'view' : 'table', into.options);
  if (twice !== undefined)
    source.reject(`two result columns are called \`${twice}\``, 'Rename one with AS.');
  if (names.length > outputs.length && !outputs.some(isStar))
    source.reject('it lists more columns than its query has');
  if (relation !== 'table' && unwrap(node, 'SelectStmt')?.intoClause)
    source.reject("a view's query can't have INTO");
  if (relation !== 'table' && into.rel?.relpersistence === 'u')
    source.reject("a view can't be unlogged");
  return {
    kind: 'createFromQuery',
    relation,
    table: readRelation(into.rel),
    ifNotExists,
    replace,
    temporary: into.rel?.relpersistence === 't',
    query,
    references,
    withData: !into.skipData,
  };
}
