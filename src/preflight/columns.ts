/** Follows the subcommands of ALTER TABLE that add, convert and drop columns. */
import { tableName } from '../catalog';
import { bareConstant, columnsIn, withoutCasts } from '../sql/expression';
import type { AlterationOf, ColumnDefinition, TypeReference } from '../sql/operations';
import { quoteIdentifier } from '../sql/quote';
import type { ClauseText } from './clause-text';
import type { Deploy } from './deploy';
import { bind, changedEnum, typeAsSql, valueOf } from './formulas';
import {
  columnsUsedBy,
  familyOf,
  formulaOf,
  keysTo,
  resolve,
  type Column,
  type Relation,
  type Value,
} from './model';
import { askConversion, askMember, askNotNull, subject, type Target } from './questions';
import { releaseFromViews } from './relations';

const UNIQUE_VALUES = /^(nextval|gen_random_uuid|uuidv[47]|uuid_generate_v(1|1mc|4))$/;
const FRESH: Value = { sql: 'NULL', isFresh: true, doubt: 'its values are made in the deploy' };

/** The types that take every value of some others, and keep equal values equal. */
const WIDER: Partial<Record<string, RegExp>> = {
  text: /^(text|varchar)$/,
  varchar: /^(text|varchar)$/,
  int4: /^int[24]$/,
  int8: /^int[248]$/,
  numeric: /^(int[248]|numeric)$/,
};

const domainOf = ({ database }: Deploy, type: TypeReference) =>
  type.array ? undefined : resolve(database.types, type, database.searchPath)?.domain;

function targetOf(deploy: Deploy, type: TypeReference): Target {
  const domain = domainOf(deploy, type);
  const name = domain?.base ?? type.name;
  const hasLength = /^(varchar|bpchar|bit|varbit)$/.test(name);
  return {
    type: typeAsSql(type),
    name,
    isArray: type.array,
    length: hasLength ? (domain?.length ?? type.modifiers[0]) : undefined,
    labels: changedEnum(deploy.database, type)?.labels,
  };
}

const collated = (value: Value, collation?: string): Value =>
  collation ? { ...value, sql: `(${value.sql} COLLATE ${quoteIdentifier(collation)})` } : value;

/** What each row holds once the column has been added. */
function firstValue(
  deploy: Deploy,
  table: Relation,
  column: Column,
  { type, default: given, generation }: ColumnDefinition,
  text: ClauseText,
): Value {
  const { database } = deploy;
  const call = given && withoutCasts(given);
  if (generation === 'serial' || generation === 'identity') return FRESH;
  if (call?.kind === 'call' && UNIQUE_VALUES.test(call.name)) return FRESH;
  const domain = type && domainOf(deploy, type);
  if (!type || (!generation && !domain && (!given || bareConstant(given) === null))) {
    const isOnServer =
      type && resolve(database.types, type, database.searchPath)?.isChanged !== true;
    return { sql: `CAST(NULL AS ${isOnServer ? typeAsSql(type) : 'text'})` };
  }
  const written = generation ? text.generated : given ? text.default : (domain?.default ?? 'NULL');
  const source = bind(database, table, written);
  const target = targetOf(deploy, type);
  // A default is the same for all rows, and so needs no scan unless it may not fit.
  if (generation ?? domain ?? target.length !== undefined)
    return askConversion(deploy, table, column, source, target);
  const { sql, doubt } = valueOf(source);
  const cast = target.labels ? `text${type.array ? '[]' : ''}` : target.type;
  return { sql: `CAST(${sql} AS ${cast})`, doubt, isEnumAsText: target.labels !== undefined };
}

/** Returns whether the column is new, so that the constraints in its definition are added too. */
export function addColumn(
  deploy: Deploy,
  table: Relation,
  { column: definition, ifNotExists }: AlterationOf<'addColumn'>,
  text: ClauseText,
): boolean {
  const { name, type, notNull, generatedFrom, collation } = definition;
  if (table.columns.some((each) => each.name === name)) {
    if (!ifNotExists) deploy.exists('column', name, `${tableName(table)}.${name}`);
    return false;
  }
  const column: Column = {
    name,
    type: type?.name ?? '',
    isArray: type?.array ?? false,
    notNull: false,
    isGenerated: generatedFrom !== undefined,
    value: FRESH,
  };
  const value = firstValue(deploy, table, column, definition, text);
  // The planner would compute an expression of a constant even where no row calls for it, and may fail on that.
  const sql = definition.default ? `(SELECT ${value.sql})` : value.sql;
  column.value = collated({ ...value, sql }, collation);
  if (notNull && (bareConstant(definition.default) ?? null) === null)
    askNotNull(deploy, table, column);
  column.notNull = notNull;
  for (const each of familyOf(table)) each.columns.push(each === table ? column : { ...column });
  return true;
}

export function dropColumn(
  deploy: Deploy,
  table: Relation,
  { column: name, ifExists, cascade }: AlterationOf<'dropColumn'>,
): void {
  if (!deploy.column(table, name, ifExists)) return;
  for (const member of familyOf(table)) {
    const column = member.columns.find((each) => each.name === name);
    if (!column) continue;
    member.columns = member.columns.filter((each) => each !== column);
    member.members = member.members.filter((each) => !columnsUsedBy(each).includes(column));
    releaseFromViews(deploy, column, cascade);
    for (const { child, key } of keysTo(deploy.database, member))
      if (key.parentColumns.includes(column))
        child.members = child.members.filter((each) => each !== key);
  }
}

/** Whether the server won't store the column's values in the type unless USING casts them. */
function needsUsing({ database }: Deploy, column: Column, type: TypeReference): boolean {
  const from = [...database.types].find(({ name }) => name === column.type);
  const to = resolve(database.types, type, database.searchPath);
  if (!from?.assignsTo || !to?.assignsTo || from.domain || to.domain) return false;
  if (column.isArray !== type.array) return type.array || !to.isString;
  return from.name !== to.name && !to.isString && !from.assignsTo.includes(to.name);
}

/**
 * Every USING in a statement reads the old values. So this only asks about the conversion, and returns
 * what carries it out.
 */
export function convertColumn(
  deploy: Deploy,
  table: Relation,
  { column: name, type, collation, using }: AlterationOf<'setType'>,
  text: ClauseText,
): (() => Column[]) | undefined {
  const column = deploy.column(table, name);
  if (!column || (using && !deploy.columns(table, columnsIn(using)))) return undefined;
  releaseFromViews(deploy, column, false);
  if (!using && needsUsing(deploy, column, type)) {
    const problem = `${subject(table, [name])} isn't converted to \`${typeAsSql(type)}\` without USING.`;
    deploy.drift('cast', '', problem);
    return undefined;
  }
  const source = using ? bind(deploy.database, table, text.using) : formulaOf(column);
  const target = targetOf(deploy, type);
  const restates = !using || (using.kind === 'cast' && typeAsSql(using.type) === target.type);
  const read = using?.kind === 'cast' ? using.args[0] : using;
  const keepsValues =
    restates &&
    (!read || (read.kind === 'column' && read.name === name)) &&
    column.isArray === type.array &&
    !target.labels &&
    (WIDER[type.name]?.test(column.type) ?? column.type === type.name);
  const isUnlimited = type.modifiers.length === 0;
  const value =
    keepsValues && isUnlimited
      ? column.value
      : askConversion(deploy, table, column, source, target);
  return () => {
    for (const { columns } of familyOf(table))
      for (const each of columns.filter((other) => other.name === name))
        Object.assign(each, {
          type: type.name,
          isArray: type.array,
          value: collated(value, collation),
        });
    const staysEqual = keepsValues && (isUnlimited || (!using && type.name === 'varchar'));
    return staysEqual && !collation ? [] : [column];
  };
}

/** The server checks all that rests on a converted column again, as its values may have changed. */
export function askAgain(deploy: Deploy, table: Relation, converted: Column[]): void {
  const isConverted = (column: Column) => converted.includes(column);
  for (const column of converted)
    if (column.notNull) askNotNull(deploy, table, { ...column, notNull: false });
  for (const member of table.members)
    if (member.valid && member.kind !== 'notNull' && columnsUsedBy(member).some(isConverted))
      askMember(deploy, table, member);
  for (const { child, key } of keysTo(deploy.database, table)) {
    const wasAsked = child === table && key.columns.some(isConverted);
    if (key.valid && !wasAsked && key.parentColumns.some(isConverted))
      askMember(deploy, child, key);
  }
}
