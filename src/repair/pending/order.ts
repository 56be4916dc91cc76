/** Which statements may run before an action that used to precede them. Any doubt keeps the order. */
import type { Operation } from '../../sql/operations';
import type { Subject } from './cures';
import { wordsIn, type Sent } from '../../history/clauses';

/** A statement as its cures leave it. */
export interface Remainder {
  sent: Sent;
  text: string;
  words: ReadonlySet<string>;
}

export const operationsOf = ({ commands }: Sent): Operation[] =>
  commands.flatMap(({ operations }) => operations);

const ON_ROWS = /^(query|insert|modify|useValues|callFunction|refresh|analyze)$/;

/** Whether it only reads or writes rows. */
export function isAboutRows(sent: Sent): boolean {
  const operations = operationsOf(sent);
  return operations.length > 0 && operations.every(({ kind }) => ON_ROWS.test(kind));
}

const has = ({ words }: Remainder, ...wanted: readonly (string | undefined)[]) =>
  wanted.some((word) => word !== undefined && words.has(word));

export const searchesRows = (statement: Remainder): boolean =>
  operationsOf(statement.sent).some(({ kind }) => /^(query|modify|createFromQuery)$/.test(kind)) &&
  has(statement, 'select', 'update', 'delete', 'merge', 'conflict');

/** Whether it takes away, renames or retypes the table or one of the columns. */
function reshapes({ sent }: Remainder, { kind, table, columns }: Subject): boolean {
  // NOT NULL outlives a change of type, which builders send along with it.
  const matters = kind === 'notNull' ? ['dropColumn'] : ['dropColumn', 'setType'];
  return operationsOf(sent).some((operation) => {
    if (operation.kind === 'renameColumn') return columns.includes(operation.name);
    if (operation.kind === 'dropRelation')
      return operation.names.some(({ name }) => name === table);
    if (operation.kind !== 'alterTable') return /^(rename|move)Relation$/.test(operation.kind);
    return operation.alterations.some(
      (each) =>
        matters.includes(each.kind) &&
        'column' in each &&
        columns.some((name) => name === each.column),
    );
  });
}

export function mustFollow(statement: Remainder, subject: Subject): boolean {
  const { kind, table, name, columns } = subject;
  if (has(statement, name)) return true;
  if (!has(statement, table)) return false;
  if (reshapes(statement, subject)) return true;
  const namesColumn = has(statement, ...columns);
  const operations = operationsOf(statement.sent);
  const alters = (wanted: string) =>
    operations.some(
      (each) => each.kind === 'alterTable' && each.alterations.some(({ kind }) => kind === wanted),
    );
  const copies = operations.some((each) => each.kind === 'createTable') && has(statement, 'like');
  if (copies || alters('attachPartition')) return true;
  const filter = wordsIn(
    /\b(?:where|join|using|(?:order|group)\s+by)\b[^]*/i.exec(statement.text)?.[0] ?? '',
  );
  const usesIndex =
    (searchesRows(statement) && columns.some((column) => filter.has(column))) ||
    has(statement, 'analyze');
  switch (kind) {
    case 'index':
      return usesIndex;
    case 'key': {
      const refers = new RegExp(String.raw`\breferences\s+(\S+\.)?"?([^\s"(]+)`, 'gi');
      const targets = Array.from(statement.text.matchAll(refers), ([, , to]) => to);
      const isTarget = targets.some((to) => to === table || to?.toLowerCase() === table);
      return (
        usesIndex || isTarget || has(statement, 'conflict', 'group') || alters('dropConstraint')
      );
    }
    case 'droppedKey':
      return isAboutRows(statement.sent);
    case 'constraint':
      return namesColumn && alters('setNotNull');
    case 'notNull':
      return namesColumn && (alters('setNotNull') || has(statement, 'identity', 'primary'));
    case 'droppedIndex':
      return false;
  }
}

/** Whether a statement that only adds columns may run before some statements on rows. */
export function mayPrecede(statement: Remainder, earlier: readonly Remainder[]): boolean {
  const added = operationsOf(statement.sent).flatMap((operation) =>
    operation.kind === 'alterTable'
      ? operation.alterations.map((each) => each.kind === 'addColumn' && each.column.name)
      : false,
  );
  const names = added.filter((name) => name !== false);
  return (
    names.length > 0 &&
    names.length === added.length &&
    earlier.every((each) => isAboutRows(each.sent) && !has(each, '*', ...names))
  );
}
