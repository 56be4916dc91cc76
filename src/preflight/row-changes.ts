/** Notes what a pending statement may do to the rows, as the answers about those are then in doubt. */
import type { Effects } from '../sql/effects';
import type { OperationOf } from '../sql/operations';
import type { Deploy } from './deploy';
import { familyOf, keysTo, type Relation } from './model';
import { subject } from './questions';

/** `cause` names the statement. A generated column may follow any of the others. */
export function doubtColumns(table: Relation, names: readonly string[], cause: string): void {
  for (const column of table.columns)
    if (names.includes(column.name) || column.isGenerated)
      column.value = { sql: column.value.sql, doubt: `${cause} may change \`${column.name}\`` };
}

/** The table's partitions and children, and the tables that it is part of. */
function sharingRows({ database }: Deploy, table: Relation): Relation[] {
  const above = [...database.relations].filter((each) => familyOf(each).includes(table));
  return [...new Set([...familyOf(table), ...above])];
}

/** The words of some code, with those of all the functions that it may call. */
function wordsReached({ database }: Deploy, words: readonly string[]): Set<string> {
  const all = new Set(words);
  for (const word of all)
    for (const inner of database.routines.get(word)?.words ?? []) all.add(inner);
  return all;
}

const WRITES = ['insert', 'update', 'delete', 'merge', 'truncate', 'copy', 'refresh'];

/** For code that isn't followed: it may write to any table that it names, or to any at all with EXECUTE. */
export function runsCode(deploy: Deploy, written: readonly string[], cause: string): void {
  const words = wordsReached(deploy, written);
  const isDynamic = words.has('execute');
  if (!isDynamic && !WRITES.some((word) => words.has(word))) return;
  for (const table of deploy.database.relations) {
    if (!isDynamic && !words.has(table.name)) continue;
    const names = table.columns.map(({ name }) => name);
    for (const each of sharingRows(deploy, table)) {
      Object.assign(each, { gains: cause, loses: cause });
      doubtColumns(each, isDynamic ? names : names.filter((name) => words.has(name)), cause);
    }
  }
}

/** For SQL that may change the schema in ways that aren't followed. */
export function doubtNames(deploy: Deploy, effects: Effects | undefined, cause: string): void {
  if (effects?.groups.length === 0) return;
  for (const name of effects?.names ?? ['*']) deploy.doubts.set(name, `${cause} may change that`);
}

export function callFunction(deploy: Deploy, name: string): void {
  const cause = `the call of \`${name}()\` ${deploy.current.place}`;
  const words = [...wordsReached(deploy, [name])];
  runsCode(deploy, words, cause);
  const names = words.includes('execute') ? undefined : words;
  if (words.some((word) => /^(create|alter|drop|execute)$/.test(word)))
    doubtNames(deploy, { groups: ['everything'], names }, cause);
}

interface Write {
  adds?: boolean;
  removes?: boolean;
  columns?: string[];
}

function write(deploy: Deploy, table: Relation, how: Write, cause: string, seen = new Set()): void {
  const { adds, removes, columns = [] } = how;
  for (const each of sharingRows(deploy, table)) {
    if (adds) each.gains = cause;
    if (removes) each.loses = cause;
    if (columns.length > 0) doubtColumns(each, columns, cause);
    const triggered = [...each.triggers.values()];
    runsCode(deploy, triggered, `a trigger of ${cause}`);
    if (columns.length > 0 && triggered.length > 0)
      doubtColumns(each, [...wordsReached(deploy, triggered)], `a trigger of ${cause}`);
    for (const { child, key } of keysTo(deploy.database, each)) {
      const isReached = removes ?? key.parentColumns.some(({ name }) => columns.includes(name));
      if (!key.acts || !isReached || seen.has(key)) continue;
      const keyColumns = key.columns.map(({ name }) => name);
      write(deploy, child, { removes, columns: keyColumns }, cause, seen.add(key));
    }
  }
}

function empty(deploy: Deploy, table: Relation, cause: string): void {
  write(deploy, table, { removes: true }, cause);
  if (deploy.current.isUncertain || table.triggers.size > 0) return;
  for (const each of familyOf(table))
    Object.assign(each, { isEmpty: true, gains: undefined, loses: undefined });
}

/** `words` are those of the whole statement. */
export function changeRows(
  deploy: Deploy,
  operation: OperationOf<'insert' | 'modify' | 'truncate'>,
  words: ReadonlySet<string>,
): void {
  const verb = operation.kind === 'modify' ? operation.verb : operation.kind.toUpperCase();
  const cause = `the ${verb} ${deploy.current.place}`;
  if (operation.kind === 'truncate') {
    const tables = new Set(operation.tables.flatMap((name) => deploy.relation(name) ?? []));
    for (const table of tables) {
      if (operation.only.length > 0) write(deploy, table, { removes: true }, cause);
      else empty(deploy, table, cause);
      if (operation.cascade)
        for (const { child } of keysTo(deploy.database, table)) tables.add(child);
    }
    return;
  }
  const table = deploy.relation(operation.table, operation.table.name.startsWith('pg_'));
  if (!table) return;
  const targets = (operation.targets ?? []).map(({ name }) => name);
  deploy.columns(table, targets);
  for (const change of deploy.current.changes)
    if (
      change.kind === 'insertNulls' &&
      operation.kind === 'insert' &&
      change.table.name === table.name
    )
      deploy.notKnown(
        `This INSERT leaves ${subject(table, change.columns)} null, and fails if its query returns a row.`,
        'nulls',
      );
  if (table.noun === 'view') {
    const names = table.reads.map(({ name }) => name);
    runsCode(deploy, ['update', ...names, ...table.triggers.values()], cause);
  } else if (operation.kind === 'insert') {
    const upserts = words.has('conflict') && words.has('update');
    write(deploy, table, { adds: true, columns: upserts ? [...words] : [] }, cause);
  } else if (verb === 'UPDATE') write(deploy, table, { columns: targets }, cause);
  else if (operation.wholeTable && !words.has('using') && !words.has('only'))
    empty(deploy, table, cause);
  else write(deploy, table, { removes: true }, cause);
}
