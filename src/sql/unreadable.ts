import { UNKNOWN } from '../source/sql-text';
import { bareColumn } from './expression';
import { splitQualifiedName, tokensOf, tokenValue } from './lexer';
import { altersTable, type Name, type Operation } from './operations';
import { isStar } from './query';
import { toName } from './read-nodes';
import { readQuery } from './read-query';

/** Statements that define no table, key or index, whatever their unknown parts hold. */
const DEFINES_NO_TABLE =
  /^(insert|update|delete|select|with|merge|values|copy|truncate|comment|grant|revoke|analyze|notify|refresh|set\s+(?!search_path)|(create|alter|drop)\s+(or\s+replace\s+)?(constraint\s+)?(view|function|procedure|trigger|policy|sequence|role|user|database|extension|publication|default)|create\s+schema|alter\s+table\s+\S+\s+((en|dis)able\s+(trigger|row)|owner\s+to))\b/i;

const MATERIALIZED_VIEW =
  /^create\s+materialized\s+view\s+(?:if\s+not\s+exists\s+)?((?:"[^"]*"|[^\s("])+)/i;

const BEFORE_TABLE_NAME = new Set(['if', 'not', 'exists', 'only', 'concurrently']);

/** The names after TABLE, INDEX and ON, for SQL that can't be parsed. An index stands for its table. */
export function tablesNamedIn(sql: string): Name[] {
  const names: Name[] = [];
  let parts: string[] | undefined;
  let expectName = false;
  for (const token of tokensOf(sql)) {
    const value = tokenValue(sql, token);
    const keyword = token.kind === 'word' ? value : '';
    if (parts && expectName && keyword !== 'on' && /word|quoted/.test(token.kind)) {
      if (parts.length > 0 || !BEFORE_TABLE_NAME.has(keyword)) expectName = !parts.push(value);
    } else if (parts && value === '.') {
      expectName = true;
    } else {
      if (parts?.length) names.push(toName(parts));
      parts = ['table', 'index', 'on'].includes(keyword) ? [] : undefined;
      expectName = true;
    }
  }
  if (parts?.length) names.push(toName(parts));
  return names
    .filter(({ name }) => !name.includes(UNKNOWN))
    .map((name) => (name.schema?.includes(UNKNOWN) ? { name: name.name } : name));
}

export function unreadable(reason: string, sql = ''): Operation {
  return {
    kind: 'unreadable',
    reason,
    tables: DEFINES_NO_TABLE.test(sql) ? [] : tablesNamedIn(sql),
  };
}

/** What is left to say about a statement with parts that are only known when it runs. */
export function unknownParts(sql: string): Operation[] {
  if (DEFINES_NO_TABLE.test(sql)) return [];
  const reason = sql.startsWith(UNKNOWN)
    ? 'the statement is only known when the migration runs'
    : 'a part of the statement is only known when the migration runs';
  const operation = unreadable(reason, sql);
  const view = MATERIALIZED_VIEW.exec(sql)?.[1];
  // Later statements must not take it for a table.
  if (view && !view.includes(UNKNOWN)) {
    const table = toName(splitQualifiedName(view));
    const how = { ifNotExists: true, replace: false, temporary: false, withData: true };
    return [
      operation,
      {
        kind: 'createFromQuery',
        relation: 'materializedView',
        table,
        ...how,
        ...readQuery(undefined),
      },
    ];
  }
  // An index on a table that isn't known may be the one that some foreign key needs.
  const keys = new RegExp(`\\bindex\\b.*\\bon\\b[^(]*${UNKNOWN}[^(]*\\((.*)`, 'is').exec(sql)?.[1];
  if (keys === undefined) return [operation];
  const columns = [...tokensOf(keys)].map((token) => tokenValue(keys, token));
  return [{ ...operation, columns } as Operation];
}

/** Fields of an operation that hold values: not knowing one leaves the schema known. */
const VALUE_FIELDS = new Set([
  'default',
  'using',
  'bound',
  'value',
  'values',
  'strings',
  'query',
  'targets',
  'arbiter',
  'owner',
  'options',
  'target',
  'checks',
  'check',
  'members',
  'changes',
  'neighbour',
  'server',
]);

function hasUnknownName(value: unknown): boolean {
  if (typeof value === 'string') return value.includes(UNKNOWN);
  if (typeof value !== 'object' || value === null) return false;
  if ('kind' in value && value.kind === 'check') return false;
  return Object.entries(value).some(
    ([field, child]) => !VALUE_FIELDS.has(field) && hasUnknownName(child),
  );
}

/** Whether an unknown part of the operation leaves some table, key, index or type unknown. */
export function hidesDefinition(operation: Operation): boolean {
  switch (operation.kind) {
    case 'query':
      return false;
    case 'createFromQuery': {
      const {
        table,
        references: { outputs, tables },
      } = operation;
      const copies = outputs.some((each) => isStar(each) || bareColumn(each.expression));
      return hasUnknownName([table, outputs.map(({ name }) => name), copies && tables]);
    }
    case 'createRoutine':
      return hasUnknownName(operation.definition.name);
    case 'dropRoutine':
    case 'alterRoutine':
      return hasUnknownName(operation.routine.name);
    case 'publish':
      return hasUnknownName(operation.tables.map(({ table }) => table));
    case 'alterTable':
      return (
        altersTable(operation) &&
        hasUnknownName([
          operation.table,
          operation.alterations.filter(({ kind }) => kind !== 'toggle'),
        ])
      );
    default:
      if ('object' in operation) return hasUnknownName(operation.table);
      return !operation.kind.startsWith('use') && hasUnknownName(operation);
  }
}

/** Whether the operation is on some other object, whose name is unknown. */
export function hidesObject(operation: Operation): boolean {
  return 'name' in operation
    ? hasUnknownName(operation.name)
    : 'table' in operation && hasUnknownName(operation.table);
}
