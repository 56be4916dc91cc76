/** ALTER COLUMN … TYPE, and all that must still work with the new type. */
import type { Part } from '../catalog/checking';
import { expressionsOf, keyColumn } from '../catalog/index-facts';
import { keysReferencing } from '../catalog/knowledge';
import type { Column, Table } from '../catalog/model';
import { named } from '../catalog/records';
import { domainsOf } from '../catalog/type-facts';
import { COMPARISON } from '../catalog/typing/analysis';
import {
  builtIn,
  canAssign,
  isSame,
  isString,
  knownType,
  writtenType,
  type KnownType,
} from '../catalog/typing/types';
import { SERIAL_TYPES } from '../sql/column-types';
import { bareColumn, bareConstant, columnsIn, walk } from '../sql/expression';
import type { AlterationOf, Expression } from '../sql/operations';
import { quoteIdentifier } from '../sql/quote';
import { checkNotPartitionKey, requireOwnColumn } from './columns';
import { describeUser, generatedFrom } from './dependants';
import { analysisIn, checkExpression, checkFeature, typeOf } from './expressions';
import { checkKeyTypes } from './foreign-keys';
import { checkSoleSource } from './inheritance';
import type { Judge } from './judge';
import { findColumn } from './lookups';
import { checkOperatorClass } from './operator-classes';
import { columnContaining } from './types';

/** A default keeps the type that it was written in. A literal took the column's, as that was then. */
function defaultTypeOf(judge: Judge, table: Table, column: Column): KnownType | undefined {
  const { default: value, typeSite, defaultSite, generation } = column;
  if (generation === 'serial') return builtIn('int8');
  if (!value || bareConstant(value) === null) return undefined;
  if (value.kind !== 'constant') {
    // The name in a cast may by now be that of another type.
    const isOwn = value.kind === 'cast' && column.type?.id !== undefined;
    if (!isOwn)
      return value.kind === 'cast' && writtenType(judge.session, value.type)?.labels
        ? undefined
        : typeOf(judge, table, value);
    if (value.type.name !== column.type.name) return undefined;
  } else if (typeof value.value !== 'string' || value.type) return typeOf(judge, table, value);
  return (typeSite?.order ?? 0) <= (defaultSite?.order ?? 0)
    ? knownType(judge.session, column.type)
    : undefined;
}

/** The check or index that compares the column with a literal, which keeps the column's old type. */
function comparisonWithLiteral({ knows }: Judge, table: Table, { name, typeSite }: Column) {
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

export function checkSetType(
  judge: Judge,
  table: Table,
  alteration: AlterationOf<'setType'>,
  unaltered: Table,
): void {
  const { column: name, using } = alteration;
  const column = findColumn(judge, table, name);
  const what = named(table, name);
  if (SERIAL_TYPES.has(alteration.type.name)) {
    judge.refuse(
      `${alteration.type.name} is no type, but shorthand for a new column`,
      'Use an integer type.',
    );
  }
  requireOwnColumn(judge, table, name, 'Alter');

  const [from, to] = [
    knownType(judge.session, column?.type),
    writtenType(judge.session, alteration.type),
  ];
  if (alteration.collation) checkFeature(judge, to, 'collation');
  // USING sees the table as it was before any subcommand.
  checkExpression(judge, unaltered, using, {
    storedAs: { type: to, what: `the result of USING for ${what}` },
  });
  if (!column) return;
  checkSoleSource(judge, table, name);
  if (using && column.generatedFrom) judge.refuse(`${what} is generated, so it takes no USING`);
  if (
    using &&
    judge.catalog.family(table).some((each) => each.kind !== 'table' && judge.knows.table(each)) &&
    bareColumn(using) !== name
  )
    judge.refuse('USING needs rows to rewrite, and a foreign table or a type has none');
  checkNotPartitionKey(judge, table, name);
  if (!using && table.kind === 'table' && from && to && !canAssign(from, to)) {
    const through = from.labels ? '::text' : '';
    judge.refuse(
      `${what} isn't converted from ${from.text} to ${to.text} unless you say how`,
      `Add a USING clause, such as \`USING ${quoteIdentifier(name)}${through}::${to.text}\`.`,
    );
  }
  const [user] = judge.catalog
    .family(table)
    .flatMap((each) => describeUser(judge, each, name) ?? generatedFrom(judge, each, name) ?? []);
  if (user) {
    judge.refuse(
      `${user} uses ${what}, so its type can't change`,
      'Drop that first, and create it again afterwards.',
    );
  }
  const container = columnContaining(judge, table.id);
  if (container)
    judge.refuse(
      `${container} has the row type of ${named(table)}, so no column's type can change`,
    );
  if (!to) return;
  if (column.generation === 'virtual' && to.written.id !== undefined)
    judge.refuse(`the virtual column ${what} must have a built-in type`);
  if (
    column.generation === 'identity' &&
    (to.array || to.written.id !== undefined || !/^int[248]$/.test(to.name))
  ) {
    judge.refuse(`the identity column ${what} must be smallint, integer or bigint`);
  }
  const value = defaultTypeOf(judge, table, column);
  if (value && !canAssign(value, to)) {
    judge.refuse(
      `the default of ${what} can't be converted to ${to.text}, as USING doesn't apply to it`,
      'DROP DEFAULT first, and set the new one afterwards.',
    );
  }
  if (!from || from.array || isSame(from, to)) return;
  const comparison =
    (from.labels ?? (from.name === 'text' && !isString(to))) &&
    comparisonWithLiteral(judge, table, column);
  if (comparison) {
    judge.refuse(
      `\`${comparison.name}\` compares ${what} with a value that stays ${from.text}`,
      'Drop it first, and create it again afterwards.',
    );
  }
}

/** The foreign keys on either side of a column are made again once its type has changed. */
function checkRetypedKeys(judge: Judge, table: Table, name: string): void {
  const { catalog, knows } = judge;
  const own = table.foreignKeys.filter(
    (key) => key.columns.includes(name) && knows.key(table, key),
  );
  const keys = [
    ...own.map((key) => ({ from: table, key })),
    ...keysReferencing(judge, table).filter(({ key }) => key.referencedColumns.includes(name)),
  ];
  for (const { from, key } of keys) {
    const target = catalog.table(key.references);
    const remedy = `Drop \`${key.name}\`, change both columns, and add it again.`;
    if (target && knows.key(target, key)) checkKeyTypes(judge, from, target, key, remedy);
  }
}

/** The checks and indexes on a column are defined again, from their text, once its type has changed. */
function checkRetypedExpressions(judge: Judge, before: Table, table: Table, name: string): void {
  const { knows } = judge;
  const [old, now] = [knows.column(before, name), knows.column(table, name)];
  // A domain's value is always cast, and so was one whose type has changed before.
  if (!old?.type || !now || domainsOf(judge.catalog, old.type).length > 0) return;
  const remedy = 'Drop it first, and create it again afterwards.';
  for (const each of [...table.checks, ...table.indexes]) {
    if (!knows.key(table, each) || each.site.step === judge.session.step) continue;
    const isIndex = 'method' in each;
    if (isIndex)
      for (const key of each.keys)
        if (keyColumn(key) === name && !key.operatorClass)
          checkOperatorClass(judge, each.method, key, knownType(judge.session, now.type));
    if (each.site.order < (old.typeSite?.order ?? 0)) continue;
    for (const value of isIndex ? expressionsOf(each) : [each.expression]) {
      if (!columnsIn(value).includes(name)) continue;
      const [was, is] = [analysisIn(judge, before), analysisIn(judge, table)];
      for (const analysis of [was, is]) analysis.typeOf(value);
      if (
        was.fault ??
        was.mutability ??
        columnsIn(value).some((column) => was.converted.has(column))
      )
        continue;
      const what = `\`${each.name}\` no longer works with the new type of ${named(table, name)}`;
      if (is.fault) judge.refuse(`${what}: ${is.fault.problem}`, remedy);
      else if (isIndex && is.mutability)
        judge.refuse(`${what}: it ${is.mutability.does}`, remedy, {
          refusedFrom: is.mutability.refusedFrom,
        });
    }
  }
}

export function checkAlteredTable(
  judge: Judge,
  { table, unaltered, alterations }: Part & { kind: 'altered' },
): void {
  for (const { origin, column } of alterations.filter((each) => each.kind === 'setType')) {
    judge.origin = origin;
    checkRetypedKeys(judge, table, column);
    checkRetypedExpressions(judge, unaltered, table, column);
  }
}
