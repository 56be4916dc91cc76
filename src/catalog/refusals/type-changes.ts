/** ALTER COLUMN … TYPE, and all that must still work with the new type. */
import { bareColumn, bareConstant, columnsIn, walk } from '../../sql/expression';
import type { AlterationOf, Expression } from '../../sql/operations';
import { quoteIdentifier } from '../../sql/quote';
import { expressionsOf, keyColumn } from '../index-facts';
import type { Column, Table } from '../model';
import { domainsOf } from '../type-facts';
import { vetNotPartitionKey, vetOwnColumn } from './columns';
import { definitionUsing, generatedFrom, keysReferencing } from './dependants';
import { analysisIn, typeOf, vetExpression } from './expressions';
import { vetKeyTypes } from './foreign-keys';
import { named, type Hearing } from './hearing';
import { vetSoleSource } from './inheritance';
import { findColumn } from './lookups';
import { vetOperatorClass } from './operator-classes';
import { holderOf } from './own-types';
import { COMPARISON } from './typing/analysis';
import {
  builtIn,
  canAssign,
  isSame,
  isString,
  knownType,
  writtenType,
  type KnownType,
} from './typing/types';

/** A default keeps the type that it was written in. A literal took the column's, as that was then. */
function defaultTypeOf(hearing: Hearing, table: Table, column: Column): KnownType | undefined {
  const { default: value, typeSite, defaultSite, generation } = column;
  if (generation === 'serial') return builtIn('int8');
  if (!value || bareConstant(value) === null) return undefined;
  if (value.kind !== 'constant') {
    // The name in a cast may by now be that of another type.
    const isOwn = value.kind === 'cast' && column.type?.id !== undefined;
    if (!isOwn)
      return value.kind === 'cast' && writtenType(hearing, value.type)?.labels
        ? undefined
        : typeOf(hearing, table, value);
    if (value.type.name !== column.type.name) return undefined;
  } else if (typeof value.value !== 'string' || value.type) return typeOf(hearing, table, value);
  return (typeSite?.order ?? 0) <= (defaultSite?.order ?? 0)
    ? knownType(hearing, column.type)
    : undefined;
}

/** The check or index that compares the column with a literal, which keeps the column's old type. */
function comparerOf({ knows }: Hearing, table: Table, { name, typeSite }: Column) {
  const compares = (part: Expression) =>
    part.kind === 'operator' &&
    COMPARISON.test(part.name) &&
    part.args.some((arg) => arg.kind === 'column' && arg.name === name) &&
    part.args.some((arg) => arg.kind === 'constant' && typeof arg.value === 'string' && !arg.type);
  return [...table.checks, ...table.indexes].find((each) => {
    const condition = 'expression' in each ? each.expression : each.predicate;
    const isSure = knows.key(table, each) && each.site.order > (typeSite?.order ?? 0);
    return isSure && condition && [...walk(condition)].some(compares);
  });
}

export function vetSetType(
  hearing: Hearing,
  table: Table,
  alteration: AlterationOf<'setType'>,
): void {
  const { column: name, using } = alteration;
  const column = findColumn(hearing, table, name);
  const what = named(table, name);
  if (/^(small|big)?serial[248]?$/.test(alteration.type.name)) {
    hearing.refuse(
      `${alteration.type.name} is no type, but shorthand for a new column`,
      'Use an integer type.',
    );
  }
  vetOwnColumn(hearing, table, name, 'Alter');
  const before = hearing.unaltered ?? table;
  const [from, to] = [knownType(hearing, column?.type), writtenType(hearing, alteration.type)];
  vetExpression(hearing, before, using, {
    storedAs: { type: to, what: `the result of USING for ${what}` },
  });
  if (!column) return;
  vetSoleSource(hearing, table, name);
  if (using && column.generatedFrom) hearing.refuse(`${what} is generated, so it takes no USING`);
  if (
    using &&
    hearing.session
      .family(table)
      .some((each) => each.kind !== 'table' && hearing.knows.table(each)) &&
    bareColumn(using) !== name
  )
    hearing.refuse('USING needs rows to rewrite, and a foreign table or a type has none');
  vetNotPartitionKey(hearing, table, name);
  if (!using && table.kind === 'table' && from && to && !canAssign(from, to)) {
    const through = from.labels ? '::text' : '';
    hearing.refuse(
      `${what} isn't converted from ${from.text} to ${to.text} unless you say how`,
      `Add a USING clause, such as \`USING ${quoteIdentifier(name)}${through}::${to.text}\`.`,
    );
  }
  const [user] = hearing.session
    .family(table)
    .flatMap(
      (each) => definitionUsing(hearing, each, name) ?? generatedFrom(hearing, each, name) ?? [],
    );
  if (user) {
    hearing.refuse(
      `${user} uses ${what}, so its type can't change`,
      'Drop that first, and create it again afterwards.',
    );
  }
  const holder = holderOf(hearing, table.id);
  if (holder)
    hearing.refuse(`${holder} has the row type of ${named(table)}, so no column's type can change`);
  if (!to) return;
  if (column.generation === 'virtual' && to.written.id !== undefined)
    hearing.refuse(`the virtual column ${what} must have a built-in type`);
  if (
    column.generation === 'identity' &&
    (to.array || to.written.id !== undefined || !/^int[248]$/.test(to.name))
  ) {
    hearing.refuse(`the identity column ${what} must be smallint, integer or bigint`);
  }
  const value = defaultTypeOf(hearing, table, column);
  if (value && !canAssign(value, to)) {
    hearing.refuse(
      `the default of ${what} can't be converted to ${to.text}, as USING doesn't apply to it`,
      'DROP DEFAULT first, and set the new one afterwards.',
    );
  }
  if (!from || from.array || isSame(from, to)) return;
  const comparer =
    (from.labels ?? (from.name === 'text' && !isString(to))) && comparerOf(hearing, table, column);
  if (comparer) {
    hearing.refuse(
      `\`${comparer.name}\` compares ${what} with a value that stays ${from.text}`,
      'Drop it first, and create it again afterwards.',
    );
  }
}

/** The foreign keys on either side of a column are made again once its type has changed. */
export function vetRetypedKeys(hearing: Hearing, table: Table, name: string): void {
  const { catalog, knows } = hearing;
  const own = table.foreignKeys.filter(
    (key) => key.columns.includes(name) && knows.key(table, key),
  );
  const keys = [
    ...own.map((key) => ({ from: table, key })),
    ...keysReferencing(hearing, table).filter(({ key }) => key.referencedColumns.includes(name)),
  ];
  for (const { from, key } of keys) {
    const target = catalog.table(key.references);
    const remedy = `Drop \`${key.name}\`, change both columns, and add it again.`;
    if (target && knows.key(target, key)) vetKeyTypes(hearing, from, target, key, remedy);
  }
}

/** The checks and indexes on a column are defined again, from their text, once its type has changed. */
export function vetRetypedExpressions(hearing: Hearing, table: Table, name: string): void {
  const { knows, unaltered: before } = hearing;
  const [old, now] = [before && knows.column(before, name), knows.column(table, name)];
  // A domain's value is always cast, and so was one whose type has changed before.
  if (!before || !old?.type || !now || domainsOf(hearing.catalog, old.type).length > 0) return;
  const remedy = 'Drop it first, and create it again afterwards.';
  for (const each of [...table.checks, ...table.indexes]) {
    if (!knows.key(table, each) || each.site.step === hearing.session.step) continue;
    const isIndex = 'method' in each;
    if (isIndex)
      for (const key of each.keys)
        if (keyColumn(key) === name && !key.operatorClass)
          vetOperatorClass(hearing, each.method, key, knownType(hearing, now.type));
    if (each.site.order < (old.typeSite?.order ?? 0)) continue;
    for (const value of isIndex ? expressionsOf(each) : [each.expression]) {
      if (!columnsIn(value).includes(name)) continue;
      const [was, is] = [analysisIn(hearing, before), analysisIn(hearing, table)];
      for (const analysis of [was, is]) analysis.typeOf(value);
      if (
        was.objection ??
        was.mutability ??
        columnsIn(value).some((column) => was.converted.has(column))
      )
        continue;
      const what = `\`${each.name}\` no longer works with the new type of ${named(table, name)}`;
      if (is.objection) hearing.refuse(`${what}: ${is.objection.problem}`, remedy);
      else if (isIndex && is.mutability)
        hearing.refuse(`${what}: it ${is.mutability.does}`, remedy, {
          refusedFrom: is.mutability.refusedFrom,
        });
    }
  }
}
