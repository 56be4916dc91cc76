/** Writes the query for each thing that a statement may need of the rows. */
import { tableName } from '../catalog';
import { quoteLiteral } from '../sql/quote';
import { MAY_NOT_RUN, type Deploy } from './deploy';
import type { Question } from './findings';
import { describe, loneColumn, valueOf } from './formulas';
import type { Check, Column, ForeignKey, Formula, Index, Member, Relation, Value } from './model';

type Wording = Pick<Question, 'kind' | 'need' | 'fault'>;
type Asked = Wording & Pick<Question, 'count' | 'list'> & Partial<Question>;

export const subject = (table: Relation, names: string[]): string =>
  `\`${tableName(table)}(${names.join(', ')})\``;

const namesOf = (columns: Column[]) => columns.map(({ name }) => name);

/** Keys and foreign keys cover a table's partitions, but not the tables that inherit from it. */
function rowsOf({ stored = '', children, isPartitioned }: Relation, only = false): string {
  return only && children.length > 0 && !isPartitioned ? `ONLY ${stored}` : stored;
}

const rowsWhere = (from: string, condition: string) => ({
  count: `SELECT count(*) FROM ${from} WHERE ${condition}`,
  list: `SELECT * FROM ${from} WHERE ${condition}`,
});

/** A condition that no row meets, but for which the server has to compute the value. */
const computing = (sql: string) => `num_nulls(${sql}) < 0`;

/** Returns the question, unless the table has no stored rows to ask about. */
function ask(deploy: Deploy, table: Relation, values: Value[], asked: Asked): Question[] {
  const { at, isUncertain } = deploy.current;
  const gains = table.gains && `${table.gains} may add rows`;
  if (table.isEmpty) {
    if (gains) deploy.notKnown(`${asked.need}, but ${gains}.`, asked.kind);
    return [];
  }
  const question: Question = {
    ...asked,
    at,
    searchPath: deploy.database.searchPath,
    doubt: values.find(({ doubt }) => doubt)?.doubt ?? asked.doubt,
    doubtIfFound:
      (isUncertain ? MAY_NOT_RUN : table.loses && `${table.loses} may remove them`) ??
      asked.doubtIfFound,
    doubtIfNone: gains ?? asked.doubtIfNone,
    after: values.flatMap(({ after = [] }) => after),
  };
  deploy.items.push(question);
  return [question];
}

export function askNotNull(deploy: Deploy, table: Relation, column: Column, only = false): void {
  const { value } = column;
  if (column.notNull || value.isFresh) return;
  // IS NULL is also true of a composite value whose fields are all null, which NOT NULL takes.
  const isComposite = [...deploy.database.relations].some(({ name }) => name === column.type);
  ask(deploy, table, [value], {
    kind: 'nulls',
    need: `${subject(table, [column.name])} must have no nulls`,
    fault: 'with a null',
    ...rowsWhere(
      rowsOf(table, only),
      `${value.sql} ${isComposite ? 'IS NOT DISTINCT FROM NULL' : 'IS NULL'}`,
    ),
  });
}

function askCheck(deploy: Deploy, table: Relation, { name, condition, noInherit }: Check): void {
  const value = valueOf(condition);
  const from = rowsOf(table, noInherit);
  ask(deploy, table, [value], {
    kind: 'check',
    need: `Each row of \`${tableName(table)}\` must pass the check \`${name}\``,
    fault: 'against it',
    ...rowsWhere(from, `NOT ${value.sql}`),
    computes: { from, expressions: [value.sql] },
  });
}

function askForeignKey(deploy: Deploy, table: Relation, key: ForeignKey): void {
  const { columns, parent, parentColumns, matchesFully } = key;
  const own = columns.map(({ value }) => value);
  const referenced = parent.isEmpty ? [] : parentColumns.map(({ value }) => value);
  const isSet = own.map(({ sql }) => `${sql} IS NOT NULL`).join(matchesFully ? ' OR ' : ' AND ');
  // The parent's columns get other names, so that they don't hide the child's.
  const keys = referenced.map(({ sql }, at) => `${sql} AS referenced_${at + 1}`).join(', ');
  const matches = own.map(({ sql }, at) => `referenced_${at + 1} = ${sql}`).join(' AND ');
  const parents = `(SELECT ${keys} FROM ${rowsOf(parent, true)}) AS parent`;
  const hasNoParent = parent.isEmpty
    ? ''
    : ` AND NOT EXISTS (SELECT FROM ${parents} WHERE ${matches})`;
  ask(deploy, table, [...own, ...referenced], {
    kind: 'orphans',
    need: `${subject(table, namesOf(columns))} must refer to rows of \`${tableName(parent)}\``,
    fault: 'with no parent',
    ...rowsWhere(rowsOf(table, true), `(${isSet})${hasNoParent}`),
    doubt: parentColumns.length === columns.length ? undefined : "the parent's key isn't known",
    doubtIfFound: parent.gains && `${parent.gains} may add their parents`,
    doubtIfNone: parent.loses && `${parent.loses} may remove parents`,
  });
}

function duplicates(from: string, where: string, keys: string[], nullsNotDistinct: boolean) {
  const positions = keys.map((_, at) => at + 1).join(', ');
  // count() passes over nulls, which are distinct from each other unless the key says otherwise.
  const repeats = (nullsNotDistinct ? ['*'] : keys).map((key) => `count(${key}) > 1`).join(' AND ');
  const list = `SELECT ${keys.join(', ')}, count(*) AS row_count FROM ${from}${where} GROUP BY ${positions} HAVING ${repeats}`;
  return { list, count: `SELECT coalesce(sum(row_count), 0) FROM (${list}) AS repeated` };
}

function overlaps(from: string, where: string, keys: string[], operators: string[]) {
  const named = keys.map((key, at) => `${key} AS key_${at + 1}`).join(', ');
  const rows = `(SELECT tableoid, ctid, ${named} FROM ${from}${where})`;
  const meets = operators.map((operator, at) => `a.key_${at + 1} ${operator} b.key_${at + 1}`);
  const isOther = '(a.tableoid, a.ctid) <> (b.tableoid, b.ctid)';
  return rowsWhere(
    `${rows} AS a`,
    `EXISTS (SELECT FROM ${rows} AS b WHERE ${[isOther, ...meets].join(' AND ')})`,
  );
}

function askIndex(deploy: Deploy, table: Relation, index: Index): void {
  const { unique, operators, nullsNotDistinct } = index;
  const values = index.keys.map(valueOf);
  if (unique && values.some(({ isFresh }) => isFresh)) return;
  const predicate = index.predicate && valueOf(index.predicate);
  const from = rowsOf(table, true);
  const where = predicate ? ` WHERE ${predicate.sql}` : '';
  const keys = values.map(({ sql }) => sql);
  const expressions = keys.map((key) =>
    predicate ? `CASE WHEN ${predicate.sql} THEN ${key} END` : key,
  );
  const about = subject(table, index.keys.map(describe));
  const send = (asked: Asked) =>
    ask(deploy, table, predicate ? [...values, predicate] : values, {
      ...asked,
      computes: { from, expressions },
    });
  if (operators) {
    send({
      kind: 'overlaps',
      need: `No two rows may conflict in ${about}`,
      fault: 'in conflict',
      ...overlaps(from, where, keys, operators),
    });
  } else if (unique) {
    send({
      kind: 'duplicates',
      need: `${about} must be unique`,
      fault: 'with a repeated key',
      ...duplicates(from, where, keys, nullsNotDistinct),
    });
  } else if ([...index.keys, index.predicate].some(mayRaise)) {
    send({
      kind: 'expression',
      need: `The index on ${about} must be computable`,
      fault: 'that it fails on',
      ...rowsWhere(from, computing(expressions.join(', '))),
    });
  }
}

/** Only casts, calls and arithmetic are worth a scan of the table. */
function mayRaise(formula: Formula | undefined): boolean {
  return !!formula && !loneColumn(formula) && /::|\w\s*\(|[-+*/%]/.test(describe(formula));
}

/** Asks whether the rows allow an index or a constraint. */
export function askMember(deploy: Deploy, table: Relation, member: Member): void {
  if (member.kind === 'index') askIndex(deploy, table, member);
  else if (member.kind === 'check') askCheck(deploy, table, member);
  else if (member.kind === 'foreign') askForeignKey(deploy, table, member);
  else askNotNull(deploy, table, member.column);
}

/** What a column's new values must fit. */
export interface Target {
  /** As SQL. */
  type: string;
  name: string;
  isArray: boolean;
  length?: number;
  labels?: string[];
}

const INTEGER_BITS: Partial<Record<string, bigint>> = { int2: 16n, int4: 32n, int8: 64n };

/** The test for a value that doesn't fit, where a cast would cut it short or can't be made. */
function misfit({ name, length, labels }: Target, sql: string): string | undefined {
  const text = `CAST(${sql} AS text)`;
  if (labels) return `${text} <> ALL (ARRAY[${labels.map(quoteLiteral).join(', ')}]::text[])`;
  if (length === undefined) return undefined;
  if (name === 'bit' || name === 'varbit')
    return `length(${text}) ${name === 'bit' ? '<>' : '>'} ${length}`;
  // The server cuts off spaces that don't fit without a word.
  return `char_length(rtrim(${text}, ' ')) > ${length}`;
}

/** Asks whether `source` can be stored in the column, and returns the value that the column then has. */
export function askConversion(
  deploy: Deploy,
  table: Relation,
  column: Column,
  source: Formula,
  target: Target,
): Value {
  const value = valueOf(source);
  const from = rowsOf(table);
  const asText = target.isArray ? 'text[]' : 'text';
  const sql = `CAST(${value.sql} AS ${target.labels ? asText : target.type})`;
  const test = misfit(target, target.isArray ? 'element' : value.sql);
  const misfits =
    test && target.isArray
      ? `EXISTS (SELECT FROM unnest(CAST(${value.sql} AS text[])) AS element WHERE ${test})`
      : test;

  const [read, ...more] = source.parts.filter((part) => typeof part !== 'string');
  const isPlain = /^\(?[^\s():]+\)?(::[\w ."]+(\([\d, ]+\))?)?$/.test(describe(source));
  const plain = isPlain && more.length === 0 && !read?.isArray && !target.isArray && read;
  const [fromBits, toBits] = [plain ? INTEGER_BITS[plain.type] : 0n, INTEGER_BITS[target.name]];
  const limit = fromBits && toBits && 2n ** (toBits - 1n);
  const validates = plain && /^(text|varchar)$/.test(plain.type);
  const raising =
    (limit && `${read?.value.sql} NOT BETWEEN ${-limit} AND ${limit - 1n}`) ||
    (validates &&
      (deploy.database.version ?? 0) >= 16 &&
      `NOT pg_input_is_valid(${read.value.sql}, ${quoteLiteral(target.type)})`);

  const isLength = test !== undefined && !target.labels;
  const asked = ask(deploy, table, [value], {
    kind: isLength ? 'length' : 'cast',
    need: `${subject(table, [column.name])} must fit \`${target.type}\``,
    fault: target.labels ? 'with no such label' : 'of the wrong length',
    ...rowsWhere(from, misfits ? `${misfits} OR ${computing(sql)}` : computing(sql)),
    ...(misfits && { list: rowsWhere(from, misfits).list }),
    computes: { from, expressions: [sql] },
    listRaising: raising ? rowsWhere(from, raising).list : undefined,
  });
  const after = [...(value.after ?? []), ...asked];
  return { sql, doubt: value.doubt, isEnumAsText: target.labels !== undefined, after };
}
