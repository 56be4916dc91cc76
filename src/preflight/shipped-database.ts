/** The database as the shipped migrations describe it, for writing the queries with no connection. */
import type { Catalog, Table } from '../catalog';
import { notNullColumn } from '../sql/expression';
import { columnIn, nameAsSql, storedColumn, UNREAD } from './formulas';
import { formulaOf, newRelation, type Database, type Formula, type Relation } from './model';
import { NOUNS } from './relations';

/** The history keeps only the outline of an expression. */
const ON_SERVER: Formula = { ...UNREAD, doubt: 'its definition has to be read from the server' };

function addMembers(relation: Relation, table: Table, byId: Map<number, Relation>): void {
  const columns = (owner: Relation, names: readonly string[]) =>
    names.flatMap((name) => columnIn(owner, name) ?? []);
  for (const {
    name,
    keys,
    include,
    predicate,
    unique,
    nullsNotDistinct,
    ...rest
  } of table.indexes) {
    relation.members.push({
      ...{ kind: 'index', name, unique, nullsNotDistinct, valid: true },
      keys: keys.map(({ expression }) => {
        const column = expression.kind === 'column' && columnIn(relation, expression.name);
        return column ? formulaOf(column) : ON_SERVER;
      }),
      predicate: predicate && ON_SERVER,
      included: columns(relation, include),
      operators: rest.operators,
      constraint: rest.constraint,
    });
  }
  for (const { name, validated: valid, noInherit = false, expression } of table.checks) {
    const required = notNullColumn(expression);
    const column = required !== undefined && columnIn(relation, required);
    const condition = column ? { parts: [column, ' IS NOT NULL'] } : ON_SERVER;
    relation.members.push({ kind: 'check', name, valid, noInherit, condition });
  }
  for (const { name, validated: valid, acts = false, ...key } of table.foreignKeys) {
    const parent = byId.get(key.references);
    if (!parent) continue;
    relation.members.push({
      ...{ kind: 'foreign', name, valid, acts, parent, matchesFully: false },
      columns: columns(relation, key.columns),
      parentColumns: columns(parent, key.referencedColumns),
    });
  }
}

export function shippedDatabase(catalog: Catalog): Database {
  const byId = new Map<number, Relation>();
  for (const { id, schema, name, kind, columns, partitionBy } of catalog.tables()) {
    const relation = newRelation({ schema, name, noun: NOUNS[kind], isPartial: true });
    relation.stored = nameAsSql({ schema, name });
    relation.isPartitioned = partitionBy !== undefined;
    relation.columns = columns.map(({ name: column, type, notNull, generatedFrom }) =>
      storedColumn(column, {
        type: type?.name ?? '',
        isArray: type?.array ?? false,
        notNull,
        isGenerated: generatedFrom !== undefined,
      }),
    );
    byId.set(id, relation);
  }
  for (const table of catalog.tables()) {
    const relation = byId.get(table.id) as Relation;
    relation.children = catalog.childrenOf(table).flatMap(({ id }) => byId.get(id) ?? []);
    addMembers(relation, table, byId);
  }
  return {
    isLive: false,
    searchPath: ['public'],
    schemas: new Set(['public', ...catalog.schemas()]),
    relations: new Set(byId.values()),
    types: new Set(
      catalog.types().map((type) => ({
        schema: type.schema,
        name: type.name,
        labels: type.kind === 'enum' ? [...type.values] : undefined,
      })),
    ),
    routines: new Map(catalog.routines().map(({ name, words }) => [name, { words }])),
    extensions: new Map(),
  };
}

/** The names of all that the shipped migrations lead to. */
export function namesIn(catalog: Catalog): Set<string> {
  const members = catalog
    .tables()
    .flatMap((table) => [table, ...table.indexes, ...table.foreignKeys, ...table.checks]);
  return new Set([...members, ...catalog.types(), ...catalog.objects()].map(({ name }) => name));
}
