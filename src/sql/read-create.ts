import type { CreateStmt, IndexStmt, IntoClause, Node, TableLikeClause } from 'libpg-query';
import type {
  ColumnDefinition,
  ConstraintDefinition,
  LikeClause,
  Operation,
  OperationOf,
  QueryColumn,
  RelationKind,
} from './operations';
import {
  readColumn,
  readConstraint,
  readIndexElement,
  readKeyExpression,
  readPartitionBound,
} from './read-definitions';
import {
  findNodes,
  isOptionOn,
  nodesOf,
  readExpression,
  readOption,
  readRelation,
  readStrings,
  readType,
  toName,
  unwrap,
} from './read-nodes';
import { readQuery } from './read-query';
import type { StatementText } from './statement-text';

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

export function readCreateTable(
  create: CreateStmt,
  source: StatementText,
  relation: OperationOf<'createTable'>['relation'] = 'table',
): Operation {
  const elements: (ColumnDefinition | LikeClause)[] = [];
  const constraints: ConstraintDefinition[] = [];
  for (const node of create.tableElts ?? []) {
    if ('ColumnDef' in node) {
      const column = readColumn(node.ColumnDef, source.itemAt(node.ColumnDef.location));
      elements.push(column);
      constraints.push(...column.constraints);
    } else if ('TableLikeClause' in node) {
      elements.push(readLike(node.TableLikeClause));
    } else if ('Constraint' in node) {
      const constraint = readConstraint(node.Constraint, source.itemAt(node.Constraint.location));
      if (constraint) constraints.push(constraint);
    }
  }
  const parents = nodesOf(create.inhRelations, 'RangeVar').map(readRelation);
  const persistence = create.relation?.relpersistence;
  return {
    kind: 'createTable',
    relation,
    table: readRelation(create.relation),
    ifNotExists: create.if_not_exists ?? false,
    persistence: persistence === 't' ? 'temporary' : persistence === 'u' ? 'unlogged' : 'permanent',
    elements,
    constraints,
    inherits: create.partbound ? [] : parents,
    partitionOf: create.partbound && parents[0],
    bound: create.partbound && readPartitionBound(create.partbound),
    strategy: create.partspec?.strategy?.replace('PARTITION_STRATEGY_', '').toLowerCase(),
    partitionBy:
      create.partspec &&
      nodesOf(create.partspec.partParams, 'PartitionElem').map(readKeyExpression),
    partitionClasses:
      create.partspec &&
      nodesOf(create.partspec.partParams, 'PartitionElem').map(({ opclass }) =>
        readStrings(opclass).at(-1),
      ),
    hypertableColumn: readOption(create.options, 'partition_column'),
    ofType: create.ofTypename && toName(readStrings(create.ofTypename.names)),
  };
}

export function readCreateIndex(index: IndexStmt): Operation {
  return {
    kind: 'createIndex',
    table: readRelation(index.relation),
    concurrently: index.concurrent ?? false,
    ifNotExists: index.if_not_exists ?? false,
    only: !index.relation?.inh,
    perChunk: isOptionOn(index.options, 'transaction_per_chunk'),
    index: {
      name: index.idxname,
      method: index.accessMethod ?? 'btree',
      unique: index.unique ?? false,
      nullsNotDistinct: index.nulls_not_distinct ?? false,
      keys: nodesOf(index.indexParams, 'IndexElem').map(readIndexElement),
      include: nodesOf(index.indexIncludingParams, 'IndexElem').map(({ name }) => name ?? ''),
      predicate: index.whereClause && readExpression(index.whereClause),
    },
  };
}

function readQueryColumns(query: Node | undefined): QueryColumn[] {
  let select = unwrap(query, 'SelectStmt');
  while (select?.larg) select = select.larg;
  if (!select?.targetList) return [{ allOf: [] }];
  const sources = findNodes(select.fromClause, 'RangeVar');
  // Behind a subquery or WITH, a name in FROM may not be the table of that name.
  const traceable =
    !select.withClause && findNodes(select.fromClause, 'RangeSubselect').length === 0;
  const tablesCalled = (alias: string | undefined) =>
    sources
      .filter((from) => traceable && (!alias || alias === (from.alias?.aliasname ?? from.relname)))
      .map(readRelation);
  return nodesOf(select.targetList, 'ResTarget').map(({ name, val }): QueryColumn => {
    const cast = unwrap(val, 'TypeCast');
    const fields = unwrap(cast?.arg ?? val, 'ColumnRef')?.fields;
    const parts = readStrings(fields);
    if (fields?.some((field) => 'A_Star' in field)) return { allOf: tablesCalled(parts.at(-1)) };
    const column = parts.at(-1);
    return {
      name: name ?? column ?? readStrings(unwrap(val, 'FuncCall')?.funcname).at(-1) ?? '?column?',
      type: cast && readType(cast.typeName),
      from: column === undefined ? undefined : { tables: tablesCalled(parts.at(-2)), column },
    };
  });
}

export function readCreateFromQuery(
  relation: RelationKind,
  into: IntoClause | undefined,
  query: Node | undefined,
  ifNotExists = false,
): Operation {
  return {
    kind: 'createFromQuery',
    relation,
    table: readRelation(into?.rel),
    ifNotExists,
    temporary: into?.rel?.relpersistence === 't',
    columns: readQueryColumns(query),
    columnNames: readStrings(into?.colNames),
    reads: findNodes(query, 'RangeVar').map(readRelation),
    query: readQuery(query).query,
    withData: !into?.skipData,
  };
}
