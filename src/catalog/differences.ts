/** How the schema differs from what it was at a checkpoint, as far as the history is sure of both. */
import { columnsIn, describeExpression, functionsIn, walk } from '../sql/expression';
import type { Expression } from '../sql/operations';
import { isHidden } from '../sql/placeholders';
import type { Catalog, Checkpoint } from './catalog';
import { keyColumn, keyNames, predicateText } from './index-facts';
import { Knowledge } from './knowledge';
import type { Column, Id, Index, Named, Table } from './model';
import { tableName } from './table-facts';
import { typeText } from './type-facts';

/** One thing that is compared. */
interface Item {
  /** As a message names it. */
  readonly title: string;
  readonly isSure: boolean;
  /** Set for a relation or a type. */
  readonly record?: Named;
  /** Whether a table is sure to have no other columns, or no other keys, than those listed. */
  readonly hasAll?: Record<Group, boolean>;
  /** Set for a column, an index or a foreign key, with its table's title. */
  readonly part?: { of: string; group: Group };
  /** A column's type, NOT NULL and default. */
  readonly traits?: string;
}

type Group = 'columns' | 'keys';
type Items = Map<string, Item>;

export type Difference =
  | { kind: 'left' | 'lost'; title: string }
  | { kind: 'changed'; title: string; before: string; after: string };

const RELATIONS = new Map([
  ['table', 'table'],
  ['view', 'view'],
  ['materializedView', 'materialized view'],
]);

/** What an expression mentions. The server would find `IN (1, 2)` the same as the `= ANY` that a dump makes of it. */
function gist(expression: Expression): string {
  const constants = [...walk(expression)].filter(({ kind }) => kind === 'constant');
  const parts = [...columnsIn(expression), ...functionsIn(expression)];
  return [...new Set([...parts, ...constants.map(describeExpression)])]
    .sort()
    .join()
    .replaceAll("'", '');
}

function definitionOf({ unique, method, keys, include, predicate }: Index): string {
  const parts = keys.map((key) => [
    keyColumn(key) ?? gist(key.expression),
    key.descending,
    key.nullsFirst,
  ]);
  return JSON.stringify([unique, method, parts, include, predicate && gist(predicate)]);
}

function traitsOf(catalog: Catalog, column: Column) {
  const { type, notNull, default: value, nullDefault, generation } = column;
  const words = [
    notNull && 'NOT NULL',
    (value ?? generation === 'serial') && 'with a default',
    nullDefault && type?.modifiers.length && 'DEFAULT NULL',
  ];
  return type && [typeText(catalog, type), ...words].filter(Boolean).join(' ');
}

function* partsOf(knows: Knowledge, table: Table, of: string): Generator<[string, Item]> {
  const { catalog } = knows;
  const name = tableName(table);
  for (const column of table.kind === 'table' ? table.columns : []) {
    const traits = traitsOf(catalog, column);
    const isSure = !!traits && !!knows.column(table, column.name) && !isHidden(column.name);
    const title = `the column \`${name}.${column.name}\``;
    yield [title, { title, traits, isSure, part: { of, group: 'columns' } }];
  }
  for (const index of table.indexes) {
    const noun =
      index.constraint === 'primary' ? 'primary key' : index.unique ? 'unique index' : 'index';
    const where = index.predicate ? ` WHERE ${predicateText(index)}` : '';
    const title = `the ${noun} on \`${name}(${keyNames(index).join(', ')})${where}\``;
    yield [
      name + definitionOf(index),
      { title, isSure: knows.key(table, index), part: { of, group: 'keys' } },
    ];
  }
  for (const key of table.foreignKeys) {
    const parent = catalog.table(key.references);
    const title = `the foreign key from \`${name}(${key.columns.join(', ')})\` to \`${parent && tableName(parent)}\``;
    yield [title, { title, isSure: knows.key(table, key), part: { of, group: 'keys' } }];
  }
}

function itemsOf(catalog: Catalog, ids: readonly Id[]): Items {
  const knows = new Knowledge(catalog);
  const items = new Map<string, Item>();
  for (const id of ids) {
    const [table, type] = [catalog.table(id), catalog.type(id)];
    if (type?.kind === 'enum') {
      const title = `the enum type \`${tableName(type)}\``;
      items.set(title, { title, record: type, isSure: knows.type(type) });
    }
    const noun = table && RELATIONS.get(table.kind);
    if (!noun) continue;
    const title = `the ${noun} \`${tableName(table)}\``;
    const hasAll = { columns: knows.allColumns(table), keys: knows.allKeys(table) };
    items.set(title, { title, record: table, isSure: knows.record(table), hasAll });
    for (const entry of partsOf(knows, table, title)) items.set(...entry);
  }
  return items;
}

/** What `items` surely has and `others` surely lacks. A table stands for all its parts. */
function onlyIn(
  kind: 'left' | 'lost',
  items: Items,
  others: Items,
  lacks: (record: Named) => boolean,
): Difference[] {
  return [...items].flatMap(([key, { title, isSure, record, part }]) => {
    const isLacking = record ? lacks(record) : part && others.get(part.of)?.hasAll?.[part.group];
    return isSure && isLacking && !others.has(key) ? { kind, title } : [];
  });
}

/** The up part ran from `start` to `middle`, and the down part since. Rewinds the catalog to `start`. */
export function differencesSince(
  catalog: Catalog,
  start: Checkpoint,
  middle: Checkpoint,
): Difference[] {
  const knows = new Knowledge(catalog);
  if (!knows.nothingMadeSince({ order: start.counter }, ['views', 'keys'])) return [];
  const ids = catalog.changedSince(start);
  const isNowDoubted = catalog.doubts.since(start);
  const after = itemsOf(catalog, ids);
  const seesAll = !catalog.facts.hasOlderSchema && knows.seesAll('views');
  catalog.rewind(start);
  const before = itemsOf(catalog, ids);
  // What the down part creates may have been there without the history's knowing.
  const wasMissing = ({ id, name }: Named) => knows.name(name) && (seesAll || id <= middle.counter);
  const changed = [...after].flatMap(([key, { title, traits = '', isSure }]): Difference[] => {
    const old = before.get(key);
    return isSure && old?.isSure && old.traits && old.traits !== traits
      ? [{ kind: 'changed', title, before: old.traits, after: traits }]
      : [];
  });
  return [
    ...onlyIn('left', after, before, wasMissing),
    ...onlyIn('lost', before, after, ({ name }) => !isNowDoubted('name', name)),
    ...changed,
  ];
}
