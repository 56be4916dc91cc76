/** Turns a migration's expression into SQL over the rows as they are stored. */
import { tokensOf, tokenValue } from '../sql/lexer';
import type { Name, TypeReference } from '../sql/operations';
import { isHidden } from '../sql/placeholders';
import { parseStatement } from '../sql/postgres-parser';
import { quoteIdentifier } from '../sql/quote';
import { findNodes, nodesOf, readStrings, readType, unwrap } from '../sql/read-nodes';
import {
  columnsOf,
  resolve,
  type Column,
  type Database,
  type DataType,
  type Formula,
  type Relation,
  type Value,
} from './model';

export const UNREAD: Formula = { parts: ['NULL'], doubt: "its expression can't be read" };

export const nameAsSql = ({ schema, name }: Name): string =>
  (schema === undefined ? [name] : [schema, name]).map(quoteIdentifier).join('.');

export function typeAsSql(type: TypeReference): string {
  // An interval's modifiers are a bit mask, and never make a value fail.
  const size = type.modifiers.length > 0 && type.name !== 'interval';
  const name = /^(char|bit)$/.test(type.name) ? `"${type.name}"` : nameAsSql(type);
  return `${name}${size ? `(${type.modifiers.join(', ')})` : ''}${type.array ? '[]' : ''}`;
}

export function storedColumn(name: string, facts?: Partial<Column>): Column {
  const value = { sql: quoteIdentifier(name) };
  return { name, type: '', isArray: false, notNull: false, isGenerated: false, value, ...facts };
}

/** A relation whose columns aren't all known is taken to have any that is asked for. */
export function columnIn(relation: Relation, name: string): Column | undefined {
  const found = relation.columns.find((column) => column.name === name);
  if (found ?? !relation.isPartial) return found;
  const column = storedColumn(name);
  relation.columns.push(column);
  return column;
}

/** The enum that a type is, if the deploy has made it differ from the server's. */
export function changedEnum(database: Database, type: Name): DataType | undefined {
  const found = resolve(database.types, type, database.searchPath);
  return found?.isChanged ? found : undefined;
}

/** Where the dotted name that starts at an offset ends. */
function endOfName(sql: string, start: number): number {
  let end = start;
  let wantsName = true;
  for (const token of tokensOf(sql, start)) {
    if (!wantsName && sql[token.start] !== '.') break;
    end = token.end;
    wantsName = !wantsName;
  }
  return end;
}

function doubtOfCall({ routines }: Database, name: string): string | undefined {
  const routine = routines.get(name);
  if (routine?.isChanged) return `the deploy defines \`${name}()\``;
  return routine?.isUnsafe ? `\`${name}()\` is volatile, so it isn't called` : undefined;
}

/** Text that the parser doesn't take as exactly one expression, with no subquery, is never sent. */
export function bind(database: Database, relation: Relation, text: string | undefined): Formula {
  if (text === undefined || isHidden(text)) return UNREAD;
  const head = 'SELECT ';
  const sql = head + text;
  const parsed = parseStatement(sql);
  const { targetList, ...rest } = ('node' in parsed && unwrap(parsed.node, 'SelectStmt')) || {};
  const [target, other] = nodesOf(targetList, 'ResTarget');
  const hasClauses = Object.keys(rest).some((key) => key !== 'op' && key !== 'limitOption');
  if (!target || other || target.name || hasClauses || findNodes(target, 'SubLink').length > 0)
    return UNREAD;

  const bytes = Buffer.from(sql);
  const offsetOf = (byte = 0) => bytes.toString('utf8', 0, byte).length;
  const swaps: { start: number; part: string | Column }[] = [];
  for (const { fields, location } of findNodes(target, 'ColumnRef')) {
    const name = readStrings(fields).at(-1) ?? '';
    const part = columnIn(relation, name);
    if (!part) return { ...UNREAD, doubt: `the column \`${name}\` isn't there` };
    swaps.push({ start: offsetOf(location), part });
  }
  for (const { typeName } of findNodes(target, 'TypeCast'))
    if (changedEnum(database, readType(typeName)))
      swaps.push({ start: offsetOf(typeName?.location), part: 'text' });

  const parts: Formula['parts'] = [];
  let copied = head.length;
  for (const { start, part } of swaps.sort((a, b) => a.start - b.start)) {
    parts.push(sql.slice(copied, start), part);
    copied = endOfName(sql, start);
  }
  const doubt = findNodes(target, 'FuncCall')
    .map(({ funcname }) => doubtOfCall(database, readStrings(funcname).at(-1) ?? ''))
    .find(Boolean);
  return { parts: [...parts, sql.slice(copied)].filter((part) => part !== ''), doubt };
}

/** The column that the formula is, and nothing more. */
export function loneColumn({ parts: [first, other] }: Formula): Column | undefined {
  return typeof first === 'string' || other !== undefined ? undefined : first;
}

function comparesOrder({ parts }: Formula): boolean {
  const sql = parts.filter((part) => typeof part === 'string').join(' ');
  const words = Array.from(tokensOf(sql.replaceAll('<>', '=')), (token) =>
    tokenValue(sql.replaceAll('<>', '='), token),
  );
  return words.some((word) => /^([<>]|between|least|greatest)$/.test(word));
}

/** What the formula computes at this point of the deploy. */
export function valueOf(formula: Formula): Value {
  const lone = loneColumn(formula);
  if (lone) return lone.value;
  const values = columnsOf(formula).map(({ value }) => value);
  const sql = formula.parts.map((part) => (typeof part === 'string' ? part : part.value.sql));
  const isMisordered = values.some(({ isEnumAsText }) => isEnumAsText) && comparesOrder(formula);
  return {
    sql: `(${sql.join('')})`,
    doubt:
      formula.doubt ??
      values.find(({ doubt }) => doubt)?.doubt ??
      (isMisordered ? 'it may compare by the order of an enum that the deploy changes' : undefined),
    after: values.flatMap(({ after = [] }) => after),
  };
}

/** The formula as a message shows it. */
export const describe = ({ parts }: Formula): string =>
  parts.map((part) => (typeof part === 'string' ? part : part.name)).join('');
